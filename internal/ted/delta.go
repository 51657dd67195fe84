package ted

import (
	"reflect"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Delta is how one version of a network differs from the one before.
type Delta struct {
	// Whole says that the nodes and arcs are numbered differently, or that the rules
	// have changed. Nothing that was worked out on the old network can be kept then.
	Whole bool
	// Arcs are those whose state, capacity or any other attribute has changed.
	Arcs []network.Arc
	// Ingresses are the nodes whose maximum SID depth has changed.
	Ingresses map[network.Node]bool
}

// Diff compares two networks, of which the first may be nil. Its cost goes by their links.
func Diff(old, now *Network) Delta {
	if old == nil || !sameShape(old.Graph, now.Graph) || !slices.Equal(old.Pairs, now.Pairs) || !reflect.DeepEqual(old.Policy, now.Policy) {
		return Delta{Whole: true}
	}
	d, g := Delta{Ingresses: map[network.Node]bool{}}, now.Graph
	for a := network.Arc(0); g != old.Graph && int(a) < g.NumArcs(); a++ {
		if g.State[a] != old.Graph.State[a] || !reflect.DeepEqual(g.LinkOf(a), old.Graph.LinkOf(a)) {
			d.Arcs = append(d.Arcs, a)
		}
	}
	for n := range network.Node(g.NumNodes()) {
		if old.Depths[n] != now.Depths[n] {
			d.Ingresses[n] = true
		}
	}
	return d
}

func sameShape(a, b *network.Graph) bool {
	return a == b || slices.Equal(a.Tail, b.Tail) && slices.Equal(a.Head, b.Head) && slices.Equal(a.Link, b.Link) &&
		slices.EqualFunc(a.Nodes, b.Nodes, func(m, n network.NodeSpec) bool { return m.Name == n.Name }) &&
		slices.EqualFunc(a.Links, b.Links, func(k, l network.LinkSpec) bool { return k.Name == l.Name })
}
