package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// widestCut bounds the arcs that one waiting LSP is filed under.
const widestCut = 32

// blockage says which releases could help a waiting LSP. The zero value says that none could.
type blockage struct {
	// anyRelease is set where there is no simple test: the LSP holds paths, or may preempt.
	anyRelease bool
	// Otherwise an arc must come to have room for call, and leave reach if that is not nil.
	call      *Call
	reach     search.NodeSet
	byProfile bool // the room in question is the class's, not the arc's

	// witness holds the arcs, a backup's too, that the verdict says have room: free
	// room, or if admitted is set, room that the admission leaves to call.
	witness  []network.Arc
	admitted bool
	// priced is the path that the verdict says is too dear.
	priced network.Path

	draining bool
}

// waitlist holds the waiting LSPs, filed under the arcs that matter to them, so
// that a release or a binding costs nothing for the others.
type waitlist struct {
	all            tickets
	freeing, taken watchers
}

func newWaitlist() waitlist { return waitlist{freeing: watchers{}, taken: watchers{}} }

// ticket stands for an LSP during one wait. Voiding it takes the LSP off every list at once.
type ticket struct{ l *lsp }

func (t *ticket) void() bool { return t.l == nil }

type tickets []*ticket

// with appends a ticket. A full list is swept first, and left with as much room as it has tickets.
func (ts tickets) with(t *ticket) tickets {
	if len(ts) == cap(ts) {
		ts = slices.DeleteFunc(ts, (*ticket).void)
		ts = slices.Grow(ts, len(ts))
	}
	return append(ts, t)
}

// watchers are tickets by arc. Those under NoArc watch every arc.
type watchers map[network.Arc]tickets

var everyArc = []network.Arc{network.NoArc}

func (w watchers) add(t *ticket, arcs []network.Arc) {
	for _, a := range arcs {
		w[a] = w[a].with(t)
	}
}

// onPrice reports whether any LSP waits for prices to fall.
func (w *waitlist) onPrice() bool {
	ts := w.taken[network.NoArc]
	for len(ts) > 0 && ts[len(ts)-1].void() {
		ts = ts[:len(ts)-1]
	}
	w.taken[network.NoArc] = ts
	return len(ts) > 0
}

// wait files an LSP under its blockage, until it is next queued.
func (e *Engine) wait(l *lsp) {
	w, b := &e.waiting, &l.block
	l.ticket = &ticket{l}
	w.all = w.all.with(l.ticket)
	switch {
	case b.anyRelease || b.call != nil && b.reach == nil:
		w.freeing.add(l.ticket, everyArc)
	case b.call != nil:
		w.freeing.add(l.ticket, e.leavingArcs(b.reach))
	}
	if b.priced != nil {
		w.taken.add(l.ticket, everyArc)
	} else {
		w.taken.add(l.ticket, b.witness)
	}
}

func (e *Engine) leavingArcs(reach search.NodeSet) (cut []network.Arc) {
	for a, tail := range e.r.g.Tail {
		if reach.Has(tail) && !reach.Has(e.r.g.Head[a]) {
			if cut = append(cut, network.Arc(a)); len(cut) > widestCut {
				return everyArc
			}
		}
	}
	return cut
}

// requeue queues those who watch any of the arcs, and for whom it is worth while.
func (e *Engine) requeue(w watchers, arcs []network.Arc, worthWhile func(*lsp) bool) {
	for _, a := range slices.Concat(everyArc, arcs) {
		w[a] = slices.DeleteFunc(w[a], func(t *ticket) bool {
			if !t.void() && worthWhile(t.l) {
				e.enqueue(t.l)
			}
			return t.void()
		})
	}
}

// wake queues the waiting LSPs that the arcs freed since the last call could help.
func (e *Engine) wake() {
	if len(e.freed) == 0 {
		return
	}
	slices.Sort(e.freed)
	freed := slices.Compact(e.freed)
	e.requeue(e.waiting.freeing, freed, func(l *lsp) bool { return l.block.anyRelease || e.opens(&l.block, freed) })
	e.freed = e.freed[:0]
}

// wakeAll queues every waiting LSP.
func (e *Engine) wakeAll() {
	for _, t := range e.waiting.all {
		if !t.void() {
			e.enqueue(t.l)
		}
	}
	e.waiting = newWaitlist()
}

func (e *Engine) opens(b *blockage, freed []network.Arc) bool {
	g, free := e.r.g, e.r.ledger.Free()
	for _, a := range freed {
		if free[a] >= b.call.Bandwidth &&
			(b.reach == nil || b.reach.Has(g.Tail[a]) && !b.reach.Has(g.Head[a])) &&
			(!b.byProfile || e.r.room(b.call, a) >= b.call.Bandwidth) {
			return true
		}
	}
	return false
}

// review queues the waiting LSPs whose verdict no longer holds for its witness:
// later bindings have taken the room, or the price has fallen.
func (e *Engine) review() {
	slices.Sort(e.taken)
	e.requeue(e.waiting.taken, slices.Compact(e.taken), e.outdated)
	e.taken = e.taken[:0]
}

func (e *Engine) outdated(l *lsp) bool {
	if old := e.lift(l); old != nil { // as it was for the verdict on the edit
		defer e.hold(l, old)
	}
	b, free := &l.block, e.r.ledger.Free()
	taken := func(a network.Arc) bool {
		return free[a] < b.call.Bandwidth || b.admitted && e.r.room(b.call, a) < b.call.Bandwidth
	}
	return slices.ContainsFunc(b.witness, taken) || b.priced != nil && e.r.Affords(b.call, l.Setup, b.priced)
}
