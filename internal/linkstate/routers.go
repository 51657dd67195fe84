package linkstate

import (
	"cmp"
	"net/netip"
	"slices"
)

// Router is one box, in however many levels, areas and protocols it takes part.
type Router struct {
	// ID is its first router ID or, if it has none, the IGP's ID.
	ID string
	NodeAttributes
	SID *PrefixSID // its node segment, or nil

	index int // in Network.Routers
}

// RouterID is the router's first IPv4 router ID, if it has any.
func (r *Router) RouterID() netip.Addr {
	if len(r.RouterIDs) == 0 {
		return netip.Addr{}
	}
	return r.RouterIDs[0]
}

// Label is the label by which r knows a segment, or 0 if the index is beyond its SRGB.
func (r *Router) Label(sid *PrefixSID) uint32 {
	if sid == nil {
		return 0
	}
	if sid.IsLabel && IsLabel(sid.Value) {
		return sid.Value
	}
	index := sid.Value
	for _, block := range r.SRGB {
		if index < block.Size && !sid.IsLabel && IsLabel(block.First+index) {
			return block.First + index
		}
		if index < block.Size {
			break
		}
		index -= block.Size
	}
	return 0
}

func (r *Router) absorb(a NodeAttributes) {
	r.Name, r.MaxSIDDepth = cmp.Or(r.Name, a.Name), cmp.Or(r.MaxSIDDepth, a.MaxSIDDepth)
	if r.SRGB == nil {
		r.SRGB = a.SRGB
	}
	for _, id := range a.RouterIDs {
		if id.Is4() && !id.IsUnspecified() && !slices.Contains(r.RouterIDs, id) {
			r.RouterIDs = append(r.RouterIDs, id)
		}
	}
}

// system is a router within one IGP, across its levels or areas.
type system struct {
	instance uint64
	as       uint32
	id       string
}

func systemOf(id NodeID) system { return system{id.Instance, id.AS, id.system()} }

// resolveRouters fills in the routers, and returns the one that each system belongs to.
func (n *Network) resolveRouters(db *Database) map[system]*Router {
	systems := gatherSystems(db)
	order := make([]system, 0, len(systems))
	for s := range systems {
		order = append(order, s)
	}
	slices.SortFunc(order, func(a, b system) int {
		return cmp.Or(systems[a].RouterID().Compare(systems[b].RouterID()),
			cmp.Compare(a.instance, b.instance), cmp.Compare(a.as, b.as), cmp.Compare(a.id, b.id))
	})
	// Systems with the same router ID are one router that runs several IGPs.
	for _, s := range order {
		r := systems[s]
		if same := n.byRouterID[r.RouterID()]; same != nil {
			same.absorb(r.NodeAttributes)
			systems[s] = same
			continue
		}
		if r.RouterID().IsValid() {
			r.ID, n.byRouterID[r.RouterID()] = r.RouterID().String(), r
		}
		r.index, n.Routers = len(n.Routers), append(n.Routers, r)
	}
	for _, r := range n.Routers {
		for _, id := range r.RouterIDs {
			n.byRouterID[id] = cmp.Or(n.byRouterID[id], r)
		}
	}
	assignNodeSIDs(db.Prefixes, systems)
	return systems
}

// gatherSystems takes a router ID from the node's own advertisement first, then from
// those of its links, and last from OSPF's ID for it.
func gatherSystems(db *Database) map[system]*Router {
	systems := make(map[system]*Router, len(db.Nodes))
	find := func(id NodeID) *Router {
		s := systemOf(id)
		if systems[s] == nil {
			systems[s] = &Router{ID: id.String()}
		}
		return systems[s]
	}
	for _, node := range slices.SortedFunc(slices.Values(db.Nodes), func(a, b Node) int { return a.ID.compare(b.ID) }) {
		if !node.ID.Pseudonode() {
			find(node.ID).absorb(node.NodeAttributes)
		}
	}
	hinted := map[*Router][]netip.Addr{}
	hint := func(id NodeID, routerID netip.Addr) {
		if id.Pseudonode() {
			return
		}
		if r := find(id); len(r.RouterIDs) == 0 && routerID.IsValid() {
			hinted[r] = append(hinted[r], routerID)
		}
	}
	for i := range db.Links {
		hint(db.Links[i].From, db.Links[i].LocalRouterID)
		hint(db.Links[i].To, db.Links[i].RemoteRouterID)
	}
	for s, r := range systems {
		ids := slices.SortedFunc(slices.Values(hinted[r]), netip.Addr.Compare)
		if len(s.id) == 4 {
			ids = append(ids, netip.AddrFrom4([4]byte([]byte(s.id))))
		}
		r.absorb(NodeAttributes{RouterIDs: ids})
	}
	return systems
}

// assignNodeSIDs gives each router the SID of its router ID or, failing that, of the lowest
// prefix that IS-IS marks as the node's own. Any other may be anycast, or another router's.
func assignNodeSIDs(prefixes []Prefix, systems map[system]*Router) {
	const readvertised, nodeFlag = 0x80, 0x40
	with := slices.DeleteFunc(slices.Clone(prefixes), func(p Prefix) bool { return p.SID == nil || systems[systemOf(p.Node)] == nil })
	slices.SortFunc(with, func(a, b Prefix) int { return cmp.Or(a.Address.Compare(b.Address), a.Node.compare(b.Node)) })
	for _, p := range with {
		if r := systems[systemOf(p.Node)]; slices.Contains(r.RouterIDs, p.Address) {
			r.SID = cmp.Or(r.SID, p.SID)
		}
	}
	for _, p := range with {
		if r := systems[systemOf(p.Node)]; !p.Node.Protocol.IsOSPF() && p.SID.Flags&(readvertised|nodeFlag) == nodeFlag {
			r.SID = cmp.Or(r.SID, p.SID)
		}
	}
}
