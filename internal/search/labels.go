package search

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// label is a partial path from the ingress.
type label struct {
	spent  cost
	bound  cost // spent, plus the least that the rest of the way can cost
	metric int64
	node   network.Node
	arc    network.Arc
	parent int32
	stack  stack
	passed int32  // how many waypoints lie behind it
	seen   uint64 // the once-only nodes that it has visited
}

type labels struct {
	all     []label
	open    heap[int32]
	settled [][]int32 // by node
	a, b    network.Path
	// once holds, by node, a bit of its own for each node that a search with dominance may not pass twice.
	once []uint64
}

func (ls *labels) init(nodes int) {
	ls.settled, ls.once = make([][]int32, nodes), make([]uint64, nodes)
	ls.open.less = func(i, j int32) bool {
		if a, b := ls.all[i].bound, ls.all[j].bound; a != b {
			return a.less(b)
		}
		ls.a, ls.b = ls.trace(i, ls.a), ls.trace(j, ls.b)
		return slices.Compare(ls.a, ls.b) < 0
	}
}

func (ls *labels) reset() {
	ls.all, ls.open.items = ls.all[:0], ls.open.items[:0]
	for n := range ls.settled {
		ls.settled[n] = ls.settled[n][:0]
	}
}

func (ls *labels) add(l label) {
	ls.all = append(ls.all, l)
	ls.open.push(int32(len(ls.all) - 1))
}

func (ls *labels) trace(i int32, into network.Path) network.Path {
	hops := int(ls.all[i].spent.hops)
	into = slices.Grow(into[:0], hops)[:hops]
	for ; hops > 0; i = ls.all[i].parent {
		hops--
		into[hops] = ls.all[i].arc
	}
	return into
}

func (ls *labels) visits(i int32, n network.Node) bool {
	for ; i >= 0; i = ls.all[i].parent {
		if ls.all[i].node == n {
			return true
		}
	}
	return false
}

// comparisonsPerLabel is how many tests of dominance cost as much as extending a label.
const comparisonsPerLabel = 64

// dominated reports whether a label settled at l's node, and so earlier in the order,
// has passed the same waypoints and has spent no more of anything that is limited.
func (s *Searcher) dominated(q *Query, l *label) bool {
	ls := &s.labels
	s.work += len(ls.settled[l.node]) / comparisonsPerLabel
	for _, i := range ls.settled[l.node] {
		rival := &ls.all[i]
		if rival.passed == l.passed && rival.seen&^l.seen == 0 &&
			(q.MaxHops == 0 || rival.spent.hops <= l.spent.hops) && (q.MaxDelay == 0 || rival.spent.delay <= l.spent.delay) &&
			(q.MaxMetric == 0 || rival.metric <= l.metric) && (q.MaxDepth == 0 || s.stackDominates(rival.stack, l.stack, l.node)) {
			return true
		}
	}
	return false
}

// labelSearch is a best-first label search, guided and pruned by the trees of buildGuides. With dominance
// it is exact for the first path only, and takes exponential time only where exponentially many paths trade
// weight for delay. That first path may loop, and is not checked against the BackDepth; see firstWithin.
func (s *Searcher) labelSearch(q *Query, weight []int64, dominance bool, budget int, yield func(network.Path) bool) bool {
	ls := &s.labels
	ls.reset()
	ls.add(label{node: q.From, parent: -1})
	// One path can have many segment lists, so an enumeration checks the depth at the end instead.
	stacked, ways := dominance && q.MaxDepth > 0, make([]stack, 1, 3)
	for start := s.work; len(ls.open.items) > 0; s.work++ {
		if s.work-start >= budget {
			return false
		}
		i := ls.open.pop()
		at := ls.all[i]
		if at.node == q.To {
			if p := ls.trace(i, nil); s.Encodes(p, q.MaxDepth) && (dominance || s.encodesBack(q, p)) && !yield(p) {
				return false
			}
			continue
		}
		if dominance {
			if s.dominated(q, &at) {
				continue
			}
			ls.settled[at.node] = append(ls.settled[at.node], i)
		}
		for _, a := range s.g.Out(at.node) {
			next, possible := s.extend(q, i, a, weight)
			if !possible || dominance && at.seen&ls.once[next.node] != 0 || !dominance && ls.visits(i, next.node) {
				continue
			}
			if stacked {
				ways = s.stacks(at.stack, a, q.MaxDepth, ways[:0])
			}
			for _, next.stack = range ways {
				if !dominance || !s.dominated(q, &next) {
					ls.add(next)
				}
			}
		}
	}
	return true
}

// extend returns the label that follows label i over an arc, or false if no path within the limits begins so.
func (s *Searcher) extend(q *Query, i int32, a network.Arc, weight []int64) (next label, possible bool) {
	at, head := &s.labels.all[i], s.g.Head[a]
	passed, inOrder := q.arrive(head, at.passed)
	metric := at.metric + s.g.Metric[a]
	if !q.Usable[a] || !inOrder || q.MaxMetric > 0 && metric > q.MaxMetric {
		return next, false
	}
	lightest, quickest, shortest := s.guides(q, passed)
	spent, rest := at.spent.plus(s.step(a, weight)), lightest.cost[head]
	if rest == unreached || !q.Within(int(spent.hops+shortest.cost[head].hops), spent.delay+time.Duration(quickest.cost[head].weight)) {
		return next, false
	}
	return label{spent: spent, bound: spent.plus(rest), metric: metric, node: head, arc: a, parent: i, passed: passed, seen: at.seen | s.labels.once[head]}, true
}
