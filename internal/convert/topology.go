package convert

import (
	"fmt"
	"time"

	"k8s.io/apimachinery/pkg/util/validation/field"
	"k8s.io/utils/ptr"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const (
	maxLinkDelay    = time.Hour
	defaultMaxMoves = 100
)

var states = map[v1alpha1.State]network.State{v1alpha1.StateDraining: network.Draining, v1alpha1.StateDown: network.Down}

// Network converts a Topology. The result is nil if there is any fault.
func Network(t *v1alpha1.Topology) (*ted.Network, field.ErrorList) {
	var c checker
	net := &ted.Network{Graph: c.graph(&t.Spec), Policy: c.policy(&t.Spec.Routing)}
	if net.Graph == nil {
		return nil, c.faults
	}
	c.routers(&t.Spec)
	if r := t.Spec.RouterRequests; r != nil && r.DefaultBandwidth != "" {
		c.bandwidth(specPath.Child("routerRequests", "defaultBandwidth"), r.DefaultBandwidth)
	}
	c.discovery(&t.Spec)
	c.duration(specPath.Child("orphanGracePeriod"), t.Spec.OrphanGracePeriod, 0)
	net.Depths = map[network.Node]int{}
	for i, n := range t.Spec.Nodes {
		if n.MaxSIDDepth > 0 && n.PathSetup != v1alpha1.PathSetupRSVP {
			net.Depths[network.Node(i)] = int(n.MaxSIDDepth)
		}
	}
	seen := map[[2]string]bool{}
	for i, p := range t.Spec.Pairs {
		at := specPath.Child("pairs").Index(i)
		if seen[[2]string{p.Ingress, p.Egress}] {
			c.faults = append(c.faults, field.Duplicate(at, p.Ingress+" to "+p.Egress))
		}
		if p.Ingress == p.Egress {
			c.invalid(at.Child("egress"), p.Egress, "must differ from ingress")
		}
		seen[[2]string{p.Ingress, p.Egress}] = true
		net.Pairs = append(net.Pairs, routing.Pair{
			Ingress: c.node(at.Child("ingress"), net.Graph, p.Ingress),
			Egress:  c.node(at.Child("egress"), net.Graph, p.Egress),
			Weight:  ptr.Deref(p.Weight, 1),
		})
	}
	if len(c.faults) > 0 {
		return nil, c.faults
	}
	return net, nil
}

func (c *checker) graph(spec *v1alpha1.TopologySpec) *network.Graph {
	nodes, known := make([]network.NodeSpec, len(spec.Nodes)), make(map[string]bool, len(spec.Nodes))
	for i, n := range spec.Nodes {
		nodes[i], known[n.Name] = network.NodeSpec{Name: n.Name, State: states[n.State], SID: uint32(n.NodeSID)}, true
	}
	links := make([]network.LinkSpec, len(spec.Links))
	for i, l := range spec.Links {
		at := specPath.Child("links").Index(i)
		for _, end := range [][2]string{{"from", l.From}, {"to", l.To}} {
			if !known[end[1]] {
				c.invalid(at.Child(end[0]), end[1], fmt.Sprintf("link %q names a node that is not in spec.nodes", l.Name))
			}
		}
		links[i] = network.LinkSpec{
			Name: l.Name, From: l.From, To: l.To, Metric: l.Metric, Colors: l.Colors,
			Capacity:   c.bandwidth(at.Child("capacity"), l.Capacity),
			Delay:      c.duration(at.Child("delay"), l.Delay, 0),
			OneWay:     l.Direction == v1alpha1.DirectionForward,
			State:      states[l.State],
			ForwardSID: uint32(l.ForwardSID), ReverseSID: uint32(l.ReverseSID),
		}
		if links[i].Delay > maxLinkDelay {
			c.invalid(at.Child("delay"), string(l.Delay), "must be at most 1h")
		}
		for _, group := range l.SRLGs {
			links[i].SRLGs = append(links[i].SRLGs, uint32(group))
		}
	}
	if len(c.faults) > 0 {
		return nil
	}
	g, err := network.New(nodes, links)
	if err != nil {
		c.invalid(specPath, field.OmitValueType{}, err.Error())
	}
	return g
}
