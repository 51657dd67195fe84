// Package network is the immutable graph that every other package works on:
// dense integer ids, flat arrays, and parallel links as an ordinary case.
//
// A link is what an operator names. An arc is one direction of a link, and is
// what has a capacity and what a path is made of. Arcs are numbered in link
// order, the forward direction first.
package network

import (
	"fmt"
	"slices"
	"time"
)

// MaxBandwidth is the largest capacity or demand, 1 Pbit/s.
const MaxBandwidth int64 = 1e15

// MaxLinks keeps the capacity across any cut within an int64.
const MaxLinks = 8000

// Node indexes Graph.Nodes.
type Node int32

// NoNode stands where there is no node.
const NoNode Node = -1

// Arc indexes the per-arc slices of a Graph.
type Arc int32

// NoArc stands where there is no arc.
const NoArc Arc = -1

// State says whether a link or node carries traffic. A larger value is worse.
type State uint8

// The states of a link or node.
const (
	Up       State = iota
	Draining       // keeps what it carries and takes nothing new
	Down
)

// NodeSpec describes a node. Its state extends to all of its links.
type NodeSpec struct {
	Name  string
	State State
	SID   uint32 // its prefix segment's label; none if zero
}

// LinkSpec describes a link.
type LinkSpec struct {
	Name     string
	From, To string
	Capacity int64 // bit/s in each direction
	Delay    time.Duration
	Metric   int64 // 1 if zero
	OneWay   bool
	State    State
	Colors   []string
	SRLGs    []uint32
	// ForwardSID and ReverseSID are the labels of its adjacency segments; none if zero.
	ForwardSID, ReverseSID uint32
}

// Graph is a directed multigraph. Nothing may change it after New.
type Graph struct {
	Nodes []NodeSpec
	Links []LinkSpec

	// These are indexed by Arc.
	Tail, Head []Node
	Link       []int32 // index into Links
	Capacity   []int64
	Delay      []time.Duration
	Metric     []int64
	State      []State // the worst of the link and its two ends

	igp      *Graph // nil unless WithIGP made this graph
	out, in  [][]Arc
	nodes    map[string]Node
	firstArc map[string]Arc
}

// New builds a graph. Arcs that are not up are part of it; callers consult State.
func New(nodes []NodeSpec, links []LinkSpec) (*Graph, error) {
	if len(links) > MaxLinks {
		return nil, fmt.Errorf("%d links are more than the limit of %d", len(links), MaxLinks)
	}
	g := &Graph{
		Nodes:    nodes,
		Links:    links,
		nodes:    make(map[string]Node, len(nodes)),
		firstArc: make(map[string]Arc, len(links)),
	}
	for i, n := range nodes {
		if _, taken := g.nodes[n.Name]; taken {
			return nil, fmt.Errorf("node %q is listed twice", n.Name)
		}
		g.nodes[n.Name] = Node(i)
	}
	for i := range links {
		if err := g.addLink(i); err != nil {
			return nil, fmt.Errorf("link %q %w", links[i].Name, err)
		}
	}
	g.out = GroupByNode(g, len(g.Tail), func(a Arc) Node { return g.Tail[a] })
	g.in = GroupByNode(g, len(g.Head), func(a Arc) Node { return g.Head[a] })
	return g, nil
}

func (g *Graph) addLink(i int) error {
	l := &g.Links[i]
	from, hasFrom := g.nodes[l.From]
	to, hasTo := g.nodes[l.To]
	_, taken := g.firstArc[l.Name]
	switch {
	case taken:
		return fmt.Errorf("is listed twice, as link %d", i)
	case !hasFrom:
		return fmt.Errorf("starts at the unknown node %q", l.From)
	case !hasTo:
		return fmt.Errorf("ends at the unknown node %q", l.To)
	case from == to:
		return fmt.Errorf("joins %q to itself", l.From)
	case l.Capacity < 0 || l.Capacity > MaxBandwidth:
		return fmt.Errorf("has a capacity of %d bit/s, outside 0 to 1P", l.Capacity)
	case l.Delay < 0 || l.Metric < 0:
		return fmt.Errorf("has a negative delay (%v) or metric (%d)", l.Delay, l.Metric)
	}
	g.firstArc[l.Name] = Arc(len(g.Tail))
	g.addArc(i, from, to)
	if !l.OneWay {
		g.addArc(i, to, from)
	}
	return nil
}

