package search

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Disjointness is what two paths may not share.
type Disjointness uint8

// Every kind of disjointness includes that of links, in either direction.
const (
	Unprotected Disjointness = iota
	LinkDisjoint
	NodeDisjoint // transit nodes
	SRLGDisjoint
)

// With SRLGs or limits the problem is NP-hard, so the search is bounded.
const (
	pairTrials = 500
	pairLabels = 50_000
)

// Exclude clears, in usable, every arc that a path disjoint from p may not use.
func Exclude(g *network.Graph, p network.Path, kind Disjointness, usable []bool) {
	var groups []uint32
	for i, a := range p {
		usable[a] = false
		if back := g.Reverse(a); back != network.NoArc {
			usable[back] = false
		}
		if kind == NodeDisjoint && i > 0 {
			for _, in := range g.In(g.Tail[a]) {
				usable[in] = false
			}
		}
		if kind == SRLGDisjoint {
			groups = append(groups, g.LinkOf(a).SRLGs...)
		}
	}
	if len(groups) > 0 {
		excludeGroups(g, groups, usable)
	}
}

func excludeGroups(g *network.Graph, groups []uint32, usable []bool) {
	for a := range usable {
		usable[a] = usable[a] && !overlap(g.LinkOf(network.Arc(a)).SRLGs, groups)
	}
}

func overlap(a, b []uint32) bool {
	return slices.ContainsFunc(a, func(group uint32) bool { return slices.Contains(b, group) })
}

// AreDisjoint reports whether two paths between the same nodes are disjoint.
func AreDisjoint(g *network.Graph, p, q network.Path, kind Disjointness) bool {
	for i, a := range p {
		for j, b := range q {
			if g.Link[a] == g.Link[b] ||
				kind == NodeDisjoint && i > 0 && j > 0 && g.Tail[a] == g.Tail[b] ||
				kind == SRLGDisjoint && overlap(g.LinkOf(a).SRLGs, g.LinkOf(b).SRLGs) {
				return false
			}
		}
	}
	return true
}

// Pair finds two disjoint paths that both keep the query's limits, the shorter
// first. If it returns none, gaveUp tells a bounded search from a proof.
func (s *Searcher) Pair(q *Query, kind Disjointness) (first, second network.Path, gaveUp bool) {
	if s.Lightest(q, nil) == nil {
		return nil, nil, s.gaveUp
	}
	first, second = s.suurballe(q, kind == NodeDisjoint, nil)
	if first == nil {
		return nil, nil, false
	}
	if !s.withinLimits(q, first) || !s.withinLimits(q, second) || !AreDisjoint(s.g, first, second, kind) {
		if kind == SRLGDisjoint && s.hasUnavoidableGroup(q, first) {
			return nil, nil, false
		}
		first, second, gaveUp = s.tryEachFirst(q, q, kind, nil)
		if first == nil {
			return nil, nil, gaveUp
		}
	}
	if s.length(second).less(s.length(first)) {
		first, second = second, first
	}
	return first, second, false
}

// UnlikePair is Pair for two paths with the same ends and different queries, of which the
// second allows every path that the first does. The first path is the lightest that has a second.
func (s *Searcher) UnlikePair(q, other *Query, kind Disjointness, weight []int64) (first, second network.Path, gaveUp bool) {
	if s.Lightest(q, nil) == nil {
		return nil, nil, s.gaveUp
	}
	one, two, gaveUp := s.Pair(other, kind)
	if one == nil && !gaveUp {
		return nil, nil, false
	}
	first, second, gaveUp = s.tryEachFirst(q, other, kind, weight)
	switch {
	case first != nil:
		return first, second, false
	case s.Allows(q, one): // the search gave up, and any pair is better than none
		return one, two, false
	case s.Allows(q, two):
		return two, one, false
	}
	return nil, nil, gaveUp
}

// Allows reports whether a path between the query's ends is an answer to it. A nil path is not.
func (s *Searcher) Allows(q *Query, p network.Path) bool {
	return p != nil && !slices.ContainsFunc(p, func(a network.Arc) bool { return !q.Usable[a] }) && s.withinLimits(q, p)
}

func (s *Searcher) length(p network.Path) cost {
	return cost{hops: int32(len(p)), delay: s.g.PathDelay(p)}
}

func (s *Searcher) withinLimits(q *Query, p network.Path) bool {
	return q.Within(len(p), s.g.PathDelay(p)) && s.keepsShape(q, p)
}

