package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// OnlyShortest returns the path that a node SID stands for. It returns nil if
// the IGP leaves a packet a choice of shortest paths, or has none.
func (s *Searcher) OnlyShortest(from, target network.Node) (p network.Path) {
	g := s.g
	for at := target; at != from; at = g.Tail[p[len(p)-1]] {
		last := slices.IndexFunc(g.In(at), func(a network.Arc) bool { return s.follows(from, a) })
		if last < 0 {
			return nil
		}
		p = append(p, g.In(at)[last])
	}
	slices.Reverse(p)
	return p
}
