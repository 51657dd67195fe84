package domain

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// An orphan is an LSP that a router holds for this topology and that no request
// accounts for, as after a cluster has been rebuilt. It goes through these states:
//
//	reported ──► kept, with its bandwidth set aside ── the grace period ends ──► released
//	               │
//	               └── its request arrives ──► claimed ──► adopted as that request's binding
//
// This file keeps the list and the time. See orphans_reserve.go for the bandwidth,
// orphans_match.go for whose an orphan is, adoption.go for what its request takes
// from it, and tentative.go for a request that arrives before its router has reported.

const defaultGracePeriod = time.Hour

type orphan struct {
	provision.Orphan
	reservation
	node string // its ingress

	claim  *claim // nil until its request is known
	backup bool   // of that request
	part   southbound.Part
	// searched is the key that all the usual colors were last tried for.
	searched string
}

// orphanGroup is the orphans of one router. They share one grace period.
type orphanGroup struct {
	since time.Time
	lsps  map[string]*orphan // by name

	// stored is what the Topology's status said of them, until the router has
	// reported. Meanwhile standIns hold the bandwidth that it lists.
	stored   *v1alpha1.RouterOrphans
	standIns []*reservation
	// expected is how many more may be reported without starting the grace period again.
	expected int
}

type orphans struct {
	groups   map[string]*orphanGroup // by node
	byKey    map[string][]*orphan
	recalled bool // the status has been read
	// reported holds the routers whose LSPs are known. It is nil without PCEP.
	reported map[netip.Addr]bool
	graph    *network.Graph // that their paths are in
	released []provision.Orphan

	reservations
	adoption
}

func newOrphans() orphans {
	return orphans{groups: map[string]*orphanGroup{}, byKey: map[string][]*orphan{}, reservations: newReservations(), adoption: newAdoption()}
}

// ExpectRouters says that routers are going to report their LSPs, and discards
// what they have reported so far. A live Domain has to be replayed afterwards.
func (d *Domain) ExpectRouters() {
	if d.Live() {
		d.Suspend()
	}
	d.orphans, d.configured = newOrphans(), newConfigured()
	d.orphans.reported = map[netip.Addr]bool{}
}

// recallOrphans starts from what an earlier leader left in the Topology's status.
func (d *Domain) recallOrphans() {
	stored := d.config.topology.Status.Orphans
	if stored != nil && !d.orphans.recalled {
		for _, r := range stored.Routers {
			d.orphans.groups[r.Node] = &orphanGroup{since: r.Since.Time, lsps: map[string]*orphan{}, stored: &r, expected: int(r.Count)}
		}
	}
	if !d.orphans.recalled {
		d.recallUnmanaged()
	}
	d.orphans.recalled = true
}

// SetOrphans gives a live Domain all the orphans of some routers, by session address.
func (d *Domain) SetOrphans(lists map[netip.Addr][]provision.Orphan, now time.Time) {
	if len(lists) == 0 {
		return
	}
	d.followGraph()
	for i := range d.config.topology.Spec.Nodes {
		n := &d.config.topology.Spec.Nodes[i]
		if list, given := lists[southbound.SessionAddress(n)]; given {
			d.orphans.newlyReported = d.orphans.newlyReported || !d.orphans.reported[southbound.SessionAddress(n)]
			d.orphans.reported[southbound.SessionAddress(n)] = true
			d.setGroup(n.Name, list, now)
		}
	}
}

func (d *Domain) setGroup(node string, list []provision.Orphan, now time.Time) {
	g := d.orphans.groups[node]
	if g == nil {
		g = &orphanGroup{lsps: map[string]*orphan{}}
		d.orphans.groups[node] = g
	}
	d.dropStandIns(g)
	gone := maps.Clone(g.lsps)
	for i := range list {
		reported := &list[i]
		o := g.lsps[reported.Name]
		delete(gone, reported.Name)
		switch {
		case o == nil:
			d.addOrphan(g, &orphan{Orphan: *reported, node: node}, now)
		case o.Bandwidth != reported.Bandwidth || !slices.Equal(o.Path, reported.Path):
			o.Path, o.Bandwidth = reported.Path, reported.Bandwidth
			d.locate(o)
		}
	}
	for _, o := range gone {
		d.dropOrphan(o)
	}
}

func (d *Domain) addOrphan(g *orphanGroup, o *orphan, now time.Time) {
	if g.expected > 0 {
		g.expected--
	} else {
		g.since = now
	}
	g.lsps[o.Name], d.orphans.byKey[o.Key] = o, append(d.orphans.byKey[o.Key], o)
	d.orphans.matchAll = true
	d.locate(o)
}

func (d *Domain) dropOrphan(o *orphan) {
	d.unreserve(&o.reservation)
	delete(d.orphans.groups[o.node].lsps, o.Name)
	same := func(other *orphan) bool { return other == o }
	d.orphans.byKey[o.Key] = slices.DeleteFunc(d.orphans.byKey[o.Key], same)
	if len(d.orphans.byKey[o.Key]) == 0 {
		delete(d.orphans.byKey, o.Key)
	}
	if o.claim != nil {
		o.claim.lsps = slices.DeleteFunc(o.claim.lsps, same)
	}
}

func (d *Domain) releaseOrphan(o *orphan) {
	d.orphans.released = append(d.orphans.released, o.Orphan)
	d.dropOrphan(o)
}

// ReleaseOrphansOf gives up the orphans of a request that was seen to be deleted. Call it before Forget.
func (d *Domain) ReleaseOrphansOf(id engine.ID) {
	if c := d.orphans.claims[id]; c != nil {
		for _, o := range slices.Clone(c.lsps) {
			d.releaseOrphan(o)
		}
	}
}

// ReviewOrphans brings a live Domain's orphans up to date with its requests and
// the time. Call it before each Step. It returns the orphans that are to be removed
// from their routers and, unless zero, when the next grace period ends.
func (d *Domain) ReviewOrphans(now time.Time) (released []provision.Orphan, next time.Time) {
	d.followGraph()
	d.matchOrphans()
	d.adoptOrphans()
	next = d.expireOrphans(now)
	d.reserveForOrphans()
	d.confirmTentative()
	d.collect()
	released, d.orphans.released = d.orphans.released, nil
	return released, next
}

func (d *Domain) expireOrphans(now time.Time) (next time.Time) {
	if len(d.orphans.groups) == 0 {
		return next
	}
	period := defaultGracePeriod
	if given := d.config.topology.Spec.OrphanGracePeriod; given != "" {
		period, _ = given.Parse() // a Topology with a bad one is frozen
	}
	for node, g := range d.orphans.groups {
		if end := g.since.Add(period); now.Before(end) {
			if next.IsZero() || end.Before(next) {
				next = end
			}
			continue
		}
		d.dropStandIns(g)
		for _, o := range g.lsps {
			if !o.adopted() {
				d.releaseOrphan(o)
			}
		}
		g.expected = 0
		if len(g.lsps) == 0 {
			delete(d.orphans.groups, node)
		}
	}
	return next
}
