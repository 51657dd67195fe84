// Package maxflow keeps maximum flows up to date as capacities change, and
// finds the arcs of their minimum cuts. It knows nothing of LSPs.
package maxflow

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Flow is a flow between two different nodes.
type Flow struct {
	Source, Sink network.Node
	On           []int64 // by arc
}

// edge is an arc of the residual graph: an arc itself, or the undoing of its flow.
type edge struct {
	to      network.Node
	arc     network.Arc
	forward bool
}

// Solver holds the working memory for flows on one graph. It serves one goroutine.
type Solver struct {
	g     *network.Graph
	edges [][]edge // by node

	on, capacity []int64 // those of the call in progress
	level, next  []int32
	queue        []network.Node
	components   components
	detours      detours
}

// New returns a Solver for g.
func New(g *network.Graph) *Solver {
	n := g.NumNodes()
	s := &Solver{g: g, edges: make([][]edge, n), level: make([]int32, n), next: make([]int32, n)}
	block := make([]edge, 0, 2*g.NumArcs())
	for v := range network.Node(n) {
		start := len(block)
		for _, a := range g.Out(v) {
			block = append(block, edge{g.Head[a], a, true})
		}
		for _, a := range g.In(v) {
			block = append(block, edge{g.Tail[a], a, false})
		}
		s.edges[v] = block[start:]
	}
	s.components.order, s.components.id = make([]int32, n), make([]int32, n)
	s.detours.width, s.detours.from, s.detours.over = make([]int64, n), make([]network.Node, n), make([]edge, n)
	return s
}

// NewFlow returns the empty flow.
func (s *Solver) NewFlow(source, sink network.Node) *Flow {
	return &Flow{source, sink, make([]int64, s.g.NumArcs())}
}

// Maximize makes f a maximum flow under these capacities. It starts from what f
// holds, so it is cheap when few of them have changed.
func (s *Solver) Maximize(f *Flow, capacity []int64) {
	s.on, s.capacity = f.On, capacity
	for a, on := range f.On {
		if on <= capacity[a] {
			continue
		}
		// Send the excess round the arc, and give back what has no way round.
		excess, tail, head := on-capacity[a], s.g.Tail[a], s.g.Head[a]
		f.On[a] = capacity[a]
		excess -= s.push(tail, head, excess)
		if excess > 0 {
			s.push(tail, f.Source, excess)
			s.push(f.Sink, head, excess)
		}
	}
	s.push(f.Source, f.Sink, math.MaxInt64)
}

// Value is how much f carries from its source to its sink.
func (s *Solver) Value(f *Flow) (value int64) {
	for _, e := range s.edges[f.Source] {
		if e.forward {
			value += f.On[e.arc]
		} else {
			value -= f.On[e.arc]
		}
	}
	return value
}

// Bypass tries to move enough of f round an arc to leave it short of its capacity.
// If f was maximum before that capacity fell, success means that it still is, and
// that the minimum cuts are the same: every cut through the arc has room to spare.
func (s *Solver) Bypass(f *Flow, capacity []int64, a network.Arc) bool {
	s.on, s.capacity = f.On, capacity
	if capacity[a] == 0 || f.On[a] < capacity[a] {
		return f.On[a] < capacity[a]
	}
	// An arc that is left all but full would be back after its next reservation, so a wide detour is better.
	tail, head, excess := s.g.Tail[a], s.g.Head[a], f.On[a]-capacity[a]+1
	if width := s.widestDetour(tail, head); width >= excess {
		moved := min(f.On[a], excess+(width-excess)/2)
		s.pushAlongDetour(tail, head, moved)
		f.On[a] -= moved
	} else if width > 0 {
		f.On[a] -= s.push(tail, head, excess)
	}
	return f.On[a] < capacity[a]
}

func (s *Solver) residual(e edge) int64 {
	if e.forward {
		return s.capacity[e.arc] - s.on[e.arc]
	}
	return s.on[e.arc]
}

// push sends up to limit through the residual graph by Dinic's algorithm, and
// returns how much went.
func (s *Solver) push(from, to network.Node, limit int64) (sent int64) {
	for from != to && sent < limit && s.layer(from, to) {
		clear(s.next)
		sent += s.descend(from, to, limit-sent)
	}
	return sent
}

func (s *Solver) layer(from, to network.Node) bool {
	clear(s.level)
	s.level[from] = 1
	s.queue = append(s.queue[:0], from)
	for i := 0; i < len(s.queue); i++ {
		at := s.queue[i]
		for _, e := range s.edges[at] {
			if s.level[e.to] == 0 && s.residual(e) > 0 {
				s.level[e.to] = s.level[at] + 1
				if e.to == to {
					return true
				}
				s.queue = append(s.queue, e.to)
			}
		}
	}
	return false
}

func (s *Solver) descend(at, to network.Node, limit int64) (sent int64) {
	if at == to {
		return limit
	}
	if s.level[at] >= s.level[to] {
		return 0
	}
	for edges := s.edges[at]; int(s.next[at]) < len(edges); s.next[at]++ {
		e := edges[s.next[at]]
		if s.level[e.to] != s.level[at]+1 || s.residual(e) <= 0 {
			continue
		}
		went := s.descend(e.to, to, min(limit-sent, s.residual(e)))
		if e.forward {
			s.on[e.arc] += went
		} else {
			s.on[e.arc] -= went
		}
		sent += went
		if sent == limit {
			break
		}
	}
	return sent
}
