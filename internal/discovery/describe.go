package discovery

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// maxName leaves room for a number after a node's name, and for two such names in a link's.
const maxName = 120

// Options are the choices that a network leaves open.
type Options struct {
	// Capacity is for new links that advertise no bandwidth, in bit/s.
	Capacity int64
	// AllAdjacencySIDs also writes the labels that a router chooses anew when it restarts. A spec
	// without discovery always gets them. One with it is better off learning them.
	AllAdjacencySIDs bool
}

// Report says what Describe did.
type Report struct {
	// Changes name each node and link that was added, and each value that was replaced.
	Changes  []string
	Warnings []string
}

type describer struct {
	Options
	Report
	spec    *v1alpha1.TopologySpec
	network *linkstate.Network
	// labels holds the name that each router would get as a new node.
	labels map[*linkstate.Router]string
}

// Describe brings a spec up to date with a network. The spec may be empty.
//
// What the network states fills the gaps, and replaces what Drifted would name. New nodes and links go at
// the end, in an order that depends on the network alone. Nothing is removed, as it may only be down.
func Describe(spec *v1alpha1.TopologySpec, network *linkstate.Network, options Options) (Report, error) {
	if len(network.Routers) == 0 {
		return Report{}, errors.New("the network has no routers")
	}
	d := &describer{Options: options, spec: spec, network: network, labels: map[*linkstate.Router]string{}}
	d.AllAdjacencySIDs = d.AllAdjacencySIDs || spec.Discovery == nil
	taken := names{}
	for _, r := range network.Routers {
		d.labels[r] = taken.claim(cmp.Or(asText(r.Name), r.ID))
	}
	m := d.updateNodes()
	d.updateLinks(m)
	if err := d.addLinks(m); err != nil {
		return d.Report, err
	}
	if len(spec.Nodes) > maxNodes || len(spec.Links) > maxLinks {
		return d.Report, fmt.Errorf("%d nodes and %d links are beyond a Topology's limits of %d and %d", len(spec.Nodes), len(spec.Links), maxNodes, maxLinks)
	}
	d.dropConflicts()
	if _, faults := convert.Network(&v1alpha1.Topology{Spec: *spec}); len(faults) > 0 {
		return d.Report, fmt.Errorf("the Topology would be invalid: %s", convert.Describe(faults))
	}
	return d.Report, nil
}

func (d *describer) change(format string, args ...any) {
	d.Changes = append(d.Changes, fmt.Sprintf(format, args...))
}
func (d *describer) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// updateNodes gives every router a node, and returns the matching that results.
func (d *describer) updateNodes() *matching {
	routers, taken := d.findRouters(), names{}
	hasNode := map[*linkstate.Router]bool{}
	for _, n := range d.spec.Nodes {
		taken[n.Name], hasNode[routers[n.Name]] = true, true
	}
	for _, r := range d.network.Routers {
		if !hasNode[r] {
			name := taken.claim(d.labels[r])
			routers[name], d.spec.Nodes = r, append(d.spec.Nodes, v1alpha1.Node{Name: name})
			d.change("added node %q", name)
		}
	}
	for i := range d.spec.Nodes {
		d.updateNode(&d.spec.Nodes[i], routers[d.spec.Nodes[i].Name])
	}
	d.addBlocks(routers)
	return newMatching(d.spec, d.network, func(n *v1alpha1.Node) *linkstate.Router { return routers[n.Name] }, memory{})
}

// addBlocks gives nodes their SRGBs, unless all routers have the same one and the spec states none.
func (d *describer) addBlocks(routers map[string]*linkstate.Router) {
	blocks := map[string]bool{}
	for _, r := range d.network.Routers {
		if block := ranges(r.SRGB); block != nil {
			blocks[blockText(block)] = true
		}
	}
	if len(blocks) <= 1 && !convert.HasBlocks(d.spec) {
		return
	}
	for i, n := range d.spec.Nodes {
		r := routers[n.Name]
		if r == nil {
			continue
		}
		if block := v1alpha1.SRGB(ranges(r.SRGB)); block != nil && !slices.Equal(block, v1alpha1.SRGB(convert.BlockOf(d.spec, i))) {
			d.spec.Nodes[i].SRGB = &block
		}
	}
}

// findRouters goes by a node's routerID or, if it has none, by its name.
func (d *describer) findRouters() map[string]*linkstate.Router {
	routers, unclaimed := map[string]*linkstate.Router{}, map[string]*linkstate.Router{}
	for r, label := range d.labels {
		unclaimed[label] = r
	}
	for _, n := range d.spec.Nodes {
		routers[n.Name] = byRouterID(d.network)(&n)
		delete(unclaimed, d.labels[routers[n.Name]])
	}
	for _, n := range d.spec.Nodes {
		if n.RouterID == "" {
			routers[n.Name] = unclaimed[n.Name]
		}
	}
	return routers
}

