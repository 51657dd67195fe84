package southbound

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// These are the API's limits on the lists of a request.
const (
	mostWaypoints  = 16
	mostExclusions = 128
)

// askedFor turns what a router asks for one of its own LSPs into the spec of a request, but
// for its topology. It fails if a path could break a constraint that the router insists on.
func (r *Routers) askedFor(ingress string, c *provision.Configured, maxDepth uint8) (v1alpha1.LSPRequestSpec, error) {
	l := &c.LSP
	spec := v1alpha1.LSPRequestSpec{
		Ingress: ingress, Egress: r.nodeAt(c.Endpoint), Bandwidth: r.askedBandwidth(l), Affinity: r.askedAffinity(l.Affinities),
		Bidirectional: l.Bidirectional != nil && !l.Bidirectional.Left,
		RouterLSP:     &v1alpha1.RouterLSP{RouterLSPName: apiName(c.ConfiguredID), Color: int64(l.AnyColor()), Query: c.Query},
	}
	switch source := r.nodeAt(l.Source); {
	case r.Node(spec.Egress) == nil:
		return spec, fmt.Errorf("its end point %s is not an address of a node with a routerID", c.Endpoint)
	case spec.Egress == ingress:
		return spec, errors.New("it leads to the router itself")
	case source != "" && source != ingress:
		return spec, fmt.Errorf("it starts at another node, %q", source)
	case l.Unread != "":
		return spec, errors.New("it requires " + l.Unread)
	}
	if p := l.Priorities; p != nil {
		setup := min(int32(p.Setup), engine.LowestPriority)
		spec.SetupPriority, spec.HoldPriority = &setup, new(min(int32(p.Hold), setup))
	}
	err := errors.Join(askMetrics(&spec, l.Metrics, maxDepth), r.askVia(&spec, l.Include), r.askExclusions(&spec, l.Exclude), askDisjoint(&spec, l.Disjoint))
	if via := len(spec.Via.Nodes()); err == nil && spec.MaxHops != 0 && int(spec.MaxHops) <= via {
		err = fmt.Errorf("it is to pass %d nodes in %d hops", via, spec.MaxHops)
	}
	return spec, err
}

func apiName(id provision.ConfiguredID) v1alpha1.RouterLSPName {
	return v1alpha1.RouterLSPName{Name: id.Name, Endpoint: id.Endpoint.String()}
}

func configuredID(name v1alpha1.RouterLSPName) provision.ConfiguredID {
	return provision.ConfiguredID{Name: name.Name, Endpoint: convert.ParseAddress(name.Endpoint)}
}

// nodeAt is the node that has an address as a router ID or on a link, or empty.
func (r *Routers) nodeAt(address netip.Addr) string {
	if r.owners == nil {
		r.owners = map[netip.Addr]string{}
		for i := range r.spec.Links {
			l := &r.spec.Links[i]
			r.owners[convert.ParseAddress(l.FromAddress)], r.owners[convert.ParseAddress(l.ToAddress)] = l.From, l.To
		}
		for _, n := range r.spec.Nodes {
			r.owners[convert.ParseAddress(n.RouterID)], r.owners[convert.ParseAddress(n.IPv6RouterID)] = n.Name, n.Name
		}
		delete(r.owners, netip.Addr{})
	}
	return r.owners[address]
}

func (r *Routers) askedBandwidth(l *wire.LSP) v1alpha1.Bandwidth {
	var bits int64
	if asked := cmp.Or(l.Bandwidth, l.Actual); asked != nil {
		bits = wire.BitsPerSecond(*asked)
	}
	if bits == 0 {
		bits, _ = r.spec.RouterRequests.DefaultBandwidth.BitsPerSecond() // it is valid or absent
	}
	return v1alpha1.NewBandwidth(min(max(bits, 1), network.MaxBandwidth))
}

