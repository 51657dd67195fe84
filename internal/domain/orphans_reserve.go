package domain

import (
	"cmp"
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// The engine holds an orphan's bandwidth as the binding of a made-up request.
const (
	// orphanNamespace is that of those requests. No real namespace has such a name.
	orphanNamespace = "(orphans)"
	// orphanClass is in no profile, so that they count against no class.
	orphanClass = "\x00"
)

// reservation is the bandwidth that is set aside for an orphan, or for an unmanaged LSP.
type reservation struct {
	key          string
	path         network.Path // nil if the router's path cannot be followed
	wanted, held int64
	// tried says that tentative bindings have made way for it once.
	tried bool
}

type reservations struct {
	held  map[*reservation]struct{}
	short map[*reservation]struct{} // those that hold less than they want
}

func newReservations() reservations {
	return reservations{held: map[*reservation]struct{}{}, short: map[*reservation]struct{}{}}
}

func (r *reservation) id() engine.ID { return engine.ID{Namespace: orphanNamespace, Name: r.key} }

// want has reserveForOrphans set a reservation's bandwidth aside.
func (d *Domain) want(r *reservation) {
	if r.path != nil && r.wanted > 0 {
		d.orphans.short[r] = struct{}{}
	}
}

func (d *Domain) unreserve(r *reservation) {
	if r.held > 0 && d.Live() {
		d.engine.Delete(r.id())
	}
	r.held = 0
	delete(d.orphans.held, r)
	delete(d.orphans.short, r)
}

func (d *Domain) unreserveEach(list []*reservation) {
	for _, r := range list {
		d.unreserve(r)
	}
}

func (r *reservation) isUncounted() bool { return r.held == 0 || r.held < r.wanted }

// unreserveAll comes before a change of the network, so that a link which shrinks
// displaces no request for the sake of an orphan. They get what room is left afterwards.
func (d *Domain) unreserveAll() {
	for _, r := range sortedReservations(d.orphans.held) {
		d.unreserve(r)
	}
	clear(d.orphans.short)
	d.orphans.graph = nil
}

func sortedReservations(set map[*reservation]struct{}) []*reservation {
	return slices.SortedFunc(maps.Keys(set), func(a, b *reservation) int { return cmp.Compare(a.key, b.key) })
}

// followGraph finds the orphans' paths again after unreserveAll.
func (d *Domain) followGraph() {
	if d.orphans.graph == d.Graph() {
		return
	}
	d.orphans.graph, d.orphans.newlyReported = d.Graph(), true // an ingress may have another address now
	for node, g := range d.orphans.groups {
		if d.Routers().Node(node) == nil {
			for _, o := range g.lsps {
				d.dropOrphan(o)
			}
			delete(d.orphans.groups, node)
			continue
		}
		for _, o := range g.lsps {
			d.locate(o)
		}
		if g.stored != nil {
			g.standIns = d.standIn(node, g.stored.Links)
		}
	}
	d.followUnmanaged()
}

// standIn holds the bandwidth that a status lists for a router, until that has reported.
func (d *Domain) standIn(key string, links []v1alpha1.OrphanLinkUse) (list []*reservation) {
	for _, use := range links {
		if a, found := d.Graph().Arc(network.ArcName{Link: use.Name, From: use.From, To: use.To}); found && d.Graph().State[a] != network.Down {
			r := &reservation{key: key + "\x00" + use.Name + "\x00" + use.From, path: network.Path{a}, wanted: use.BitsPerSecond, tried: true}
			list = append(list, r)
			d.want(r)
		}
	}
	return list
}

func (d *Domain) dropStandIns(g *orphanGroup) {
	d.unreserveEach(g.standIns)
	g.stored, g.standIns = nil, nil
}

// locate works out where an orphan runs, from what its router has reported.
func (d *Domain) locate(o *orphan) {
	d.unreserve(&o.reservation)
	o.key, o.path, o.wanted = o.node+"\x00"+o.Name, d.Routers().Follow(o.node, o.Path), min(o.Bandwidth, network.MaxBandwidth)
	if o.claim == nil || !o.claim.settled {
		d.want(&o.reservation)
	}
}

// room is what the fullest link direction of a path has left.
func (d *Domain) room(path network.Path) int64 {
	room, used := network.MaxBandwidth, d.engine.Computer().Books.Ledger.Used()
	for _, a := range path {
		room = min(room, d.Graph().Capacity[a]-used[a])
	}
	return room
}

// reserveForOrphans sets aside as much of each orphan's bandwidth as its path has
// room for. Only tentative bindings make way for it.
func (d *Domain) reserveForOrphans() {
	short, needs := sortedReservations(d.orphans.short), demand{}
	for _, r := range short {
		if !r.tried {
			needs.add(r.path, r.wanted)
		}
		r.tried = true
	}
	d.makeWay(needs)
	for _, r := range short {
		more := min(r.wanted-r.held, d.room(r.path))
		if more <= 0 {
			continue
		}
		r.held += more
		d.orphans.held[r] = struct{}{}
		if r.held == r.wanted {
			delete(d.orphans.short, r)
		}
		route := network.NewRoute(d.Graph(), r.path)
		// Nothing may preempt it, as the router would keep it all the same. Being denied, it is never moved or restored either.
		spec := engine.Spec{Bandwidth: r.held, Class: orphanClass}
		spec.Ingress, spec.Egress = route.Ends()
		d.engine.Adopt(engine.Request{ID: r.id(), Spec: spec, KeepOnly: true, Denied: pathcomp.Refusal{Reason: pathcomp.Forbidden, Stalled: true}},
			engine.Outcome{Binding: &engine.Binding{Spec: spec, Legs: []engine.Leg{{Route: route, Bandwidth: r.held}}}}, true)
	}
}

// Totals counts a live Domain's bound and pending requests, and sums the bound
// bandwidth. Unlike the engine's, they leave the orphans out.
func (d *Domain) Totals() (bound, pending int, reserved network.Total) {
	bound, pending, reserved = d.engine.Totals()
	for r := range d.orphans.held {
		reserved.Add(-r.held)
	}
	return bound - len(d.orphans.held), pending, reserved
}
