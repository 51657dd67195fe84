package southbound

import (
	"cmp"
	"net/netip"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Routers knows the addresses and SIDs of one version of a network. It turns a path
// into the hops that a router takes, and those back into a path.
type Routers struct {
	spec    *v1alpha1.TopologySpec
	graph   *network.Graph
	search  *search.Searcher
	hasSIDs bool
	owners  map[netip.Addr]string // the node of each address, once that is needed
}

// NewRouters takes a valid spec, and a graph with the same nodes and links.
func NewRouters(spec *v1alpha1.TopologySpec, g *network.Graph) *Routers {
	hasSIDs := slices.ContainsFunc(g.Nodes, func(n network.NodeSpec) bool { return n.SID != 0 }) ||
		slices.ContainsFunc(g.Links, func(l network.LinkSpec) bool { return l.ForwardSID != 0 || l.ReverseSID != 0 })
	return &Routers{spec: spec, graph: g, search: search.New(g), hasSIDs: hasSIDs}
}

// Graph is the graph that the Routers were made for.
func (r *Routers) Graph() *network.Graph { return r.graph }

// SessionAddress is where a node's PCEP session comes from. It is not valid if the node has no address.
func SessionAddress(n *v1alpha1.Node) netip.Addr {
	return convert.ParseAddress(cmp.Or(n.SessionAddress, n.RouterID))
}

// Node returns nil unless the node exists and has a routerID.
func (r *Routers) Node(name string) *v1alpha1.Node {
	if n, found := r.graph.Node(name); found && r.spec.Nodes[n].RouterID != "" {
		return &r.spec.Nodes[n]
	}
	return nil
}

// ID is a node's routerID. It is not valid for a node that is unknown or has none.
func (r *Routers) ID(name string) netip.Addr {
	if n := r.Node(name); n != nil {
		return convert.ParseAddress(n.RouterID)
	}
	return netip.Addr{}
}

// Endpoint is the address that a node has as an end of a request's tunnel. It is not valid if it has none.
func (r *Routers) Endpoint(name string, obj *v1alpha1.LSPRequest) netip.Addr {
	if n := r.Node(name); n != nil && obj.Spec.AddressFamily == v1alpha1.IPv6 {
		return convert.ParseAddress(n.IPv6RouterID)
	}
	return r.ID(name)
}

// setups says how LSPs from a node may be signalled.
func (r *Routers) setups(n *v1alpha1.Node) (sr, rsvp bool) {
	return n.PathSetup == v1alpha1.PathSetupSR || n.PathSetup == "" && r.hasSIDs, n.PathSetup != v1alpha1.PathSetupSR
}

// Depths names the nodes that announced maximum SID depths apply to, given them by session address.
func (r *Routers) Depths(announced map[netip.Addr]int) map[string]int {
	depths := map[string]int{}
	for i := range r.spec.Nodes {
		n := &r.spec.Nodes[i]
		if sr, _ := r.setups(n); sr {
			depths[n.Name] = announced[SessionAddress(n)]
		}
	}
	return depths
}

// ends are those of the path, which an edit that does not fit leaves as they were.
func ends(obj *v1alpha1.LSPRequest, s *v1alpha1.LSPRequestStatus) (ingress, egress string) {
	if s.Path != nil && len(s.Path.Nodes) > 0 {
		return s.Path.Nodes[0], s.Path.Nodes[len(s.Path.Nodes)-1]
	}
	return obj.Spec.Ingress, obj.Spec.Egress
}

// Ingress returns the session address of the router that an LSP belongs on, or else the end that has no routerID.
func (r *Routers) Ingress(ingress, egress string) (router netip.Addr, lacking string) {
	switch {
	case r.Node(ingress) == nil:
		return router, ingress
	case r.Node(egress) == nil:
		return router, egress
	}
	return SessionAddress(r.Node(ingress)), ""
}

// Tunnel is what the status of a plain request asks of its ingress, or false if that is nothing. Tunnels takes any request.
func (r *Routers) Tunnel(obj *v1alpha1.LSPRequest) (provision.Tunnel, bool) {
	ingress, egress := ends(obj, &obj.Status)
	address, _ := r.Ingress(ingress, egress)
	if !address.IsValid() || obj.Status.Color == 0 {
		return provision.Tunnel{}, false
	}
	t := provision.Tunnel{
		Key: convert.ID(obj).String(), Router: address, Source: r.Endpoint(ingress, obj), Destination: r.Endpoint(egress, obj),
		Color: uint32(obj.Status.Color), Hold: true, Tentative: obj.Status.Tentative,
	}
	// While a new status is sure to follow, the LSP is kept, to be updated in place.
	b := convert.Outcome(obj).Binding
	if b == nil || t.Tentative {
		ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
		return t, obj.Status.Path != nil || ready != nil && ready.Reason == v1alpha1.ReasonRestoring
	}
	var sound bool
	t.Path, sound = r.hops(b.Route(pathcomp.Working))
	if !sound {
		return t, true
	}
	t.NeedsColor, t.BindingSID = obj.Spec.Color != 0, uint32(obj.Spec.BindingSID)
	t.Fault = r.bindingFault(ingress, t.BindingSID)
	if !t.Source.IsValid() || !t.Destination.IsValid() {
		t.Fault = "the ingress and the egress both need an ipv6RouterID in the Topology"
	}
	t.Backup, _ = r.hops(b.Route(pathcomp.Backup))
	t.SR, t.RSVP = r.setups(r.Node(ingress))
	t.KnownRSVP = r.Node(ingress).PathSetup == v1alpha1.PathSetupRSVP
	t.Hold, t.Bandwidth, t.Priorities = false, b.Spec.Bandwidth, wire.Priorities{Setup: uint8(b.Spec.Setup), Hold: uint8(b.Spec.Hold)}
	return t, true
}

// Names returns the names under which a part of a request and its backup are put on the router.
func (r *Routers) Names(topology string, obj *v1alpha1.LSPRequest, part Part) (path, backup string) {
	from, to := part.Ends(ends(obj, &obj.Status))
	t := provision.Tunnel{
		Key: part.Key(convert.ID(obj)), Source: r.Endpoint(from, obj), Destination: r.Endpoint(to, obj), Color: part.Color(uint32(obj.Status.Color)),
	}
	return t.Names(topology)
}
