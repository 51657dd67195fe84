package domain

import (
	"cmp"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/southbound"
)

// unmanagedLSP is a configured LSP that has a path, and no request that holds its bandwidth.
type unmanagedLSP struct {
	reservation
	intended, recorded []wire.Hop
}

// unmanagedGroup is the unmanaged LSPs of one router. They stay while it is away, since it may go on forwarding.
type unmanagedGroup struct {
	lsps map[provision.ConfiguredID]*unmanagedLSP
	// stored is what the Topology's status said of them, until the router has
	// reported. Meanwhile standIns hold the bandwidth that it lists.
	stored   *v1alpha1.RouterUnmanaged
	standIns []*reservation
}

// recallUnmanaged starts from what an earlier leader left in the Topology's status.
func (d *Domain) recallUnmanaged() {
	for _, r := range cmp.Or(d.config.topology.Status.Unmanaged, &v1alpha1.UnmanagedStatus{}).Routers {
		d.configured.unmanaged[r.Node] = &unmanagedGroup{stored: &r}
	}
}

// ForgetUnmanaged is for a controller without PCEP, which no router will ever tell that they are gone.
func (d *Domain) ForgetUnmanaged() {
	for node := range d.configured.unmanaged {
		d.dropUnmanaged(node)
	}
}

func (d *Domain) dropUnmanaged(node string) {
	g := d.configured.unmanaged[node]
	d.unreserveEach(g.standIns)
	d.unreserveEach(g.reservations())
	delete(d.configured.unmanaged, node)
}

func (g *unmanagedGroup) reservations() (list []*reservation) {
	for _, u := range g.lsps {
		list = append(list, &u.reservation)
	}
	return list
}

// followUnmanaged finds their paths again in a new graph.
func (d *Domain) followUnmanaged() {
	d.configured.mirror = nil
	maps.DeleteFunc(d.configured.listings, func(node string, _ southbound.Listing) bool { return d.Routers().Node(node) == nil })
	for node, g := range d.configured.unmanaged {
		if d.Routers().Node(node) == nil {
			d.dropUnmanaged(node)
			continue
		}
		for _, u := range g.lsps {
			d.locateUnmanaged(node, u)
		}
		if g.stored != nil {
			g.standIns = d.standIn("unmanaged\x00"+node, g.stored.Links)
		}
	}
}

// locateUnmanaged goes by where the LSP was signalled, if the router says so, and else by where it is meant to go.
func (d *Domain) locateUnmanaged(node string, u *unmanagedLSP) {
	d.unreserve(&u.reservation)
	u.path = d.Routers().Follow(node, u.recorded)
	if u.path == nil {
		u.path = d.Routers().Follow(node, u.intended)
	}
	d.want(&u.reservation)
}

func (d *Domain) setUnmanaged(node string, listed []provision.Configured) {
	before := cmp.Or(d.configured.unmanaged[node], &unmanagedGroup{})
	d.unreserveEach(before.standIns)
	g := &unmanagedGroup{lsps: map[provision.ConfiguredID]*unmanagedLSP{}}
	for i := range listed {
		c := &listed[i]
		obj := d.configured.mirror.Requests[southbound.RouterLSP{Node: node, ConfiguredID: c.ConfiguredID}]
		if !takesBandwidth(&c.LSP) || obj != nil && (hasHadPath(obj) || d.configured.adopted[obj.UID]) {
			continue
		}
		u := cmp.Or(before.lsps[c.ConfiguredID], &unmanagedLSP{})
		delete(before.lsps, c.ConfiguredID)
		wanted := min(wire.BitsPerSecond(*cmp.Or(c.LSP.Actual, c.LSP.Bandwidth, new(float32))), network.MaxBandwidth)
		if wanted != u.wanted || !wire.SameHops(u.intended, c.LSP.Path) || !wire.SameHops(u.recorded, c.LSP.Recorded) {
			u.key, u.wanted = "unmanaged\x00"+node+"\x00"+c.Endpoint.String()+"\x00"+c.Name, wanted
			u.intended, u.recorded = c.LSP.Path, c.LSP.Recorded
			d.locateUnmanaged(node, u)
		}
		if obj != nil && c.Query == "" && d.canAdopt(obj, u) {
			d.adoptUnmanaged(obj, u)
		} else {
			g.lsps[c.ConfiguredID] = u
		}
	}
	d.unreserveEach(before.reservations())
	d.configured.unmanaged[node] = g
}

// takesBandwidth is false for an RSVP-TE LSP that is down. An SR path is not signalled, and may get traffic at any moment.
func takesBandwidth(l *wire.LSP) bool {
	isSR := l.Setup == wire.SR || len(l.Path) > 0 && l.Path[0].Label != 0
	return len(l.Path)+len(l.Recorded) > 0 && (isSR || l.Status != wire.Down)
}

// hasHadPath reports whether a request is in charge of its LSP's path, which is then taken away if it has no reservation.
func hasHadPath(obj *v1alpha1.LSPRequest) bool {
	return obj.Status.Path != nil || obj.Status.LastMove != nil
}

// canAdopt reports whether a request may start from the path that its LSP has, so that a delegation moves no traffic.
// It is too late once the engine has bound the request, even if no status shows that yet: the write may be under way.
func (d *Domain) canAdopt(obj *v1alpha1.LSPRequest, u *unmanagedLSP) bool {
	req := d.request(obj)
	if d.engine.HasHadPath(req.ID) {
		return false
	}
	if u.path == nil || req.Denied.Reason != "" || !network.NewRoute(d.Graph(), u.path).Joins(req.Ingress, req.Egress) {
		return false
	}
	charged := d.engine.Held(obj.Namespace)
	charged.Add(req.Charge())
	return d.room(u.path)+u.held >= cmp.Or(u.wanted, req.Bandwidth) && (req.Quota == nil || !charged.Exceeds(*req.Quota))
}

// adoptUnmanaged binds a request as its LSP runs. The engine applies any difference as it does an edit.
func (d *Domain) adoptUnmanaged(obj *v1alpha1.LSPRequest, u *unmanagedLSP) {
	req := d.request(obj)
	d.unreserve(&u.reservation)
	d.configured.adopted[obj.UID] = true
	b := &engine.Binding{Spec: req.Spec}
	b.Legs = d.adoptedShares([]*orphan{{reservation: u.reservation}}, &b.Spec)
	d.dropBrokenTerms(&req, b)
	b.Spec.Bidirectional = false // the way back has yet to find its room
	d.engine.Adopt(req, engine.Outcome{Binding: b}, false)
}

// Unmanaged counts a live Domain's unmanaged LSPs.
func (d *Domain) Unmanaged() (count int) {
	for _, g := range d.configured.unmanaged {
		count += len(g.lsps) + int(cmp.Or(g.stored, &v1alpha1.RouterUnmanaged{}).Count)
	}
	return count
}

// unmanagedStatus repeats what is stored of a router that has yet to report, so that a new leader has nothing to write.
func (d *Domain) unmanagedStatus() *v1alpha1.UnmanagedStatus {
	s, linksLeft := &v1alpha1.UnmanagedStatus{}, orphanLinksShown
	for _, node := range slices.Sorted(maps.Keys(d.configured.unmanaged)) {
		g := d.configured.unmanaged[node]
		r := v1alpha1.RouterUnmanaged{Node: node, Count: int32(len(g.lsps)), Links: d.linkUses(g.reservations())}
		for _, u := range g.lsps {
			if u.isUncounted() {
				r.Uncounted++
			}
		}
		if g.stored != nil {
			r = *g.stored.DeepCopy()
		}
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
