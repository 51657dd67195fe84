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
	node   network.Node
	arc    network.Arc
	parent int32
	stack  stack
}

type labels struct {
	all     []label
	open    heap[int32]
	settled [][]int32 // by node
	a, b    network.Path
	// once holds the nodes that a search within a depth may not pass twice.
	once []network.Node
}

func (ls *labels) init(nodes int) {
	ls.settled = make([][]int32, nodes)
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

// dominated reports whether a label settled at l's node, and so earlier in the
// order, has spent no more of anything that is limited.
func (s *Searcher) dominated(q *Query, l *label) bool {
	ls := &s.labels
	for _, i := range ls.settled[l.node] {
		rival := &ls.all[i]
		if (q.MaxHops == 0 || rival.spent.hops <= l.spent.hops) && (q.MaxDelay == 0 || rival.spent.delay <= l.spent.delay) &&
			(q.MaxDepth == 0 || s.stackDominates(rival.stack, l.stack, l.node) && !ls.moreRestricted(rival.parent, l.parent)) {
			return true
		}
	}
	return false
}

// moreRestricted reports whether label i has visited a once-only node that label j has not.
func (ls *labels) moreRestricted(i, j int32) bool {
	return slices.ContainsFunc(ls.once, func(n network.Node) bool { return ls.visits(i, n) && !ls.visits(j, n) })
}

// labelSearch is a best-first label search, guided and pruned by three trees from the egress. With
// dominance it is exact for the first path only, and takes exponential time only where exponentially many
// paths trade weight for delay. Under a depth limit, that first path may loop; see firstWithin.
func (s *Searcher) labelSearch(q *Query, weight []int64, dominance bool, budget int, yield func(network.Path) bool) bool {
	s.buildTree(&s.lightest, q, weight, everyNode)
	s.buildTree(&s.quickest, q, s.delays, everyNode)
	s.buildTree(&s.shortest, q, nil, everyNode)
	ls := &s.labels
	ls.reset()
	ls.add(label{node: q.From, parent: -1})
	// One path can have many segment lists, so an enumeration checks the depth at the end instead.
	stacked, ways := dominance && q.MaxDepth > 0, make([]stack, 1, 3)
	for ; len(ls.open.items) > 0; budget-- {
		if budget == 0 {
			return false
		}
		i := ls.open.pop()
		at := ls.all[i]
		if at.node == q.To {
			if p := ls.trace(i, nil); s.Encodes(p, q.MaxDepth) && !yield(p) {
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
			head, spent := s.g.Head[a], at.spent.plus(s.step(a, weight))
			if !q.Usable[a] || !s.canFinish(q, head, spent) {
				continue
			}
			if (!dominance || stacked && slices.Contains(ls.once, head)) && ls.visits(i, head) {
				continue
			}
			if stacked {
				ways = s.stacks(at.stack, a, q.MaxDepth, ways[:0])
			}
			for _, k := range ways {
				if l := (label{spent, spent.plus(s.lightest.cost[head]), head, a, i, k}); !dominance || !s.dominated(q, &l) {
					ls.add(l)
				}
			}
		}
	}
	return true
}

func (s *Searcher) canFinish(q *Query, n network.Node, spent cost) bool {
	return s.lightest.cost[n] != unreached &&
		q.Within(int(spent.hops+s.shortest.cost[n].hops), spent.delay+time.Duration(s.quickest.cost[n].weight))
}
