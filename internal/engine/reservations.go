package engine

import (
	"cmp"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

type lspSet map[*lsp]struct{}

// reservations books what LSPs hold, and knows which LSPs hold each arc.
type reservations struct {
	pc       *pathcomp.Computer
	holders  holderIndex
	byHold   [LowestPriority + 1]int // how many are bound at each hold priority
	reserved network.Total           // the bandwidth of the bound LSPs, each counted once
	// followers are the LSPs that any link's change can make too deep.
	followers lspSet
	// The arcs where room has been freed or taken since the waiting requests were last looked at.
	freed []network.Arc
	taken arcSet
}

func newReservations(pc *pathcomp.Computer, lazy bool) reservations {
	arcs := pc.Network().Graph.NumArcs()
	return reservations{
		pc: pc, holders: holderIndex{byArc: make([]lspSet, arcs), lazy: lazy}, followers: lspSet{}, taken: arcSet{has: make([]bool, arcs)},
	}
}

// Computer gives access to the present network, classes and use.
func (rs *reservations) Computer() *pathcomp.Computer { return rs.pc }

// Holders counts the LSPs on an arc.
func (rs *reservations) Holders(a network.Arc) int { return len(rs.holders.of(a)) }

// book puts what an LSP holds, if anything, on the books.
func (rs *reservations) book(l *lsp) {
	if l.held == nil {
		return
	}
	rs.pc.Reserve(&l.held.Request, l.held.Legs)
	rs.holders.add(l)
	rs.taken.add(l.held.Legs.Arcs())
	if rs.pc.FollowsIGP(l.held) {
		rs.followers[l] = struct{}{}
	}
	rs.byHold[l.binding.Spec.Hold]++
	rs.reserved.Add(l.held.Bandwidth)
}

// unbook takes what an LSP holds, if anything, off the books, so that a decision can
// reuse its capacity. It wakes no one. The caller goes on to book it again, or to bind.
func (rs *reservations) unbook(l *lsp) {
	if l.held == nil {
		return
	}
	rs.pc.Release(&l.held.Request, l.held.Legs)
	rs.holders.remove(l)
	delete(rs.followers, l)
	rs.byHold[l.binding.Spec.Hold]--
	rs.reserved.Add(-l.held.Bandwidth)
}

// without runs a function while an LSP is off the books, and leaves no trace of that.
func (rs *reservations) without(l *lsp, run func()) {
	taken := len(rs.taken.list)
	rs.unbook(l)
	run()
	rs.book(l)
	rs.taken.keepFirst(taken)
}

// release frees what a bound LSP holds.
func (rs *reservations) release(l *lsp) {
	rs.unbook(l)
	rs.freed = append(rs.freed, l.held.Legs.Arcs()...)
	l.held, l.binding = nil, nil
}

// bind gives an LSP that is off the books the legs of a decision, in place of what it held.
func (rs *reservations) bind(l *lsp, spec Spec, r *pathcomp.Request, d pathcomp.Decision) {
	b := &Binding{Spec: spec, Class: rs.pc.Books.ClassName(&r.Demand), Algorithm: d.Algorithm, Legs: make([]Leg, len(d.Legs))}
	for i, leg := range d.Legs {
		b.Legs[i] = Leg{leg.Role, network.NewRoute(rs.pc.Network().Graph, leg.Path), leg.Bandwidth}
	}
	if l.held != nil {
		b.Algorithm, rs.freed = cmp.Or(b.Algorithm, l.binding.Algorithm), append(rs.freed, l.held.Legs.Arcs()...)
	}
	l.held, l.binding, l.lost, l.urgent = &pathcomp.Reservation{Request: *r, Legs: d.Legs}, b, nil, false
	rs.book(l)
}

// rebind is bind for a decision that may have found nothing, which leaves the LSP as it was.
// If the working path changes, the LSP is said to have moved for the given cause.
func (rs *reservations) rebind(l *lsp, spec Spec, r *pathcomp.Request, d pathcomp.Decision, why Move) {
	if d.Legs == nil {
		rs.book(l)
		return
	}
	if l.held != nil && !l.held.Legs.SameWorkingPaths(d.Legs) {
		l.move = why
	}
	rs.bind(l, spec, r, d)
}

// on returns the LSPs that hold any of the arcs.
func (rs *reservations) on(arcs []network.Arc) lspSet {
	found := lspSet{}
	for _, a := range arcs {
		for l := range rs.holders.of(a) {
			found[l] = struct{}{}
		}
	}
	return found
}

// arcsWhere lists the arcs that pass a test.
func (rs *reservations) arcsWhere(passes func(network.Arc) bool) (arcs []network.Arc) {
	for a := range network.Arc(len(rs.holders.byArc)) {
		if passes(a) {
			arcs = append(arcs, a)
		}
	}
	return arcs
}

// leaving sums, by class, the traffic whose paths are draining.
func (rs *reservations) leaving() map[int]int64 {
	g, sums := rs.pc.Network().Graph, map[int]int64{}
	for l := range rs.on(rs.arcsWhere(func(a network.Arc) bool { return g.State[a] == network.Draining })) {
		for _, leg := range l.held.Legs {
			if d := l.held.DemandOf(leg); d.Class != ledger.Classless && !leg.Role.IsBackup() && g.Crosses(leg.Path, network.Draining) {
				sums[d.Class] += leg.Bandwidth
			}
		}
	}
	return sums
}