func (g *Graph) addArc(link int, tail, head Node) {
	l := &g.Links[link]
	g.Tail = append(g.Tail, tail)
	g.Head = append(g.Head, head)
	g.Link = append(g.Link, int32(link))
	g.Capacity = append(g.Capacity, l.Capacity)
	g.Delay = append(g.Delay, l.Delay)
	g.Metric = append(g.Metric, max(l.Metric, 1))
	g.State = append(g.State, max(l.State, g.Nodes[tail].State, g.Nodes[head].State))
}

// GroupByNode lists, for each node of g, the numbers below count that belong to it. The lists are
// in rising order and share one block of memory.
func GroupByNode[I ~int32](g *Graph, count int, nodeOf func(I) Node) [][]I {
	sizes := make([]int, len(g.Nodes))
	for i := range I(count) {
		sizes[nodeOf(i)]++
	}
	lists, block := make([][]I, len(g.Nodes)), make([]I, count)
	for n, size := range sizes {
		lists[n], block = block[:0:size], block[size:]
	}
	for i := range I(count) {
		n := nodeOf(i)
		lists[n] = append(lists[n], i)
	}
	return lists
}

// UpCapacity is the capacity by arc, and zero where an arc is not up.
func (g *Graph) UpCapacity() []int64 {
	capacity := make([]int64, g.NumArcs())
	for a, state := range g.State {
		if state == Up {
			capacity[a] = g.Capacity[a]
		}
	}
	return capacity
}

// Reversed returns a view of g in which every arc keeps its number and runs the other way.
func (g *Graph) Reversed() *Graph {
	r := *g
	r.Tail, r.Head, r.out, r.in = g.Head, g.Tail, g.in, g.out
	return &r
}

// NumNodes counts the nodes.
func (g *Graph) NumNodes() int { return len(g.Nodes) }

// NumArcs counts the arcs.
func (g *Graph) NumArcs() int { return len(g.Tail) }

// Out lists the arcs that leave n, in arc order.
func (g *Graph) Out(n Node) []Arc { return g.out[n] }

// In lists the arcs that enter n, in arc order.
func (g *Graph) In(n Node) []Arc { return g.in[n] }

// Node finds a node by name.
func (g *Graph) Node(name string) (Node, bool) {
	n, ok := g.nodes[name]
	return n, ok
}

// HasLink reports whether a link has this name.
func (g *Graph) HasLink(name string) bool {
	_, found := g.firstArc[name]
	return found
}

// LinkOf returns the link that a is a direction of.
func (g *Graph) LinkOf(a Arc) *LinkSpec { return &g.Links[g.Link[a]] }

// Reverse returns the other direction of a's link, or NoArc if it has none.
func (g *Graph) Reverse(a Arc) Arc {
	switch {
	case a > 0 && g.Link[a-1] == g.Link[a]:
		return a - 1
	case int(a)+1 < len(g.Link) && g.Link[a+1] == g.Link[a]:
		return a + 1
	}
	return NoArc
}

// Back returns the way back over the links of p, or nil if one of them is one-way.
func (g *Graph) Back(p Path) Path {
	var back Path
	for _, a := range slices.Backward(p) {
		if g.Reverse(a) == NoArc {
			return nil
		}
		back = append(back, g.Reverse(a))
	}
	return back
}

// Forward reports whether a runs from its link's From to its To.
func (g *Graph) Forward(a Arc) bool { return a == 0 || g.Link[a-1] != g.Link[a] }

// AdjacencySID returns the label that forces a, or zero if there is none.
func (g *Graph) AdjacencySID(a Arc) uint32 {
	if g.Forward(a) {
		return g.LinkOf(a).ForwardSID
	}
	return g.LinkOf(a).ReverseSID
}

// ArcName identifies an arc across versions of a topology.
type ArcName struct{ Link, From, To string }

// Name returns the lasting name of a.
func (g *Graph) Name(a Arc) ArcName {
	return ArcName{g.LinkOf(a).Name, g.Nodes[g.Tail[a]].Name, g.Nodes[g.Head[a]].Name}
}

// Arc finds an arc by name.
func (g *Graph) Arc(name ArcName) (Arc, bool) {
	if first, ok := g.firstArc[name.Link]; ok {
		for _, a := range [2]Arc{first, g.Reverse(first)} {
			if a != NoArc && g.Name(a) == name {
				return a, true
			}
		}
	}
	return NoArc, false
}

// Path is a walk from an ingress to an egress. Paths are shared, never changed.
type Path []Arc

// Sum adds up a figure that is given by arc.
func (p Path) Sum(byArc []int64) (total int64) {
	for _, a := range p {
		total += byArc[a]
	}
	return total
}

// PathDelay sums the delays along p.
func (g *Graph) PathDelay(p Path) time.Duration {
	var sum time.Duration
	for _, a := range p {
		sum += g.Delay[a]
	}
	return sum
}
