package domain

import (
	"maps"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

// orphanLinksShown bounds the link directions that all routers list together.
const orphanLinksShown = 2000

// Orphans counts a live Domain's orphans, and those among them whose bandwidth is not all set aside.
func (d *Domain) Orphans() (count, uncounted int) {
	for _, g := range d.orphans.groups {
		all, short := g.count()
		count, uncounted = count+int(all), uncounted+int(short)
	}
	return count, uncounted
}

func (g *orphanGroup) count() (count, uncounted int32) {
	if g.stored != nil {
		return g.stored.Count, g.stored.Uncounted
	}
	for _, o := range g.lsps {
		if o.adopted() {
			continue
		}
		count++
		if o.isUncounted() {
			uncounted++
		}
	}
	return count, uncounted
}

// orphanStatus repeats what is stored of a router that has yet to report, so that a new leader has nothing to write.
func (d *Domain) orphanStatus() *v1alpha1.OrphanStatus {
	s, linksLeft := &v1alpha1.OrphanStatus{}, orphanLinksShown
	for _, node := range slices.Sorted(maps.Keys(d.orphans.groups)) {
		g := d.orphans.groups[node]
		r := v1alpha1.RouterOrphans{Node: node, Since: metav1.NewTime(g.since).Rfc3339Copy(), Links: d.orphanLinks(g)}
		r.Count, r.Uncounted = g.count()
		r.Links = r.Links[:min(len(r.Links), linksLeft)]
		if r.Count > 0 {
			s.Count, s.Routers, linksLeft = s.Count+r.Count, append(s.Routers, r), linksLeft-len(r.Links)
		}
	}
	if s.Count == 0 {
		return nil
	}
	return s
}

func (d *Domain) orphanLinks(g *orphanGroup) []v1alpha1.OrphanLinkUse {
	if g.stored != nil {
		return slices.Clone(g.stored.Links)
	}
	var list []*reservation
	for _, o := range g.lsps {
		list = append(list, &o.reservation)
	}
	return d.linkUses(list)
}

// linkUses sums what reservations hold on each link direction.
func (d *Domain) linkUses(list []*reservation) (links []v1alpha1.OrphanLinkUse) {
	held := map[network.Arc]int64{}
	for _, r := range list {
		for _, a := range r.path {
			held[a] += r.held
		}
	}
	for _, a := range slices.Sorted(maps.Keys(held)) {
		if name := d.Graph().Name(a); held[a] > 0 {
			links = append(links, v1alpha1.OrphanLinkUse{Name: name.Link, From: name.From, To: name.To, BitsPerSecond: held[a]})
		}
	}
	return links
}
