package network

import (
	"cmp"
	"maps"
	"slices"
)

// IGP says how the routers' own shortest-path routing differs from a graph. It has no
// bearing on which arcs an LSP may use, but it decides where a node SID leads.
type IGP struct {
	// Up names the links that the routers use, whatever their state in the graph.
	Up map[string]bool
	// Metrics holds a link's cost forwards and backwards. Zero stands for the graph's.
	Metrics map[string][2]int64
	// Others are one-way links that the graph lacks. Their ends need not be among its nodes.
	Others []LinkSpec
}

// IGP is the graph on which the routers find shortest paths. The nodes and arcs of g have the
// same numbers in it, and others may follow them.
func (g *Graph) IGP() *Graph { return cmp.Or(g.igp, g) }

// WithIGP returns a graph that is g in all but its IGP.
func (g *Graph) WithIGP(differences *IGP) *Graph {
	igp := &Graph{Nodes: slices.Clone(g.Nodes), Links: slices.Concat(g.Links, differences.Others), nodes: maps.Clone(g.nodes)}
	for a := range Arc(g.NumArcs()) {
		igp.addArc(int(g.Link[a]), g.Tail[a], g.Head[a])
		name, direction := g.LinkOf(a).Name, 1
		if g.Forward(a) {
			direction = 0
		}
		igp.Metric[a] = cmp.Or(differences.Metrics[name][direction], g.Metric[a])
		if differences.Up[name] {
			igp.State[a] = Up
		}
	}
	for i, l := range differences.Others {
		igp.addArc(len(g.Links)+i, igp.findOrAddNode(l.From), igp.findOrAddNode(l.To))
		igp.State[len(igp.State)-1] = Up
	}
	igp.out = GroupByNode(igp, igp.NumArcs(), func(a Arc) Node { return igp.Tail[a] })
	igp.in = GroupByNode(igp, igp.NumArcs(), func(a Arc) Node { return igp.Head[a] })
	seen := *g
	seen.igp = igp
	return &seen
}

func (g *Graph) findOrAddNode(name string) Node {
	if _, known := g.nodes[name]; !known {
		g.nodes[name], g.Nodes = Node(len(g.Nodes)), append(g.Nodes, NodeSpec{Name: name})
	}
	return g.nodes[name]
}
