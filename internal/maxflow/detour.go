package maxflow

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
)

// detours is the state of a search for the widest path in the residual graph.
type detours struct {
	// By node: the widest path found so far, as its width and its last step.
	width []int64
	from  []network.Node
	over  []edge
}

// widestDetour finds the residual path whose narrowest edge is widest, and returns that width, or 0 if there is no path.
// It is Dijkstra's algorithm. The frontier is a plain list, since most nodes are as wide as the one before and can be taken at once.
func (s *Solver) widestDetour(from, to network.Node) int64 {
	d := &s.detours
	clear(d.width)
	d.width[from] = math.MaxInt64
	frontier, reached := append(s.queue[:0], from), d.width[from]
	for len(frontier) > 0 {
		best := 0
		for i := 1; i < len(frontier) && d.width[frontier[best]] < reached; i++ {
			if d.width[frontier[i]] > d.width[frontier[best]] {
				best = i
			}
		}
		at := frontier[best]
		frontier, reached = append(frontier[:best], frontier[best+1:]...), d.width[at]
		if d.width[to] >= reached {
			break
		}
		for _, e := range s.edges[at] {
			if width := min(reached, s.residual(e)); width > d.width[e.to] {
				if d.width[e.to] == 0 {
					frontier = append(frontier, e.to)
				}
				d.width[e.to], d.from[e.to], d.over[e.to] = width, at, e
			}
		}
	}
	s.queue = frontier
	return d.width[to]
}

// pushAlongDetour sends flow along the path that widestDetour has just found.
func (s *Solver) pushAlongDetour(from, to network.Node, flow int64) {
	for at := to; at != from; at = s.detours.from[at] {
		if e := s.detours.over[at]; e.forward {
			s.on[e.arc] += flow
		} else {
			s.on[e.arc] -= flow
		}
	}
}
