package southbound

import (
	"fmt"
	"net/netip"

	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// hops returns false for a route that is absent or broken.
func (r *Routers) hops(route *network.Route) (hops provision.Route, sound bool) {
	path := route.Resolve(r.graph)
	if path == nil || r.graph.Crosses(path, network.Down) {
		return hops, false
	}
	hops.Labels = r.segments(path)
	for _, a := range path {
		_, far := r.interfaces(a)
		if !far.IsValid() {
			hops.Addresses = nil
			break
		}
		hops.Addresses = append(hops.Addresses, wire.Hop{Address: far})
	}
	return hops, true
}

// segments is nil if no segment list forces the path. Each label is read by
// the router where its segment starts, so a node SID is given in that router's SRGB.
func (r *Routers) segments(path network.Path) (hops []wire.Hop) {
	segments, _ := r.search.Segments(path)
	reader := r.graph.Tail[path[0]]
	for _, s := range segments {
		end := r.graph.Head[s.Last]
		hop := wire.Hop{Label: s.Label, To: convert.ParseAddress(r.spec.Nodes[end].RouterID)}
		if near, far := r.interfaces(s.Last); !s.Adjacency {
			hop.Label = r.nodeLabel(reader, end)
		} else if near.IsValid() && far.IsValid() {
			hop.From, hop.To = near, far
		}
		if hop.Label == 0 {
			return nil
		}
		hops, reader = append(hops, hop), end
	}
	return hops
}

// nodeLabel is the label by which one router knows another's node SID, or 0 if it has none.
func (r *Routers) nodeLabel(reader, target network.Node) uint32 {
	return convert.BlockOf(r.spec, int(target)).Translate(r.graph.Nodes[target].SID, convert.BlockOf(r.spec, int(reader)))
}

// labelledNode is the inverse of nodeLabel.
func (r *Routers) labelledNode(reader network.Node, label uint32) (target network.Node, found bool) {
	for n := range network.Node(r.graph.NumNodes()) {
		if label != 0 && r.nodeLabel(reader, n) == label {
			return n, true
		}
	}
	return 0, false
}

// labelledArc is the arc whose adjacency SID a label is at a router.
func (r *Routers) labelledArc(reader network.Node, label uint32) (a network.Arc, found bool) {
	for _, a := range r.graph.Out(reader) {
		if label != 0 && r.graph.AdjacencySID(a) == label {
			return a, true
		}
	}
	return network.NoArc, false
}

// bindingFault says why a label cannot be a binding SID at an ingress, if so. It would take the traffic of other segments.
func (r *Routers) bindingFault(ingress string, label uint32) string {
	if label == 0 {
		return ""
	}
	at, _ := r.graph.Node(ingress)
	_, isAdjacency := r.labelledArc(at, label)
	_, isNode := r.labelledNode(at, label)
	_, inBlock := convert.BlockOf(r.spec, int(at)).Index(label)
	if isAdjacency || isNode || inBlock && convert.HasBlocks(r.spec) {
		return fmt.Sprintf("the binding SID %d is in the ingress's SRGB, or is the SID of a node or link; choose another spec.bindingSID", label)
	}
	return ""
}

// interfaces returns the addresses where an arc starts and ends. Either may be not valid.
func (r *Routers) interfaces(a network.Arc) (near, far netip.Addr) {
	link := &r.spec.Links[r.graph.Link[a]]
	from, to := convert.ParseAddress(link.FromAddress), convert.ParseAddress(link.ToAddress)
	if r.graph.Forward(a) {
		return from, to
	}
	return to, from
}

// Follow turns a segment list or a route of addresses into a path. It returns nil
// unless that is known exactly, has no loop, and crosses no link that is down.
func (r *Routers) Follow(ingress string, hops []wire.Hop) (path network.Path) {
	at, _ := r.graph.Node(ingress)
	for _, hop := range hops {
		stretch, known := r.stretch(at, hop)
		path = append(path, stretch...)
		if !known || len(path) > pathcomp.MaxHops {
			return nil
		}
		if len(path) > 0 {
			at = r.graph.Head[path[len(path)-1]]
		}
	}
	if len(path) == 0 || !network.NewRoute(r.graph, path).IsSimple() || r.graph.Crosses(path, network.Down) {
		return nil
	}
	return path
}

// stretch is the part of a path that one hop stands for. It is empty for a hop
// that names the node which has been reached, as recorded routes often do.
func (r *Routers) stretch(at network.Node, hop wire.Hop) (stretch network.Path, known bool) {
	if hop.Address.IsValid() {
		return r.addressedStretch(at, hop)
	}
	if a, found := r.labelledArc(at, hop.Label); found {
		return network.Path{a}, true
	}
	target, found := r.labelledNode(at, hop.Label)
	if !found {
		return nil, false
	}
	stretch = r.search.OnlyShortest(at, target)
	return stretch, stretch != nil || target == at
}

func (r *Routers) addressedStretch(at network.Node, hop wire.Hop) (stretch network.Path, known bool) {
	g := r.graph
	if hop.Loose {
		return nil, false
	}
	var toRouterID network.Path
	for _, a := range g.Out(at) {
		switch near, far := r.interfaces(a); hop.Address {
		case far:
			return network.Path{a}, true
		case near:
			return nil, true
		case r.ID(g.Nodes[g.Head[a]].Name):
			toRouterID = append(toRouterID, a)
		}
	}
	return toRouterID, len(toRouterID) == 1 || r.ID(g.Nodes[at].Name) == hop.Address
}
