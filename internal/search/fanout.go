package search

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Fanout holds the lightest paths from one ingress to every node, with no regard to limits.
// It serves many LSPs for the price of one search. The zero value is ready for Grow.
type Fanout struct {
	g    *network.Graph
	root network.Node
	side
	generation uint64
}

// Grow finds the paths from root over the usable arcs. Weights are by arc and not negative.
func (f *Fanout) Grow(g *network.Graph, root network.Node, usable []bool, weight []int64) {
	if f.g != g {
		f.g, f.side = g, newSide(g.NumNodes())
	}
	f.root = root
	f.generation++
	f.start(root, f.generation)
	for len(f.open) > 0 {
		distance, at := f.open.Pop()
		if distance > f.distance[at] {
			continue
		}
		for _, a := range g.Out(network.Node(at)) {
			n, d := g.Head[a], distance+weight[a]
			if usable[a] && (f.seen[n] != f.generation || d < f.distance[n]) {
				f.distance[n], f.by[n], f.seen[n] = d, a, f.generation
				f.open.Push(d, int32(n))
			}
		}
	}
}

// Distance returns the weight of the path to a node, or false if there is none.
func (f *Fanout) Distance(to network.Node) (int64, bool) {
	return f.distance[to], f.seen[to] == f.generation
}

// Path returns the path to a node that has one.
func (f *Fanout) Path(to network.Node) network.Path {
	p := make(network.Path, 0, 8)
	for n := to; n != f.root; n = f.g.Tail[f.by[n]] {
		p = append(p, f.by[n])
	}
	slices.Reverse(p)
	return p
}
