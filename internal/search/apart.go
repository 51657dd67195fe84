package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Paths with different ends are apart if they share no link and, by the kind, no SRLG or no
// node. As in RFC 8800, a node that is an end of both does not count.

// CloseNode clears, in usable, the arcs that enter a node.
func CloseNode(g *network.Graph, n network.Node, usable []bool) {
	for _, a := range g.In(n) {
		usable[a] = false
	}
}

// KeepApart narrows a query to the paths that are apart from p.
func KeepApart(g *network.Graph, q *Query, p network.Path, kind Disjointness) {
	if kind != NodeDisjoint {
		Exclude(g, p, kind, q.Usable)
		return
	}
	Exclude(g, p, LinkDisjoint, q.Usable)
	for i, n := range nodesOf(g, p) {
		if (i == 0 || i == len(p)) && (n == q.From || n == q.To) {
			continue
		}
		CloseNode(g, n, q.Usable)
		for _, a := range g.Out(n) {
			q.Usable[a] = false
		}
	}
}

// AreApart reports whether two paths are apart.
func AreApart(g *network.Graph, p, q network.Path, kind Disjointness) bool {
	if kind != NodeDisjoint {
		return AreDisjoint(g, p, q, kind)
	}
	theirs := nodesOf(g, q)
	for i, n := range nodesOf(g, p) {
		j := slices.Index(theirs, n)
		if endOfBoth := (i == 0 || i == len(p)) && (j == 0 || j == len(q)); j >= 0 && !endOfBoth {
			return false
		}
	}
	return AreDisjoint(g, p, q, LinkDisjoint)
}

// LeaveRoomFor narrows a query to the arcs that a path may use if it is to be apart from some answer
// to another query. It takes away each link, node and SRLG that the other cannot do without.
func (s *Searcher) LeaveRoomFor(q, other *Query, kind Disjointness) {
	without := Query{From: other.From, To: other.To, Usable: slices.Clone(other.Usable)}
	leave := func(closeRisk func(usable []bool)) {
		copy(without.Usable, other.Usable)
		closeRisk(without.Usable)
		if !s.Reach(&without).Has(other.To) {
			closeRisk(q.Usable)
		}
	}
	for _, a := range s.Lightest(&without, nil) {
		leave(func(usable []bool) { Exclude(s.g, network.Path{a}, LinkDisjoint, usable) })
		if n := s.g.Head[a]; kind == NodeDisjoint && (n != other.To || n != q.From && n != q.To) {
			leave(func(usable []bool) { CloseNode(s.g, n, usable) })
		}
		for i, groups := 0, s.g.LinkOf(a).SRLGs; kind == SRLGDisjoint && i < len(groups); i++ {
			leave(func(usable []bool) { excludeGroups(s.g, groups[i:i+1], usable) })
		}
	}
}

func nodesOf(g *network.Graph, p network.Path) []network.Node {
	nodes := []network.Node{g.Tail[p[0]]}
	for _, a := range p {
		nodes = append(nodes, g.Head[a])
	}
	return nodes
}
