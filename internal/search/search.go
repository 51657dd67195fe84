// Package search finds paths under delay and hop limits. It knows nothing of LSPs.
//
// Paths are ordered by weight, then hops, then delay, then link order from the
// ingress. That order is total, so the answer depends on the question alone.
package search

import (
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Query asks for a path between two different nodes.
type Query struct {
	From, To network.Node
	Usable   []bool        // by arc
	MaxDelay time.Duration // none if zero
	MaxHops  int           // none if zero
	// MaxDepth, unless zero, is the most labels in the segment list that forces the path.
	MaxDepth int
}

// Within reports whether a path of this length keeps the query's hop and delay limits.
func (q *Query) Within(hops int, delay time.Duration) bool {
	return (q.MaxHops == 0 || hops <= q.MaxHops) && (q.MaxDelay == 0 || delay <= q.MaxDelay)
}

// cost is the length of a path in each measure.
type cost struct {
	weight int64
	hops   int32
	delay  time.Duration
}

var unreached = cost{weight: math.MaxInt64}

func (c cost) less(d cost) bool {
	if c.weight != d.weight {
		return c.weight < d.weight
	}
	if c.hops != d.hops {
		return c.hops < d.hops
	}
	return c.delay < d.delay
}

func (c cost) plus(d cost) cost {
	return cost{c.weight + d.weight, c.hops + d.hops, c.delay + d.delay}
}

// Searcher holds the working memory for searches on one graph, so that a search
// allocates only its result. It serves one goroutine.
type Searcher struct {
	g      *network.Graph
	delays []int64

	lightest, quickest, shortest tree
	frontier                     heap[reached]
	queue                        []network.Node
	labels                       labels
	igp                          [][]network.Arc // by source: onlyShortest, once it is needed
	inIGP                        *Searcher       // on the graph's IGP, once it is needed, if that is another graph

	// These serve Cheapest.
	sides       [2]side
	generation  uint64 // counts the bidirectional searches
	delaySearch DelaySearch[int64]
	delaysTo    [][]int64 // by egress: leastDelays, once it is needed
	weights     []int64
}

// New returns a Searcher for g.
func New(g *network.Graph) *Searcher {
	n := g.NumNodes()
	s := &Searcher{
		g: g, delays: make([]int64, g.NumArcs()),
		lightest: newTree(n), quickest: newTree(n), shortest: newTree(n),
		igp: make([][]network.Arc, n), delaysTo: make([][]int64, n),
	}
	for a, d := range g.Delay {
		s.delays[a] = int64(d)
	}
	for i := range s.sides {
		s.sides[i] = newSide(n)
	}
	s.frontier.less = func(a, b reached) bool { return a.cost.less(b.cost) }
	s.labels.init(n)
	return s
}

// Delays is the weight that makes Lightest find the path of least delay.
func (s *Searcher) Delays() []int64 { return s.delays }

// Lightest returns the first path in the package's order that keeps the query's
// limits, or nil if there is none. Weights are by arc and not negative, and no
// path's sum may overflow; nil weighs every arc 0.
func (s *Searcher) Lightest(q *Query, weight []int64) network.Path {
	s.buildTree(&s.lightest, q, weight, q.From)
	switch best := s.lightest.cost[q.From]; {
	case best == unreached:
		return nil
	case q.Within(int(best.hops), best.delay):
		if p := s.lightest.path(s.g, q.From); s.Encodes(p, q.MaxDepth) {
			return p
		}
	}
	return s.firstWithin(q, weight)
}

// firstWithin finds the first path within the limits. The label search allows loops. Cutting a loop out
// saves weight, hops and delay, so the best walk has none, unless cutting it at a node without a SID costs
// labels. If the walk does pass a node twice, that node is limited to one visit and the search runs again.
// Each such node may double the work, and there is none if every node has a SID.
func (s *Searcher) firstWithin(q *Query, weight []int64) network.Path {
	for s.labels.once = s.labels.once[:0]; ; {
		var walk network.Path
		s.labelSearch(q, weight, true, math.MaxInt, func(p network.Path) bool {
			walk = p
			return false
		})
		twice, loops := s.repeats(walk)
		if q.MaxDepth == 0 || !loops {
			return walk
		}
		s.labels.once = append(s.labels.once, twice)
	}
}

// repeats returns the first node that a walk comes back to.
func (s *Searcher) repeats(walk network.Path) (network.Node, bool) {
	for i, a := range walk {
		if slices.ContainsFunc(walk[:i], func(b network.Arc) bool { return s.g.Tail[b] == s.g.Head[a] }) {
			return s.g.Head[a], true
		}
	}
	return 0, false
}

// Each yields the loop-free paths that keep the query's limits, in order, until
// yield returns false. It gives up after extending budget partial paths, and
// reports whether it yielded them all. Yield must not use this Searcher.
func (s *Searcher) Each(q *Query, weight []int64, budget int, yield func(network.Path) bool) (complete bool) {
	return s.labelSearch(q, weight, false, budget, yield)
}

// NodeSet is a set of nodes.
type NodeSet []uint64

// Has reports whether n is in the set.
func (set NodeSet) Has(n network.Node) bool { return set[n>>6]&(1<<(n&63)) != 0 }

func (set NodeSet) add(n network.Node) { set[n>>6] |= 1 << (n & 63) }

// Reach returns the nodes that usable arcs lead to from the query's ingress,
// whatever its limits. If the egress is not among them, the arcs that leave the
// set are a cut that blocks the query.
func (s *Searcher) Reach(q *Query) NodeSet {
	set := make(NodeSet, (s.g.NumNodes()+63)/64)
	set.add(q.From)
	s.queue = append(s.queue[:0], q.From)
	for i := 0; i < len(s.queue); i++ {
		for _, a := range s.g.Out(s.queue[i]) {
			if head := s.g.Head[a]; q.Usable[a] && !set.Has(head) {
				set.add(head)
				s.queue = append(s.queue, head)
			}
		}
	}
	return set
}

func (s *Searcher) step(a network.Arc, weight []int64) cost {
	c := cost{hops: 1, delay: s.g.Delay[a]}
	if weight != nil {
		c.weight = weight[a]
	}
	return c
}
