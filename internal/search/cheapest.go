package search

import (
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// side is one half of a search from both ends.
type side struct {
	distance []int64
	by       []network.Arc
	seen     []uint64            // the search in which a node's entries were set
	open     Queue[int64, int32] // nodes, by distance
}

func newSide(nodes int) side {
	return side{distance: make([]int64, nodes), by: make([]network.Arc, nodes), seen: make([]uint64, nodes)}
}

// Cheapest finds a path of least weight, for weights that are positive and costly to compute. Ties fall
// the same way every time, but not in link order.
//
// It is a bidirectional Dijkstra, which asks for few of the weights. BenchmarkCheapest measures it as 7
// times as fast as Lightest. Slower searches follow only if its answer breaks a limit.
func (s *Searcher) Cheapest(q *Query, weigh func(network.Arc) int64) network.Path {
	s.gaveUp = false
	p := s.bidirectional(q, weigh)
	if p != nil && q.MaxDelay > 0 && s.g.PathDelay(p) > q.MaxDelay {
		p = s.withinDelay(q, weigh)
	}
	if p == nil || s.withinLimits(q, p) {
		return p
	}
	s.weights = s.weights[:0]
	for a, usable := range q.Usable {
		s.weights = append(s.weights, 0)
		if usable {
			s.weights[a] = weigh(network.Arc(a))
		}
	}
	return s.firstWithin(q, s.weights)
}

// withinDelay finds the lightest path that keeps the delay limit, whatever the other limits are.
func (s *Searcher) withinDelay(q *Query, weigh func(network.Arc) int64) (p network.Path) {
	d := &s.delaySearch
	d.Latest = d.Latest[:0]
	for _, rest := range s.leastDelays(q.To) {
		d.Latest = append(d.Latest, q.MaxDelay-time.Duration(rest))
	}
	d.Run(s.g, q.From, q.Usable, weigh, math.MaxInt64, func(end Arrival[int64]) bool {
		if end.Node == q.To {
			p = d.Path(end, nil)
		}
		return p == nil
	})
	return p
}

// leastDelays returns each node's least delay to an egress over all arcs. It is computed once.
func (s *Searcher) leastDelays(to network.Node) []int64 {
	if s.delaysTo[to] == nil {
		s.buildTree(&s.quickest, &Query{To: to, Usable: slices.Repeat([]bool{true}, s.g.NumArcs())}, s.delays, everyNode)
		for _, c := range s.quickest.cost {
			s.delaysTo[to] = append(s.delaysTo[to], c.weight)
		}
	}
	return s.delaysTo[to]
}

func (s *Searcher) bidirectional(q *Query, weigh func(network.Arc) int64) network.Path {
	g, forward, backward := s.g, &s.sides[0], &s.sides[1]
	s.generation++
	stamp := s.generation
	forward.start(q.From, stamp)
	backward.start(q.To, stamp)
	best, middle := int64(math.MaxInt64), network.Node(-1)
	for len(forward.open) > 0 && len(backward.open) > 0 && forward.open[0].Key+backward.open[0].Key < best {
		near, far, end := forward, backward, g.Head
		if len(backward.open) < len(forward.open) {
			near, far, end = backward, forward, g.Tail
		}
		distance, at := near.open.Pop()
		if distance > near.distance[at] {
			continue
		}
		arcs := g.Out(network.Node(at))
		if near == backward {
			arcs = g.In(network.Node(at))
		}
		for _, a := range arcs {
			n := end[a]
			known := near.seen[n] == stamp
			if !q.Usable[a] || known && near.distance[n] <= distance {
				continue
			}
			d := distance + weigh(a)
			if known && d >= near.distance[n] || d >= best {
				continue
			}
			near.distance[n], near.by[n], near.seen[n] = d, a, stamp
			near.open.Push(d, int32(n))
			if far.seen[n] == stamp && d+far.distance[n] < best {
				best, middle = d+far.distance[n], n
			}
		}
	}
	if middle < 0 {
		return nil
	}
	before, after := 0, 0
	for n := middle; n != q.From; n = g.Tail[forward.by[n]] {
		before++
	}
	for n := middle; n != q.To; n = g.Head[backward.by[n]] {
		after++
	}
	p := make(network.Path, before+after)
	for i, n := before-1, middle; i >= 0; i, n = i-1, g.Tail[p[i]] {
		p[i] = forward.by[n]
	}
	for i, n := before, middle; i < len(p); i, n = i+1, g.Head[p[i]] {
		p[i] = backward.by[n]
	}
	return p
}

func (d *side) start(n network.Node, stamp uint64) {
	d.distance[n], d.seen[n], d.open = 0, stamp, d.open[:0]
	d.open.Push(0, int32(n))
}
