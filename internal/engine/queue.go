package engine

import (
	"cmp"
	"container/heap"
	"slices"
	"strings"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// queue orders the LSPs that need a decision: those whose path failed come
// first, then setup priority, age, namespace and name.
type queue []*lsp

func (q queue) Len() int { return len(q) }

func (q queue) Less(i, j int) bool {
	if q[i].rank != q[j].rank {
		return q[i].rank < q[j].rank
	}
	return byAge(q[i], q[j]) < 0
}

func (q queue) Swap(i, j int) {
	q[i], q[j] = q[j], q[i]
	q[i].slot, q[j].slot = i+1, j+1
}

func (q *queue) Push(x any) {
	l, _ := x.(*lsp)
	*q = append(*q, l)
	l.slot = len(*q)
}

func (q *queue) Pop() any {
	last := len(*q) - 1
	l := (*q)[last]
	(*q)[last], *q, l.slot = nil, (*q)[:last], 0
	return l
}

func byAge(a, b *lsp) int {
	if order := a.Created.Compare(b.Created); order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(a.ID.Namespace, b.ID.Namespace), strings.Compare(a.ID.Name, b.ID.Name))
}

// setup is the setup priority that the LSP is entitled to.
func (l *lsp) setup() int {
	switch {
	case l.Refusal.Reason == "":
		return l.Setup
	case l.held != nil:
		return l.held.Terms.Setup
	case l.lost != nil:
		return l.lost.Setup
	}
	return LowestPriority
}

func (e *Engine) enqueue(l *lsp) {
	e.unqueue(l)
	l.rank = l.setup()
	if l.lost == nil || l.move.Cause == Preempted {
		l.rank += LowestPriority + 1
	}
	heap.Push(&e.queue, l)
}

func (e *Engine) unqueue(l *lsp) {
	delete(e.waiting, l)
	delete(e.dear, l)
	if l.slot > 0 {
		heap.Remove(&e.queue, l.slot-1)
	}
}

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

// wake queues the waiting LSPs that the arcs freed since the last call could help.
func (e *Engine) wake() {
	if len(e.freed) == 0 {
		return
	}
	slices.Sort(e.freed)
	freed := slices.Compact(e.freed)
	for l := range e.waiting {
		if l.block.anyRelease || l.block.call != nil && e.opens(&l.block, freed) {
			e.enqueue(l)
		}
	}
	e.freed = e.freed[:0]
}

// review queues the waiting LSPs whose verdict no longer holds for its witness:
// later bindings have taken the room, or the price has fallen.
func (e *Engine) review() {
	for l := range e.waiting {
		if l.block.witness != nil && e.outdated(l) {
			e.enqueue(l)
		}
	}
	e.reviewDue = false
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