func (d *describer) updateNode(n *v1alpha1.Node, r *linkstate.Router) {
	if r == nil {
		d.warn("kept node %q, which the network lacks", n.Name)
		return
	}
	for _, diff := range nodeDifferences(d.spec, n, r) {
		d.change("node %q: %v", n.Name, diff)
		diff.adopt()
	}
	n.RouterID = cmp.Or(n.RouterID, addressText(r.RouterID()))
	n.NodeSID = cmp.Or(n.NodeSID, v1alpha1.Label(r.Label(r.SID)))
	n.MaxSIDDepth = cmp.Or(n.MaxSIDDepth, int32(r.MaxSIDDepth))
	if n.RouterID == "" {
		d.warn("node %q has no IPv4 router ID, so its links cannot be watched", n.Name)
	}
}

func (d *describer) updateLinks(m *matching) {
	for i := range d.spec.Links {
		switch l, found := &d.spec.Links[i], m.links[i]; {
		case l.Discovery == v1alpha1.LinkDiscoveryIgnore:
		case found.circuit != nil:
			d.updateLink(l, found.circuit)
		case found.candidates != nil:
			d.warn("link %q cannot be told from those parallel to it, so give it addresses or link IDs", l.Name)
		default:
			d.warn("kept link %q, which the network lacks", l.Name)
		}
	}
}

func (d *describer) updateLink(l *v1alpha1.Link, c *linkstate.Circuit) {
	for _, diff := range linkDifferences(l, c) {
		if diff.adopt == nil {
			d.warn("link %q: %v; split it into two with direction: Forward", l.Name, diff)
		} else {
			d.change("link %q: %v", l.Name, diff)
			diff.adopt()
		}
	}
	seen := describeCircuit(c, isOneWay(l))
	l.FromAddress, l.ToAddress = cmp.Or(l.FromAddress, seen.FromAddress), cmp.Or(l.ToAddress, seen.ToAddress)
	l.FromIPv6Address, l.ToIPv6Address = cmp.Or(l.FromIPv6Address, seen.FromIPv6Address), cmp.Or(l.ToIPv6Address, seen.ToIPv6Address)
	l.FromLinkID, l.ToLinkID = cmp.Or(l.FromLinkID, seen.FromLinkID), cmp.Or(l.ToLinkID, seen.ToLinkID)
	l.Metric, l.Delay, l.Capacity = cmp.Or(l.Metric, seen.Metric), cmp.Or(l.Delay, seen.Delay), cmp.Or(l.Capacity, seen.Capacity)
	l.ForwardSID, l.ReverseSID = cmp.Or(l.ForwardSID, d.label(c.Forward)), cmp.Or(l.ReverseSID, unless(isOneWay(l), d.label(c.Reverse)))
	if len(l.SRLGs) == 0 {
		l.SRLGs = seen.SRLGs
	}
}

func (d *describer) label(a *linkstate.Adjacency) v1alpha1.Label {
	if d.AllAdjacencySIDs {
		return v1alpha1.Label(a.Label())
	}
	return v1alpha1.Label(a.LastingLabel())
}

func (d *describer) addLinks(m *matching) error {
	taken := names{}
	for _, l := range d.spec.Links {
		taken[l.Name] = true
	}
	for _, c := range d.network.Circuits {
		if !c.Up() {
			d.warn("left out the link between %q and %q, which only one of them advertises", m.nodes[c.From].Name, m.nodes[c.To].Name)
		}
		if !m.isUnknown(c) {
			continue
		}
		ways, direction := []linkstate.Circuit{c}, v1alpha1.Direction("")
		if !isSymmetric(c) {
			ways, direction = append(ways, c.Reversed()), v1alpha1.DirectionForward
		}
		for _, way := range ways {
			l := v1alpha1.Link{From: m.nodes[way.From].Name, To: m.nodes[way.To].Name, Direction: direction, Colors: colorsOf(way.Forward)}
			l.Name = taken.claim(cut(l.From) + "-" + cut(l.To))
			d.updateLink(&l, &way)
			if l.Capacity == "" && d.Capacity == 0 {
				return fmt.Errorf("the link from %q to %q advertises no bandwidth; such links take it from --capacity, as in --capacity 10G", l.From, l.To)
			}
			l.Capacity = cmp.Or(l.Capacity, v1alpha1.NewBandwidth(d.Capacity))
			d.spec.Links = append(d.spec.Links, l)
			d.change("added link %q", l.Name)
		}
	}
	return nil
}

// isSymmetric reports whether one link can stand for both directions.
func isSymmetric(c linkstate.Circuit) bool {
	forward, reverse := c.Forward.Capacity(), c.Reverse.Capacity()
	return c.Forward.Metric == c.Reverse.Metric && (forward == reverse || forward == 0 || reverse == 0) &&
		slices.Equal(colorsOf(c.Forward), colorsOf(c.Reverse))
}

// names holds those that are in use.
type names map[string]bool

// claim numbers a name that is taken.
func (taken names) claim(wanted string) string {
	name := wanted
	for n := 2; taken[name]; n++ {
		name = wanted + "-" + strconv.Itoa(n)
	}
	taken[name] = true
	return name
}

// asText makes a name of whatever bytes a router has sent.
func asText(name string) string {
	name = strings.TrimSpace(strings.TrimRight(name, "\x00"))
	return cut(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return unicode.ReplacementChar
		}
		return r
	}, name))
}

func cut(name string) string {
	runes := []rune(name)
	return string(runes[:min(len(runes), maxName)])
}
