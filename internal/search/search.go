// Package search finds paths under delay and hop limits, and through waypoints. It knows nothing of LSPs.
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
	// MaxMetric, unless zero, limits the sum of the arcs' metrics.
	MaxMetric int64
	// MaxDepth, unless zero, is the most labels in the segment list that forces the path.
	MaxDepth int
	// BackDepth is the same for the way back over the same links.
	BackDepth int
	// Via lists different nodes, other than the ends, that the path passes in this order.
	Via []network.Node
}

// Within reports whether a path of this length keeps the query's hop and delay limits.
func (q *Query) Within(hops int, delay time.Duration) bool {
	return (q.MaxHops == 0 || hops <= q.MaxHops) && (q.MaxDelay == 0 || delay <= q.MaxDelay)
}

// hardLabels is how many partial paths a search with waypoints or a BackDepth may extend.
const hardLabels = 100_000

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
	stages                       []stage         // by waypoint
	work                         int
	gaveUp                       bool
	givenUp                      []question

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
//
// With waypoints or a BackDepth the problem is NP-hard, so the search is bounded; see GaveUp.
func (s *Searcher) Lightest(q *Query, weight []int64) network.Path {
	s.gaveUp = false
	s.buildTree(&s.lightest, q, weight, q.From)
	switch best := s.lightest.cost[q.From]; {
	case best == unreached:
		return nil
	case q.Within(int(best.hops), best.delay):
		if p := s.lightest.path(s.g, q.From); s.keepsShape(q, p) {
			return p
		}
	}
	return s.firstWithin(q, weight)
}

// GaveUp reports whether the last call of Lightest ran out of its budget, so that a path may exist.
func (s *Searcher) GaveUp() bool { return s.gaveUp }

// Work counts the partial paths that all searches so far have extended. A caller that
// runs many bounded searches goes by it to bound their sum.
func (s *Searcher) Work() int { return s.work }

// keepsShape reports whether a path passes the query's waypoints and keeps its MaxMetric, and whether labels can force it.
func (s *Searcher) keepsShape(q *Query, p network.Path) bool {
	return (q.MaxMetric == 0 || p.Sum(s.g.Metric) <= q.MaxMetric) && Passes(s.g, p, q.Via) && s.Encodes(p, q.MaxDepth) && s.encodesBack(q, p)
}

func (s *Searcher) encodesBack(q *Query, p network.Path) bool {
	return q.BackDepth == 0 || s.Encodes(s.g.Back(p), q.BackDepth)
}

// firstWithin finds the first path within the limits, once the lightest of all has broken one.
func (s *Searcher) firstWithin(q *Query, weight []int64) network.Path {
	if s.hasGivenUpOn(q, weight) {
		s.gaveUp = true
		return nil
	}
	first := s.searchWithin(q, weight)
	if s.gaveUp {
		s.noteGivingUp(q, weight)
	}
	return first
}

func (s *Searcher) searchWithin(q *Query, weight []int64) (first network.Path) {
	s.buildGuides(q, weight)
	first = s.firstWalkWithoutLoops(q, weight)
	if first == nil || s.encodesBack(q, first) {
		return first
	}
	// Labels do not record the way back, so the paths are tried one by one.
	first = nil
	complete := s.labelSearch(q, weight, false, hardLabels, func(p network.Path) bool {
		first = p
		return false
	})
	s.gaveUp = first == nil && !complete
	return first
}

// firstWalkWithoutLoops runs the label search, which allows loops. Cutting a loop out saves weight, hops
// and delay, so the best walk has none, unless the loop holds a waypoint, or cutting it at a node without
// a SID costs labels. If the walk does pass a node twice, that node is limited to one visit and the search
// runs again. Each such node may double the work. This is the decremental state-space relaxation of
// Righini and Salani.
func (s *Searcher) firstWalkWithoutLoops(q *Query, weight []int64) network.Path {
	start := s.work
	clear(s.labels.once)
	for bit := uint64(1); bit != 0; bit <<= 1 {
		budget := math.MaxInt
		if len(q.Via) > 0 {
			budget = hardLabels - (s.work - start)
		}
		var walk network.Path
		complete := s.labelSearch(q, weight, true, budget, func(p network.Path) bool {
			walk = p
			return false
		})
		twice, loops := s.repeats(walk)
		if !loops {
			s.gaveUp = walk == nil && !complete
			return walk
		}
		s.labels.once[twice] = bit
	}
	s.gaveUp = true
	return nil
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
	s.buildGuides(q, weight)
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
