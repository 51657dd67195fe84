package domain

import (
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/search"
)

// claim ties a request to its orphans.
type claim struct {
	lsps []*orphan
	// settled says that the request has taken what it can from them, and adopted that this included the path.
	settled, adopted bool
	color            int64 // that it has taken
}

type adoption struct {
	claims    map[engine.ID]*claim
	unmatched map[engine.ID]struct{} // requests that have arrived or changed since the last review
	// tentative holds the requests that no router has been sent anything for, each
	// with its binding if it has one. That binding stands only until the ingress has
	// reported, since the router may turn out to have the LSP already.
	tentative map[engine.ID]*engine.Binding
	// newBackups holds the latest outcome of each adopted request whose router had
	// no backup. The one that it is given may lie where another router's LSPs run.
	newBackups              map[engine.ID]engine.Outcome
	matchAll, newlyReported bool
}

func newAdoption() adoption {
	return adoption{
		claims: map[engine.ID]*claim{}, unmatched: map[engine.ID]struct{}{},
		tentative: map[engine.ID]*engine.Binding{}, newBackups: map[engine.ID]engine.Outcome{},
	}
}

// restartAdoption comes before a Replay, which discards the decisions that are not in the statuses.
func (d *Domain) restartAdoption() {
	d.unreserveAll()
	d.recallOrphans()
	for _, g := range d.orphans.groups {
		for _, o := range g.lsps {
			o.claim, o.searched = nil, ""
		}
	}
	d.orphans.adoption = newAdoption()
	d.orphans.matchAll = true
	clear(d.configured.adopted)
}

func (o *orphan) adopted() bool { return o.claim != nil && o.claim.adopted }

// noteDeletion makes ordinary orphans again of those that the request had claimed.
func (d *Domain) noteDeletion(id engine.ID) {
	a := &d.orphans.adoption
	if c := a.claims[id]; c != nil {
		for _, o := range c.lsps {
			o.claim, o.searched = nil, ""
			if c.settled && d.orphans.graph != nil {
				d.want(&o.reservation)
			}
		}
	}
	delete(a.claims, id)
	delete(a.unmatched, id)
	delete(a.tentative, id)
	delete(a.newBackups, id)
}

func (d *Domain) addClaim(obj *v1alpha1.LSPRequest, o *orphan, color uint32, backup bool) {
	id := convert.ID(obj)
	if d.orphans.claims[id] == nil {
		d.orphans.claims[id] = &claim{}
	}
	o.claim, o.Color, o.backup = d.orphans.claims[id], color, backup
	o.claim.lsps = append(o.claim.lsps, o)
}

// adoptOrphans binds each request that has claimed an orphan to that orphan's path.
func (d *Domain) adoptOrphans() {
	type offer struct {
		request engine.Request
		outcome engine.Outcome
	}
	var offers []offer
	needs, evading := demand{}, d.evadingQuotas()
	for _, id := range slices.SortedFunc(maps.Keys(d.orphans.claims), compareIDs) {
		c, obj := d.orphans.claims[id], d.requests[id]
		bound, tentative := d.orphans.tentative[id]
		if convert.IsFirm(&obj.Status) {
			d.closeClaim(obj, c)
			continue
		}
		if !tentative || c.settled || len(c.lsps) == 0 {
			continue
		}
		if router, _ := d.Routers().Ingress(obj.Spec.Ingress, obj.Spec.Egress); len(c.working()) == 0 && !d.orphans.reported[router] {
			continue // only the egress has reported so far
		}
		req := d.request(obj)
		if req.Denied.Reason != "" {
			continue // its orphans are kept, in case it is mended or its namespace is let in
		}
		if evading[id] {
			continue // its orphans are kept, in case the namespace comes to hold less
		}
		b := d.settleClaim(&req, c)
		if b == nil {
			continue
		}
		o := offer{req, engine.Outcome{Binding: b}}
		if movesTo(b.Route(pathcomp.Working), bound, &obj.Status) {
			o.outcome.Move.Cause = engine.Adopted
		}
		d.engine.Delete(id)
		d.orphans.tentative[id] = nil
		for _, leg := range b.Legs {
			needs.add(leg.Route.Resolve(d.Graph()), leg.Bandwidth)
		}
		offers = append(offers, o)
	}
	d.makeWay(needs)
	for _, o := range offers {
		d.adoptPath(o.request, o.outcome)
	}
}

// evadingQuotas comes before any adoption, since each takes a request's charge off the books for a while.
func (d *Domain) evadingQuotas() map[engine.ID]bool {
	evading := map[engine.ID]bool{}
	for id, c := range d.orphans.claims {
		if bound, tentative := d.orphans.tentative[id]; tentative && bound == nil && !c.settled {
			evading[id] = d.wouldEvadeQuota(new(d.request(d.requests[id])), c)
		}
	}
	return evading
}

// wouldEvadeQuota reports whether an orphan with other ends would bring a request past its namespace's quota.
// One with the same ends is carrying the request's traffic, and is adopted whatever the quota.
func (d *Domain) wouldEvadeQuota(req *engine.Request, c *claim) bool {
	shares := c.working()
	if req.Quota == nil || len(shares) == 0 || shares[0].path == nil {
		return false
	}
	charged := d.engine.Held(req.ID.Namespace)
	charged.Add(req.Charge())
	return charged.Exceeds(*req.Quota) && !network.NewRoute(d.Graph(), shares[0].path).Joins(req.Ingress, req.Egress)
}

