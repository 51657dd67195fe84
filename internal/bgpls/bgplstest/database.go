package bgplstest

import (
	"net/netip"
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// SRGBFirst is the first label of every router's SRGB in a Database.
const SRGBFirst = 16000

// Database is what IS-IS would say of a network that is exactly as spec has it, but for the links
// that are named as down. Nodes without a routerID are left out. A node SID must lie in the SRGB.
func Database(spec *v1alpha1.TopologySpec, down ...string) (db linkstate.Database) {
	ids := map[string]linkstate.NodeID{}
	for _, n := range spec.Nodes {
		routerID := address(n.RouterID)
		if !routerID.IsValid() {
			continue
		}
		ids[n.Name] = linkstate.NodeID{Protocol: linkstate.ISISLevel2, IGP: "\x00\x00" + string(routerID.AsSlice())}
		db.Nodes = append(db.Nodes, linkstate.Node{ID: ids[n.Name], NodeAttributes: linkstate.NodeAttributes{
			Name: n.Name, RouterIDs: []netip.Addr{routerID}, MaxSIDDepth: int(n.MaxSIDDepth),
			SRGB: []linkstate.LabelRange{{First: SRGBFirst, Size: 8000}},
		}})
		if n.NodeSID != 0 {
			sid := &linkstate.PrefixSID{Value: uint32(n.NodeSID - SRGBFirst), Flags: 0x40}
			db.Prefixes = append(db.Prefixes, linkstate.Prefix{Node: ids[n.Name], Address: routerID, SID: sid})
		}
	}
	for i, l := range spec.Links {
		if ids[l.From].IGP == "" || ids[l.To].IGP == "" || slices.Contains(down, l.Name) {
			continue
		}
		from := linkstate.Interface{IPv4: address(l.FromAddress), IPv6: address(l.FromIPv6Address), ID: uint32(l.FromLinkID)}
		to := linkstate.Interface{IPv4: address(l.ToAddress), IPv6: address(l.ToIPv6Address), ID: uint32(l.ToLinkID)}
		if from == (linkstate.Interface{}) && to == from { // parallel links need NLRI that differ
			from.ID, to.ID = uint32(i+1), uint32(i+1)
		}
		db.Links = append(db.Links,
			linkstate.Link{From: ids[l.From], To: ids[l.To], Local: from, Remote: to, LinkAttributes: attributes(l, l.ForwardSID)},
			linkstate.Link{From: ids[l.To], To: ids[l.From], Local: to, Remote: from, LinkAttributes: attributes(l, l.ReverseSID)})
	}
	return db
}

func attributes(l v1alpha1.Link, sid v1alpha1.Label) linkstate.LinkAttributes {
	capacity, _ := l.Capacity.BitsPerSecond()
	delay, _ := l.Delay.Parse()
	a := linkstate.LinkAttributes{Metric: uint32(max(l.Metric, 1)), Bandwidth: capacity, Reservable: capacity, Delay: delay}
	for _, group := range l.SRLGs {
		a.SRLGs = append(a.SRLGs, uint32(group))
	}
	if sid != 0 {
		a.SIDs = []linkstate.AdjacencySID{{Label: uint32(sid), Flags: 0x30}}
	}
	return a
}

func address(text string) netip.Addr {
	a, _ := netip.ParseAddr(text)
	return a
}
