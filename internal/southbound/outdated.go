package southbound

import (
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
)

// markOutdated moves on to the present network, and lists the tunnels whose segments may no longer do.
//
// A failure bends no segment list that avoids the link: the only shortest path to a node stays the only one.
// Such a list may have become longer than it need be, but that is no reason to trouble a router during a repair.
func (p *Programmer) markOutdated(all bool) {
	old := p.routers
	p.routers = p.domain.Routers()
	all = all || len(p.outdated) > 0 || !p.routers.hasOnlyLostLinks(old)
	p.outdated = nil
	for id, obj := range p.domain.Requests() {
		if all || !meta.IsStatusConditionTrue(obj.Status.Conditions, v1alpha1.ConditionProgrammed) {
			p.outdated = append(p.outdated, id)
		}
	}
}

// hasOnlyLostLinks reports whether r is old with more links down.
func (r *Routers) hasOnlyLostLinks(old *Routers) bool {
	return r.spec == old.spec && hasOnlyLostArcs(r.graph, old.graph) && hasOnlyLostArcs(r.graph.IGP(), old.graph.IGP())
}

func hasOnlyLostArcs(g, old *network.Graph) bool {
	return slices.Equal(g.Tail, old.Tail) && slices.Equal(g.Head, old.Head) && slices.Equal(g.Metric, old.Metric) &&
		slices.EqualFunc(g.State, old.State, func(is, was network.State) bool { return is == was || is == network.Down })
}
