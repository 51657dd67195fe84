package report

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"maps"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
)

// Network is a topology as the page draws it. Nothing changes it once it is made.
type Network struct {
	Admission string `json:"admission,omitempty"`
	Algorithm string `json:"algorithm,omitempty"`
	// Shape is the same for two networks that number their nodes and arcs alike.
	// A leg is a list of arc numbers, so it means something only under one Shape.
	Shape string `json:"shape"`
	// Inferred says that the network is only what some LSPs' paths reveal, without capacities.
	Inferred bool   `json:"inferred,omitempty"`
	Nodes    []Node `json:"nodes"`
	Links    []Link `json:"links"`
	Arcs     []Arc  `json:"arcs"`

	graph     *network.Graph
	places    map[string]place
	allocates bool // whether the admission divides capacity among classes
}

// Node is a router and its place on the page.
type Node struct {
	Name    string  `json:"name"`
	X       float64 `json:"x"`
	Y       float64 `json:"y"`
	State   string  `json:"state"`
	Located bool    `json:"located"`
}

// Link is a link and its state. Delay is in nanoseconds.
type Link struct {
	Name     string `json:"name"`
	Capacity int64  `json:"capacity"`
	Delay    int64  `json:"delay"`
	LinkState
	Colors []string `json:"colors,omitempty"`
	SRLGs  []uint32 `json:"srlgs,omitempty"`
}

// Arc is one direction of a link.
type Arc struct {
	Link int32        `json:"link"`
	From network.Node `json:"from"`
	To   network.Node `json:"to"`
}

// Draw lays a Topology out. Nodes keep the places that they had in previous, which may be nil.
func Draw(t *v1alpha1.Topology, previous *Network) (*Network, error) {
	net, faults := convert.Network(t)
	if net == nil {
		return nil, faults.ToAggregate()
	}
	n := newNetwork(net.Graph, t.Spec.Nodes, previous)
	n.Admission, n.Algorithm = net.Policy.Admission, cmp.Or(net.Policy.Algorithm, "Auto")
	n.allocates = admission.KindOf(net.Policy.Admission).NeedsProfile
	for i, state := range LinkStates(t) {
		n.Links[i].LinkState = state
	}
	return n, nil
}

// Infer draws what the requests' ends and paths reveal, for a user who may not read their Topology.
func Infer(requests []*v1alpha1.LSPRequest, previous *Network) (*Network, error) {
	nodes, links := map[string]network.NodeSpec{}, map[string]network.LinkSpec{}
	addNodes := func(names ...string) {
		for _, name := range names {
			nodes[name] = network.NodeSpec{Name: name}
		}
	}
	for _, r := range requests {
		addNodes(r.Spec.Ingress, r.Spec.Egress)
		for _, leg := range HeldLegs(r) {
			addNodes(leg.Route.Nodes...)
			for i := range leg.Route.Links {
				hop := leg.Route.Hop(i)
				links[hop.Link] = network.LinkSpec{Name: hop.Link, From: min(hop.From, hop.To), To: max(hop.From, hop.To)}
			}
		}
	}
	g, err := network.New(valuesByKey(nodes), valuesByKey(links))
	if err != nil {
		return nil, err
	}
	n := newNetwork(g, make([]v1alpha1.Node, len(nodes)), previous)
	n.Inferred = true
	return n, nil
}

func valuesByKey[T any](m map[string]T) (values []T) {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		values = append(values, m[key])
	}
	return values
}

func newNetwork(g *network.Graph, nodes []v1alpha1.Node, previous *Network) *Network {
	n := &Network{Nodes: []Node{}, Links: []Link{}, Arcs: []Arc{}, graph: g, places: map[string]place{}}
	round := func(v float64) float64 { return math.Round(v*1e6) / 1e6 }
	shape := fnv.New64a()
	for i, at := range layOutAgain(g, nodes, cmp.Or(previous, &Network{}).places) {
		spec := g.Nodes[i]
		n.places[spec.Name] = place{at, coordinatesOf(nodes[i])}
		n.Nodes = append(n.Nodes, Node{spec.Name, round(real(at)), round(imag(at)), stateNames[spec.State], isLocated(nodes[i])})
		fmt.Fprintf(shape, "%q", spec.Name)
	}
	for _, l := range g.Links {
		n.Links = append(n.Links, Link{l.Name, l.Capacity, int64(l.Delay), LinkState{State: stateNames[l.State]}, l.Colors, l.SRLGs})
	}
	for a := range network.Arc(g.NumArcs()) {
		n.Arcs = append(n.Arcs, Arc{g.Link[a], g.Tail[a], g.Head[a]})
		fmt.Fprintf(shape, "%q %d %d", g.LinkOf(a).Name, g.Tail[a], g.Head[a])
	}
	n.Shape = fmt.Sprintf("%x", shape.Sum64())
	return n
}