// movesTo reports whether a request has shown another path than this one, or is about to.
func movesTo(path *network.Route, tentative *engine.Binding, s *v1alpha1.LSPRequestStatus) bool {
	return s.LastMove != nil || s.Path != nil && !slices.Equal(s.Path.Links, path.Links) ||
		tentative != nil && !slices.Equal(tentative.Route(pathcomp.Working).Links, path.Links)
}

// adoptPath leaves the request to be routed afresh if the router's path has no room.
func (d *Domain) adoptPath(req engine.Request, was engine.Outcome) {
	b := was.Binding
	lacksRoom := func(leg engine.Leg) bool {
		return !leg.Role.IsBackup() && d.room(leg.Route.Resolve(d.Graph())) < leg.Bandwidth
	}
	if slices.ContainsFunc(b.Legs, lacksRoom) {
		d.engine.Adopt(req, engine.Outcome{Move: engine.Move{Cause: engine.Displaced}}, false)
		return
	}
	d.orphans.claims[req.ID].adopted = true
	delete(d.orphans.tentative, req.ID)
	if b.Route(pathcomp.Backup) == nil && req.Protection != search.Unprotected {
		d.orphans.newBackups[req.ID] = was
	}
	d.engine.Adopt(req, was, false)
}

// settleClaim frees the bandwidth of a request's orphans, takes their color, and
// returns them as a binding. Where the request asks for other terms than the
// router's LSP has, the binding has the router's. The engine then applies the
// difference as it does an edit, so the LSP stays if the new terms do not fit.
func (d *Domain) settleClaim(req *engine.Request, c *claim) *engine.Binding {
	for _, o := range c.lsps {
		d.unreserve(&o.reservation)
	}
	shares := c.working()
	working := append(shares, c.lsps[0])[0]
	c.settled, c.color = true, int64(working.Color)
	g := d.Graph()
	if len(shares) == 0 || working.path == nil {
		return nil
	}
	b, route := &engine.Binding{Spec: req.Spec}, network.NewRoute(g, working.path)
	t := &b.Spec
	t.Ingress, t.Egress = route.Ends()
	obj := d.requests[req.ID]
	tunnel := provision.Tunnel{Key: working.part.Key(req.ID), Source: d.Routers().Endpoint(t.Ingress, obj), Destination: d.Routers().Endpoint(t.Egress, obj)}
	if _, _, arrives := working.Identify(tunnel, slices.Values([]uint32{working.part.Color(working.Color)})); !arrives {
		return nil // its labels now lead to some other node
	}
	b.Legs = d.adoptedShares(shares, t)
	if b.Legs == nil {
		return nil
	}
	d.dropBrokenTerms(req, b)
	for _, o := range c.lsps {
		if backup := network.NewRoute(g, o.path); o != working && o.backup && backup != nil && t.Protection != search.Unprotected && backup.Joins(t.Ingress, t.Egress) {
			b.Legs = append(b.Legs[:1], engine.Leg{Role: pathcomp.Backup, Route: backup, Bandwidth: t.Bandwidth})
		}
	}
	if t.Bidirectional {
		b.Legs = engine.WithWaysBack(b.Legs)
	}
	return b
}

// dropBrokenTerms takes the constraints out of a binding that was adopted from a router, if its legs break them.
func (d *Domain) dropBrokenTerms(req *engine.Request, b *engine.Binding) {
	g, t := d.Graph(), &b.Spec
	if t.Ingress != req.Ingress || t.Egress != req.Egress {
		t.Via = nil
	}
	breaksTerms := func(leg engine.Leg) bool {
		path := leg.Route.Resolve(g)
		return !t.Allow(g, path) || !t.Via.OnPath(g, path)
	}
	if slices.ContainsFunc(b.Legs, breaksTerms) {
		t.Constraints = pathcomp.Constraints{Protection: t.Protection, MaxPaths: t.MaxPaths}
	}
}

// sameOnTheWire allows for PCEP's float, and for routers that count in whole kilobits.
func sameOnTheWire(a, b int64) bool {
	return wire.BytesPerSecond(a) == wire.BytesPerSecond(b) || max(a-b, b-a) < 1000
}

// makeWayForRestored is for a request that is first seen with a status, as a restore
// tool leaves it. Its binding must not be refused for the room that its own orphans hold.
func (d *Domain) makeWayForRestored(obj *v1alpha1.LSPRequest) {
	if obj.Status.Path == nil || len(d.orphans.byKey) == 0 {
		return
	}
	d.followGraph()
	d.match(obj)
	if c := d.orphans.claims[convert.ID(obj)]; c != nil {
		for _, o := range c.lsps {
			d.unreserve(&o.reservation)
		}
	}
}

// closeClaim is for a request whose stored status the routers follow. Those of its
// orphans that the status does not describe are left over from an edit.
func (d *Domain) closeClaim(obj *v1alpha1.LSPRequest, c *claim) {
	var wanted []string
	for _, t := range d.Routers().Tunnels(obj) {
		path, backup := t.Names(d.name)
		wanted = append(wanted, path, backup)
	}
	for _, o := range slices.Clone(c.lsps) {
		if slices.Contains(wanted, o.Name) {
			d.dropOrphan(o)
		} else {
			d.releaseOrphan(o)
		}
	}
	delete(d.orphans.claims, convert.ID(obj))
}
