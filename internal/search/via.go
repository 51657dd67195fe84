package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// stage holds each node's least costs to the egress by way of one waypoint and all that follow it.
// They allow loops, so they are lower bounds.
type stage struct{ lightest, quickest, shortest tree }

// Passes reports whether a loop-free path passes the nodes in their order.
func Passes(g *network.Graph, p network.Path, via []network.Node) bool {
	for i := 0; i < len(p) && len(via) > 0; i++ {
		if g.Head[p[i]] == via[0] {
			via = via[1:]
		}
	}
	return len(via) == 0
}

// arrive returns how many waypoints a path has passed once it reaches n, or false if it may not go there now.
func (q *Query) arrive(n network.Node, passed int32) (int32, bool) {
	if len(q.Via) == 0 {
		return 0, true
	}
	if i := slices.Index(q.Via, n); i >= 0 {
		return passed + 1, i == int(passed)
	}
	return passed, n != q.From && (n != q.To || int(passed) == len(q.Via))
}

// guides returns the trees that bound the rest of a path which has passed some waypoints.
func (s *Searcher) guides(q *Query, passed int32) (lightest, quickest, shortest *tree) {
	if int(passed) == len(q.Via) {
		return &s.lightest, &s.quickest, &s.shortest
	}
	next := &s.stages[passed]
	return &next.lightest, &next.quickest, &next.shortest
}

// buildGuides builds the trees for a label search, from the last stage to the first.
func (s *Searcher) buildGuides(q *Query, weight []int64) {
	for n := s.g.NumNodes(); len(s.stages) < len(q.Via); {
		s.stages = append(s.stages, stage{newTree(n), newTree(n), newTree(n)})
	}
	for passed := int32(len(q.Via)); passed >= 0; passed-- {
		part := s.stageQuery(q, passed)
		lightest, quickest, shortest := s.guides(q, passed)
		s.buildTree(lightest, part, weight, everyNode)
		s.buildTree(quickest, part, s.delays, everyNode)
		s.buildTree(shortest, part, nil, everyNode)
		if int(passed) < len(q.Via) {
			nextLightest, nextQuickest, nextShortest := s.guides(q, passed+1)
			lightest.add(nextLightest.cost[part.To])
			quickest.add(nextQuickest.cost[part.To])
			shortest.add(nextShortest.cost[part.To])
			s.work += s.g.NumNodes()
		}
	}
}

// stageQuery asks for the way to the next waypoint or the egress, through none of the others.
func (s *Searcher) stageQuery(q *Query, passed int32) *Query {
	if len(q.Via) == 0 {
		return q
	}
	stops := slices.Concat([]network.Node{q.From}, q.Via, []network.Node{q.To})
	part := &Query{To: stops[passed+1], Usable: slices.Clone(q.Usable)}
	for _, n := range stops {
		if n != part.To {
			CloseNode(s.g, n, part.Usable)
		}
	}
	return part
}

// add lengthens every path of the tree by what follows its root.
func (t *tree) add(rest cost) {
	for n, c := range t.cost {
		t.cost[n] = unreached
		if c != unreached && rest != unreached {
			t.cost[n] = c.plus(rest)
		}
	}
}
