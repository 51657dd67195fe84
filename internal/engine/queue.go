package engine

import (
	"cmp"
	"container/heap"
	"strings"
)

// queue orders the LSPs that need a decision: those whose path has just failed come
// first, then setup priority, age, namespace and name.
type queue []*lsp

// queued is an LSP's place in the queue.
type queued struct {
	slot int // from 1; 0 if it is not queued
	rank int
}

func (q *queue) add(l *lsp) {
	q.remove(l)
	l.rank = l.setup()
	if !l.urgent || l.move.Cause == Preempted {
		l.rank += LowestPriority + 1
	}
	heap.Push(q, l)
}

// remove takes an LSP out of the queue, and ends its wait.
func (q *queue) remove(l *lsp) {
	if l.ticket != nil {
		l.ticket.l, l.ticket = nil, nil
	}
	if l.slot > 0 {
		heap.Remove(q, l.slot-1)
	}
}

func (q queue) Len() int { return len(q) }

func (q queue) Less(i, j int) bool { return byRank(q[i], q[j]) < 0 }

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

func byRank(a, b *lsp) int {
	if order := a.rank - b.rank; order != 0 {
		return order
	}
	return byAge(a, b)
}

func byPriority(a, b *lsp) int {
	if order := a.setup() - b.setup(); order != 0 {
		return order
	}
	return byAge(a, b)
}

// setup is the setup priority that the LSP is entitled to.
func (l *lsp) setup() int {
	switch {
	case l.Denied.Reason == "":
		return l.Setup
	case l.held != nil:
		return max(l.binding.Spec.Setup, l.BestSetup)
	case l.lost != nil:
		return max(l.lost.Setup, l.BestSetup)
	}
	return LowestPriority
}
