package engine

import (
	"cmp"
	"container/heap"
	"strings"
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
		return max(l.held.Terms.Setup, l.Highest)
	case l.lost != nil || l.owed != nil:
		return max(cmp.Or(l.lost, l.owed).Setup, l.Highest)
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
	if l.ticket != nil {
		l.ticket.l, l.ticket = nil, nil
	}
	if l.slot > 0 {
		heap.Remove(&e.queue, l.slot-1)
	}
}
