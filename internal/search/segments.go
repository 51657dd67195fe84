package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// follows reports whether a is the last arc of the only shortest path from source to its head.
func (s *Searcher) follows(source network.Node, a network.Arc) bool {
	if s.igp[source] == nil {
		s.igp[source] = s.onlyShortest(source)
	}
	return s.igp[source][s.g.Head[a]] == a
}

// onlyShortest returns, by node, the last arc of the only shortest path by metric from source, or NoArc
// if there are several. That path is where a node SID sends a packet. The IGP still uses draining links.
func (s *Searcher) onlyShortest(source network.Node) []network.Arc {
	if igp := s.g.IGP(); igp != s.g {
		if s.inIGP == nil {
			s.inIGP = New(igp)
		}
		return s.inIGP.onlyShortest(source)
	}
	g, t, usable := s.g, newTree(s.g.NumNodes()), make([]bool, s.g.NumArcs())
	for a, state := range g.State {
		usable[a] = state != network.Down
	}
	t.reset(source)
	s.dijkstra(&t, g.Reversed(), &Query{To: source, Usable: usable}, g.Metric, everyNode)
	into := slices.Repeat([]network.Arc{network.NoArc}, g.NumNodes())
	for n, c := range t.cost {
		if c != unreached && c.hops > 0 {
			into[n] = t.next[n]
		}
	}
	for a, head := range g.Head {
		if usable[a] && into[head] != network.Arc(a) && t.cost[head].weight-g.Metric[a] == t.cost[g.Tail[a]].weight {
			into[head] = network.NoArc // a second shortest path ends here
		}
	}
	// A node beyond one with several shortest paths has several too.
	for n := range into {
		at := network.Node(n)
		for into[at] != network.NoArc {
			at = g.Tail[into[at]]
		}
		if at != source {
			into[n] = network.NoArc
		}
	}
	return into
}

// Segment is one label of a segment list.
type Segment struct {
	Label uint32
	// Last is the arc on which the segment ends. An adjacency segment is that arc
	// alone; a node segment is the only shortest path to its head.
	Last      network.Arc
	Adjacency bool
}

// Segments returns the shortest segment list that forces exactly p, or false if
// the SIDs for one are missing. A node SID stands for several hops, or for a hop
// that has no adjacency SID.
//
// Reaching as far as possible with each label is optimal, as every part of an
// only shortest path is one too.
func (s *Searcher) Segments(p network.Path) (list []Segment, ok bool) {
	g := s.g
	for len(p) > 0 {
		hops := 0
		for i := 0; i < len(p) && s.follows(g.Tail[p[0]], p[i]); i++ {
			if g.Nodes[g.Head[p[i]]].SID != 0 {
				hops = i + 1
			}
		}
		switch adjacency := g.AdjacencySID(p[0]); {
		case hops <= 1 && adjacency != 0:
			list, p = append(list, Segment{adjacency, p[0], true}), p[1:]
		case hops > 0:
			list, p = append(list, Segment{g.Nodes[g.Head[p[hops-1]]].SID, p[hops-1], false}), p[hops:]
		default:
			return nil, false
		}
	}
	return list, true
}

// Encodes reports whether at most depth labels can force p. Any path passes a depth of 0.
func (s *Searcher) Encodes(p network.Path, depth int) bool {
	if depth == 0 {
		return true
	}
	list, ok := s.Segments(p)
	return ok && len(list) <= depth
}

// stack is the segment list of a partial path: how many labels it has, and where
// the last began if that is a node segment that may yet grow.
type stack struct {
	labels int32
	open   bool
	anchor network.Node
}

// closes reports whether a partial path may end its last segment at n.
func (s *Searcher) closes(k stack, n network.Node) bool { return !k.open || s.g.Nodes[n].SID != 0 }

// stackDominates reports whether j, at n, can be extended in every way that k can with no more labels.
// With a label to spare, j can start a new segment where k continues its open one.
func (s *Searcher) stackDominates(j, k stack, n network.Node) bool {
	return j == k || j.labels < k.labels && (s.closes(j, n) || j.open == k.open && j.anchor == k.anchor)
}

// stacks appends to into each way in which k can go on over a within the depth.
func (s *Searcher) stacks(k stack, a network.Arc, depth int, into []stack) []stack {
	if k.open && s.follows(k.anchor, a) {
		into = append(into, k)
	}
	if tail := s.g.Tail[a]; int(k.labels) < depth && s.closes(k, tail) {
		if s.follows(tail, a) {
			into = append(into, stack{k.labels + 1, true, tail})
		}
		if s.g.AdjacencySID(a) != 0 {
			into = append(into, stack{labels: k.labels + 1})
		}
	}
	return into
}
