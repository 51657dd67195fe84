package maxflow

import "github.com/trunkline-te/trunkline/internal/network"

// components is the state of Tarjan's search for strongly connected components.
type components struct {
	order, id []int32 // by node; 0 until the search gets there
	stack     []network.Node
	visited   int32
}

// Critical appends to into the arcs with capacity that lie in some minimum cut,
// in arc order. The flow must be maximum; which maximum flow it is makes no difference.
//
// Such an arc is full, and the residual graph has no path from its tail to its
// head. Its flow gives a path the other way, so its ends are in different components.
func (s *Solver) Critical(f *Flow, capacity []int64, into []network.Arc) []network.Arc {
	s.on, s.capacity = f.On, capacity
	c := &s.components
	clear(c.order)
	clear(c.id)
	c.visited = 0
	for a, on := range f.On {
		if on == 0 || on < capacity[a] {
			continue
		}
		// A search from the head also reaches the tail.
		tail, head := s.g.Tail[a], s.g.Head[a]
		if c.order[head] == 0 {
			s.connect(head)
		}
		if c.id[tail] != c.id[head] {
			into = append(into, network.Arc(a))
		}
	}
	return into
}

func (s *Solver) connect(at network.Node) (low int32) {
	c := &s.components
	c.visited++
	c.order[at], low = c.visited, c.visited
	depth := len(c.stack)
	c.stack = append(c.stack, at)
	for _, e := range s.edges[at] {
		switch order := c.order[e.to]; {
		case order >= low || c.id[e.to] != 0 || s.residual(e) <= 0:
		case order == 0:
			low = min(low, s.connect(e.to))
		default:
			low = order
		}
	}
	if low == c.order[at] {
		for _, n := range c.stack[depth:] {
			c.id[n] = low
		}
		c.stack = c.stack[:depth]
	}
	return low
}