// hasUnavoidableGroup reports whether some SRLG of p lies on every path.
func (s *Searcher) hasUnavoidableGroup(q *Query, p network.Path) bool {
	without := *q
	for _, a := range p {
		for _, group := range s.g.LinkOf(a).SRLGs {
			without.Usable = slices.Clone(q.Usable)
			excludeGroups(s.g, []uint32{group}, without.Usable)
			if s.Lightest(&without, nil) == nil && !s.gaveUp {
				return true
			}
		}
	}
	return false
}

func (s *Searcher) tryEachFirst(q, other *Query, kind Disjointness, weight []int64) (first, second network.Path, gaveUp bool) {
	inner, rest, trials := New(s.g), *other, 0
	rest.Usable, inner.igp = make([]bool, len(other.Usable)), s.igp
	complete := s.Each(q, weight, pairLabels, func(p network.Path) bool {
		copy(rest.Usable, other.Usable)
		Exclude(s.g, p, kind, rest.Usable)
		second = inner.Lightest(&rest, nil)
		if second != nil {
			first = p
		}
		trials++
		gaveUp = inner.gaveUp || rest.BackDepth > 0 && inner.work > hardLabels
		return first == nil && trials < pairTrials && !gaveUp
	})
	s.work += inner.work
	return first, second, !complete
}

// LightestPair finds the two disjoint paths of least weight in all, with no regard to the
// query's limits or to SRLGs. No pair that keeps those is lighter.
func (s *Searcher) LightestPair(q *Query, kind Disjointness, weight []int64) (first, second network.Path) {
	return s.suurballe(q, kind == NodeDisjoint, weight)
}

// suurballe finds the two disjoint paths of least weight in all, or with nil of the fewest hops,
// ignoring limits and SRLGs: a shortest path, then an augmenting path that may undo parts of it.
func (s *Searcher) suurballe(q *Query, nodeDisjoint bool, weight []int64) (first, second network.Path) {
	taken := make([]bool, s.g.NumArcs())
	shortest := s.Lightest(&Query{From: q.From, To: q.To, Usable: q.Usable}, weight)
	for _, a := range shortest {
		taken[a] = true
	}
	augmented := s.augment(q, shortest, nodeDisjoint, weight, taken)
	if !augmented {
		return nil, nil
	}
	walk := func() (p network.Path) {
		for at := q.From; at != q.To; {
			out := s.g.Out(at)
			a := out[slices.IndexFunc(out, func(a network.Arc) bool { return taken[a] })]
			p, taken[a], at = append(p, a), false, s.g.Head[a]
		}
		return p
	}
	return walk(), walk()
}

// augment runs Bellman-Ford on the residual graph of p, in which node n is split
// into an entrance 2n and an exit 2n+1, and flips taken along the path found.
func (s *Searcher) augment(q *Query, p network.Path, nodeDisjoint bool, weight []int64, taken []bool) bool {
	weigh := func(a network.Arc) int64 {
		if weight == nil {
			return 1
		}
		return weight[a]
	}
	type state struct {
		length int64
		parent int
		arc    network.Arc
	}
	states := slices.Repeat([]state{{length: math.MaxInt64}}, 2*s.g.NumNodes())
	entered := slices.Repeat([]network.Arc{network.NoArc}, s.g.NumNodes())
	for _, a := range p {
		entered[s.g.Head[a]] = a
	}
	start, goal := 2*int(q.From)+1, 2*int(q.To)
	states[start].length = 0
	queue := []int{start}
	for ; len(queue) > 0; queue = queue[1:] {
		at, n := queue[0], network.Node(queue[0]/2)
		relax := func(to int, length int64, a network.Arc) {
			length += states[at].length
			if length < states[to].length {
				states[to], queue = state{length, at, a}, append(queue, to)
			}
		}
		back := entered[n]
		if at%2 == 0 {
			if back == network.NoArc || !nodeDisjoint {
				relax(at+1, 0, network.NoArc)
			}
			if back != network.NoArc {
				relax(2*int(s.g.Tail[back])+1, -weigh(back), back)
			}
			continue
		}
		if back != network.NoArc {
			relax(at-1, 0, network.NoArc)
		}
		for _, a := range s.g.Out(n) {
			if q.Usable[a] && !taken[a] {
				relax(2*int(s.g.Head[a]), weigh(a), a)
			}
		}
	}
	if states[goal].length == math.MaxInt64 {
		return false
	}
	for at := goal; at != start; at = states[at].parent {
		if a := states[at].arc; a != network.NoArc {
			taken[a] = !taken[a]
		}
	}
	return true
}
