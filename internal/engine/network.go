package engine

import (
	"maps"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Configure sets the network and its classes, and calls for a solve. If missing is
// not empty, it is the reason that new requests must wait for a profile.
//
// An LSP whose path broke fails over at once, or is queued to be restored. If only
// attributes of links have changed, only the LSPs on those links are looked at.
func (e *Engine) Configure(net *ted.Network, classes []ted.Class, missing string) error {
	e.classes.missing, e.solveDue = missing, true
	if e.pc != nil && slices.Equal(classes, e.pc.Books.Classes) {
		if delta := ted.Diff(e.pc.Network(), net); !delta.Whole {
			return e.changeLinks(net, delta)
		}
	}
	return e.rebuild(net, classes)
}

// Update is Configure for a change that was observed, which leaves the shape of the
// network, its policy and its classes as they are. A new SID depth calls for no solve.
// What it breaks can be restored ahead of the solve, with Repair.
func (e *Engine) Update(net *ted.Network) error {
	old := e.pc.Network()
	if net.Graph != old.Graph {
		e.repairDue = true
		return e.Configure(net, e.pc.Books.Classes, e.classes.missing)
	}
	e.pc.SetDepths(net)
	e.changeDepths(ted.Diff(old, net))
	return nil
}

// rebuild starts new books, and carries every binding over to them.
func (e *Engine) rebuild(net *ted.Network, classes []ted.Class) error {
	pc, err := pathcomp.New(net, classes, e.pc)
	if err != nil {
		return err
	}
	sameAdmission := e.pc != nil && e.pc.Books.Kind.Name == pc.Books.Kind.Name
	isFirst := e.pc == nil
	e.reservations, e.classes.byKey = newReservations(pc, e.holders.lazy && isFirst), indexClasses(classes)
	for _, l := range e.inOrder() {
		l.arrived, l.granted = l.arrived && sameAdmission, l.granted && sameAdmission
		if l.held != nil {
			e.carryOver(l, l.binding, true)
		}
	}
	e.Shed()
	return nil
}

// changeLinks keeps the books, and carries over only the bindings on the arcs that changed.
func (e *Engine) changeLinks(net *ted.Network, delta ted.Delta) error {
	affected := slices.SortedFunc(maps.Keys(e.on(delta.Arcs)), byPriority)
	for _, l := range affected {
		e.unbook(l)
	}
	if err := e.pc.SetNetwork(net); err != nil {
		return err
	}
	for _, l := range affected {
		e.carryOver(l, l.binding, true)
	}
	e.changeDepths(delta)
	for l := range e.followers {
		if e.pc.NeedsMending(l.held) {
			e.queue.add(l)
		}
	}
	e.Shed()
	return nil
}

// changeDepths queues the LSPs of the ingresses whose SID depth has changed.
func (e *Engine) changeDepths(delta ted.Delta) {
	if len(delta.Ingresses) == 0 {
		return
	}
	changed := func(name string) bool {
		n, known := e.pc.Network().Graph.Node(name)
		return known && delta.Ingresses[n]
	}
	startsAtAny := func(s Spec) bool { return changed(s.Ingress) || s.Bidirectional && changed(s.Egress) }
	for _, l := range e.lsps {
		holdsFrom := l.held != nil && startsAtAny(l.binding.Spec)
		if holdsFrom {
			r, _ := e.resolve(l, l.binding.Spec)
			e.without(l, func() { l.held.MaxDepth, l.held.BackDepth = r.MaxDepth, r.BackDepth })
		}
		if holdsFrom || startsAtAny(l.Spec) {
			e.queue.add(l)
		}
	}
}

// carryOver books as much of a binding as the present network supports, for an LSP that is
// off the books. Of a binding that is not trusted, it keeps only the legs that fit.
func (e *Engine) carryOver(l *lsp, b *Binding, trusted bool) {
	g := e.pc.Network().Graph
	l.held, l.binding = nil, nil
	r, _ := e.resolve(l, b.Spec)
	if r == nil {
		e.salvage(l, b, nil, nil, PathBroken)
		return
	}
	res := &pathcomp.Reservation{Request: *r, Legs: make(pathcomp.Legs, len(b.Legs))}
	relabelled := b.Class != e.pc.Books.ClassName(&r.Demand)
	for i, leg := range b.Legs {
		res.Legs[i] = pathcomp.Leg{Role: leg.Role, Path: leg.Route.Resolve(g), Bandwidth: leg.Bandwidth}
		relabelled = relabelled || leg.Route.Delay != g.PathDelay(res.Legs[i].Path)
	}
	intact := e.pc.Intact(res)
	res.Legs = intact
	if !trusted {
		res.Legs = intact.Without(func(leg pathcomp.Leg) bool { return e.overbooks(leg.Path, intact) })
	}
	switch {
	case intact.Path(pathcomp.Working) != nil && res.Legs.Path(pathcomp.Working) == nil:
		l.move = Move{Cause: InvalidStatus}
		return
	case len(res.Legs) < len(b.Legs):
		e.salvage(l, b, r, res.Legs, PathBroken)
		return
	case relabelled:
		e.bind(l, b.Spec, r, pathcomp.Decision{Legs: res.Legs, Algorithm: b.Algorithm})
	default:
		l.held, l.binding = res, b
		e.book(l)
	}
	if relabelled || e.pc.NeedsMending(res) {
		e.queue.add(l)
	}
	e.arrive(l, r)
	e.countGranted(l, r)
}

// excess is how far an arc is booked beyond its capacity. It is negative if there is room.
func (rs *reservations) excess(a network.Arc) int64 {
	return rs.pc.Books.Ledger.Used()[a] - rs.pc.Network().Graph.Capacity[a]
}

// overbooks reports whether the legs would take more than there is, anywhere on a path.
func (rs *reservations) overbooks(p network.Path, legs pathcomp.Legs) bool {
	return slices.ContainsFunc(p, func(a network.Arc) bool { return rs.excess(a)+legs.Load(a) > 0 })
}

// salvage books the legs that are left of a released binding, and queues the LSP for repair.
func (e *Engine) salvage(l *lsp, b *Binding, r *pathcomp.Request, left pathcomp.Legs, cause Cause) {
	if left.Path(pathcomp.Working) == nil {
		left, l.move = left.FailOver(), Move{Cause: cause}
		if left != nil && cause == PathBroken {
			l.move.Cause = Failover
		}
	}
	l.lost, l.urgent = &b.Spec, true
	if left != nil {
		e.bind(l, b.Spec, r, pathcomp.Decision{Legs: left, Algorithm: b.Algorithm})
	}
	if l.held.IsShort() {
		l.move, l.urgent, l.formerShares = Move{Cause: cause}, true, b.Legs
	}
	switch {
	case !l.urgent:
		l.refusal = unprotected
	case cause == Preempted:
		l.refusal = pathcomp.Refusal{Reason: pathcomp.Preempted, Message: preemptedMessage}
	default:
		l.refusal = pathcomp.Refusal{Reason: pathcomp.Restoring, Message: "the LSP lost its path, and another is being sought"}
	}
	e.report(l, Outcome{Interim: l.urgent, Evicted: cause != PathBroken})
	e.queue.add(l)
}

// Shed displaces as little as it can from arcs that hold more than their capacity.
func (e *Engine) Shed() {
	victims, _ := e.victims(e.arcsWhere(func(a network.Arc) bool { return e.excess(a) > 0 }), 0, e.excess)
	e.evict(victims, Displaced)
}
