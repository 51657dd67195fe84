package domain

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/manifest"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
	"github.com/trunkline-te/trunkline/internal/search"
)

// signalling is what turning a graph's paths into routes takes.
type signalling struct {
	graph   *network.Graph
	search  *search.Searcher
	hasSIDs bool
}

func (d *Domain) signals() *signalling {
	if g := d.Graph(); d.signalling.graph != g {
		d.signalling = signalling{g, search.New(g),
			slices.ContainsFunc(g.Nodes, func(n network.NodeSpec) bool { return n.SID != 0 }) ||
				slices.ContainsFunc(g.Links, func(l network.LinkSpec) bool { return l.ForwardSID != 0 || l.ReverseSID != 0 })}
	}
	return &d.signalling
}

func sessionAddress(n *v1alpha1.Node) netip.Addr {
	return manifest.ParseAddress(cmp.Or(n.SessionAddress, n.RouterID))
}

// setups says how LSPs from a node may be signalled.
func (d *Domain) setups(n *v1alpha1.Node) (sr, rsvp bool) {
	return n.PathSetup == v1alpha1.PathSetupSR || n.PathSetup == "" && d.signals().hasSIDs, n.PathSetup != v1alpha1.PathSetupSR
}

// Routers lists the addresses that sessions may come from. An invalid Topology's
// count too, since a router that is left without a session drops its paths.
func (d *Domain) Routers() (addresses []netip.Addr) {
	if t := d.config.topology; t != nil {
		for i := range t.Spec.Nodes {
			if a := sessionAddress(&t.Spec.Nodes[i]); a.IsValid() {
				addresses = append(addresses, a)
			}
		}
	}
	return addresses
}

// SetDepths gives the maximum SID depths that routers have announced, by session
// address. They hold across edits and Replays. The Domain keeps the map.
func (d *Domain) SetDepths(depths map[netip.Addr]int) {
	if d.depths = depths; d.Live() {
		d.applyDepths()
	}
}

func (d *Domain) applyDepths() {
	if len(d.depths) == 0 {
		return
	}
	for i := range d.config.topology.Spec.Nodes {
		n, depth := &d.config.topology.Spec.Nodes[i], 0
		if sr, _ := d.setups(n); sr {
			depth = d.depths[sessionAddress(n)]
		}
		d.engine.SetDepth(n.Name, depth)
	}
}

// Requests yields the latest version of every request, in no order.
func (d *Domain) Requests() iter.Seq2[engine.ID, *v1alpha1.LSPRequest] { return maps.All(d.requests) }

// ends are those of the path, which an edit that does not fit leaves as they were.
func ends(obj *v1alpha1.LSPRequest, s *v1alpha1.LSPRequestStatus) (ingress, egress string) {
	if s.Path != nil && len(s.Path.Nodes) > 0 {
		return s.Path.Nodes[0], s.Path.Nodes[len(s.Path.Nodes)-1]
	}
	return obj.Spec.Ingress, obj.Spec.Egress
}

// router returns nil unless the node exists and has a routerID.
func (d *Domain) router(name string) *v1alpha1.Node {
	if n, found := d.Graph().Node(name); found && d.config.topology.Spec.Nodes[n].RouterID != "" {
		return &d.config.topology.Spec.Nodes[n]
	}
	return nil
}

// Ingress returns the session address of the router that a request with status s
// belongs on, or the end that has no routerID. The Domain must not be frozen.
func (d *Domain) Ingress(obj *v1alpha1.LSPRequest, s *v1alpha1.LSPRequestStatus) (router netip.Addr, lacking string) {
	ingress, egress := ends(obj, s)
	switch {
	case d.router(ingress) == nil:
		return router, ingress
	case d.router(egress) == nil:
		return router, egress
	}
	return sessionAddress(d.router(ingress)), ""
}

// Tunnel is what a request's status, as it has landed, asks of its ingress, or
// false if that is nothing. The Domain must not be frozen.
func (d *Domain) Tunnel(obj *v1alpha1.LSPRequest) (provision.Tunnel, bool) {
	address, _ := d.Ingress(obj, &obj.Status)
	if !address.IsValid() || obj.Status.Color == 0 {
		return provision.Tunnel{}, false
	}
	ingress, egress := ends(obj, &obj.Status)
	t := provision.Tunnel{
		Key: manifest.ID(obj).String(), Router: address, Color: uint32(obj.Status.Color), Hold: true, Tentative: obj.Status.Tentative,
		Source: manifest.ParseAddress(d.router(ingress).RouterID), Destination: manifest.ParseAddress(d.router(egress).RouterID),
	}
	// While a new status is sure to follow, the LSP is kept, to be updated in place.
	b := manifest.Outcome(obj).Binding
	if b == nil || t.Tentative {
		ready := meta.FindStatusCondition(obj.Status.Conditions, v1alpha1.ConditionReady)
		return t, obj.Status.Path != nil || ready != nil && ready.Reason == v1alpha1.ReasonRestoring
	}
	var sound bool
	if t.Path, sound = d.route(b.Path); !sound {
		return t, true
	}
	t.Backup, _ = d.route(b.Backup)
	t.SR, t.RSVP = d.setups(d.router(ingress))
	t.KnownRSVP = d.router(ingress).PathSetup == v1alpha1.PathSetupRSVP
	t.Hold, t.Bandwidth, t.Priorities = false, b.Terms.Bandwidth, wire.Priorities{Setup: uint8(b.Terms.Setup), Hold: uint8(b.Terms.Hold)}
	return t, true
}

// route returns false for a path that is absent or broken.
func (d *Domain) route(named *engine.Route) (r provision.Route, sound bool) {
	g := d.Graph()
	path := named.Resolve(g)
	if path == nil || !(engine.Limits{}).Keeps(g, path) {
		return r, false
	}
	segments, _ := d.signals().search.Segments(path)
	for _, s := range segments {
		r.Labels = append(r.Labels, wire.Hop{Label: s.Label})
	}
	for _, a := range path {
		far := d.farAddress(a)
		if far == "" {
			r.Addresses = nil
			break
		}
		r.Addresses = append(r.Addresses, wire.Hop{Address: manifest.ParseAddress(far)})
	}
	return r, true
}

// farAddress is that of the interface where an arc ends, or empty.
func (d *Domain) farAddress(a network.Arc) string {
	link := &d.config.topology.Spec.Links[d.Graph().Link[a]]
	if d.Graph().Forward(a) {
		return link.ToAddress
	}
	return link.FromAddress
}
