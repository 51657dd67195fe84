package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Follow is the inverse of Segments: it returns the path that a packet with these
// labels takes from a node. It returns nil if a label is unknown, or if a node
// SID leaves the packet a choice of shortest paths.
func (s *Searcher) Follow(from network.Node, labels []uint32) (p network.Path) {
	for _, label := range labels {
		stretch := s.stretch(from, label)
		if len(stretch) == 0 {
			return nil
		}
		p, from = append(p, stretch...), s.g.Head[stretch[len(stretch)-1]]
	}
	return p
}

// stretch is the part of a path that one label stands for.
func (s *Searcher) stretch(from network.Node, label uint32) (p network.Path) {
	g := s.g
	if label == 0 {
		return nil
	}
	for _, a := range g.Out(from) {
		if g.AdjacencySID(a) == label {
			return network.Path{a}
		}
	}
	target := slices.IndexFunc(g.Nodes, func(n network.NodeSpec) bool { return n.SID == label })
	if target < 0 {
		return nil
	}
	for at := network.Node(target); at != from; at = g.Tail[p[len(p)-1]] {
		last := slices.IndexFunc(g.In(at), func(a network.Arc) bool { return s.follows(from, a) })
		if last < 0 {
			return nil
		}
		p = append(p, g.In(at)[last])
	}
	slices.Reverse(p)
	return p
}