func (r *Routers) askedAffinity(masks wire.Affinities) *v1alpha1.Affinity {
	if masks == (wire.Affinities{}) {
		return nil
	}
	colors := func(mask uint32) (list []string) {
		for bit := range int32(32) {
			color := fmt.Sprintf("group-%d", bit)
			for _, group := range r.spec.RouterRequests.AdminGroups {
				if group.Bit == bit {
					color = group.Color
				}
			}
			if mask>>bit&1 != 0 {
				list = appendNew(list, color)
			}
		}
		return list
	}
	return &v1alpha1.Affinity{ExcludeAny: colors(masks.ExcludeAny), IncludeAny: colors(masks.IncludeAny), IncludeAll: colors(masks.IncludeAll)}
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// measures takes the TE metric for the IGP's, as a link has only one.
var measures = map[wire.MetricType]v1alpha1.PathMeasure{
	wire.MetricIGP: v1alpha1.MeasureMetric, wire.MetricTE: v1alpha1.MeasureMetric,
	wire.MetricHops: v1alpha1.MeasureHops, wire.MetricDelay: v1alpha1.MeasureDelay,
}

func askMetrics(spec *v1alpha1.LSPRequestSpec, metrics []wire.Metric, maxDepth uint8) error {
	for _, m := range metrics {
		bound := int64(min(m.Value, math.MaxInt32))
		switch measure := measures[m.Type]; {
		case !m.Bound && m.Required: // SR OS reports what was computed, and then what was asked for, with the P flag
			spec.Minimize = cmp.Or(measure, spec.Minimize)
		case !m.Bound:
			spec.Minimize = cmp.Or(spec.Minimize, measure)
		case math.IsNaN(float64(m.Value)) || m.Value < 1: // routers send 0 for no bound
		case measure == v1alpha1.MeasureHops:
			spec.MaxHops = int32(min(bound, pathcomp.MaxHops))
		case measure == v1alpha1.MeasureDelay:
			spec.MaxDelay = v1alpha1.NewDuration(time.Duration(bound) * time.Microsecond)
		case measure == v1alpha1.MeasureMetric:
			spec.MaxMetric = min(cmp.Or(spec.MaxMetric, bound), bound)
		case m.Type == wire.MetricSIDDepth && maxDepth != 0 && bound >= int64(maxDepth): // every path keeps to it
		case m.Required:
			return fmt.Errorf("it requires a bound of %v on the metric of type %d", m.Value, m.Type)
		}
	}
	return nil
}

// askVia reads an IRO as nodes. An interface stands for its node, and a label must be a node SID.
func (r *Routers) askVia(spec *v1alpha1.LSPRequestSpec, hops []wire.Hop) error {
	var via v1alpha1.Waypoints
	reader, _ := r.graph.Node(spec.Ingress)
	for i, hop := range hops {
		node := r.nodeAt(cmp.Or(hop.Address, hop.To))
		if target, found := r.labelledNode(reader, hop.Label); node == "" && found {
			node = r.graph.Nodes[target].Name
		}
		if node == "" {
			return fmt.Errorf("hop %d of its IRO is not a node of the Topology", i+1)
		}
		if node != spec.Ingress && node != spec.Egress {
			via = appendNew(via, node)
		}
		reader, _ = r.graph.Node(node)
	}
	if len(via) > mostWaypoints {
		return fmt.Errorf("its IRO has more than %d nodes", mostWaypoints)
	}
	if len(via) > 0 {
		spec.Via = &via
	}
	return nil
}

func (r *Routers) askExclusions(spec *v1alpha1.LSPRequestSpec, list []wire.Exclusion) error {
	var all v1alpha1.Exclusion
	for i, x := range list {
		known := r.exclude(&all, x)
		if !known && !x.Optional {
			return fmt.Errorf("entry %d of its XRO matches no node or link of the Topology", i+1)
		}
	}
	all.Nodes = slices.DeleteFunc(all.Nodes, func(node string) bool { return node == spec.Ingress || node == spec.Egress })
	if slices.ContainsFunc(spec.Via.Nodes(), func(node string) bool { return slices.Contains(all.Nodes, node) }) {
		return errors.New("its IRO and its XRO name the same node")
	}
	longest := max(len(all.Nodes), len(all.Links), len(all.SRLGs))
	if longest > mostExclusions {
		return fmt.Errorf("its XRO matches more than %d nodes, links or SRLGs", mostExclusions)
	}
	if longest > 0 {
		spec.Exclude = &all
	}
	return nil
}

// exclude adds what one entry of an XRO matches, and reports whether that is anything.
func (r *Routers) exclude(all *v1alpha1.Exclusion, x wire.Exclusion) (known bool) {
	if !x.Prefix.IsValid() {
		if x.Of == wire.OfSRLG {
			all.SRLGs = appendNew(all.SRLGs, int64(x.SRLG))
		}
		return x.Of == wire.OfSRLG
	}
	matches := func(address string) bool { return x.Prefix.Contains(convert.ParseAddress(address)) }
	for _, n := range r.spec.Nodes {
		if x.Of != wire.OfSRLG && (matches(n.RouterID) || matches(n.IPv6RouterID)) {
			all.Nodes, known = appendNew(all.Nodes, n.Name), true
		}
	}
	for i := range r.spec.Links {
		l := &r.spec.Links[i]
		for _, end := range [][2]string{{l.From, l.FromAddress}, {l.To, l.ToAddress}} {
			if !matches(end[1]) {
				continue
			}
			known = true
			switch x.Of {
			case wire.OfNode:
				all.Nodes = appendNew(all.Nodes, end[0])
			case wire.OfSRLG:
				for _, group := range l.SRLGs {
					all.SRLGs = appendNew(all.SRLGs, group)
				}
			default:
				all.Links = appendNew(all.Links, l.Name)
			}
		}
	}
	return known
}

func askDisjoint(spec *v1alpha1.LSPRequestSpec, a *wire.Disjoint) error {
	if a == nil || a.Left {
		return nil
	}
	spec.Disjoint = &v1alpha1.Disjoint{Group: fmt.Sprintf("%s/%d", a.Source, a.ID), Type: v1alpha1.DisjointLink}
	switch {
	case a.Node && a.SRLG:
		return errors.New("it is to be both node-disjoint and SRLG-disjoint")
	case a.Node:
		spec.Disjoint.Type = v1alpha1.DisjointNode
	case a.SRLG:
		spec.Disjoint.Type = v1alpha1.DisjointSRLG
	}
	return nil
}
