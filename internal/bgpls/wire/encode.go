package wire

import (
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// Route is an NLRI with the value of its BGP-LS attribute, both encoded. The controller
// sends none: encoding is for the speaker that tests and labs use in place of a router.
type Route struct{ NLRI, Attribute []byte }

// Routes encodes a database: the nodes, then the links, then the prefixes.
func Routes(db linkstate.Database) (routes []Route) {
	for _, n := range db.Nodes {
		routes = append(routes, Route{encodeNLRI(bgp.LS_NLRI_TYPE_NODE, n.ID, nil), encodeNode(n.NodeAttributes)})
	}
	for _, l := range db.Links {
		routes = append(routes, Route{encodeNLRI(bgp.LS_NLRI_TYPE_LINK, l.From, encodeLinkDescriptors(l)), encodeLink(l.LinkAttributes)})
	}
	for _, p := range db.Prefixes {
		r := Route{NLRI: encodeNLRI(bgp.LS_NLRI_TYPE_PREFIX_IPV4, p.Node, TLV(bgp.LS_TLV_IP_REACH_INFO, []byte{32}, p.Address.AsSlice()))}
		if p.SID != nil {
			value := be32(p.SID.Value)
			if p.SID.IsLabel {
				value = value[1:]
			}
			r.Attribute = TLV(bgp.LS_TLV_PREFIX_SID, []byte{p.SID.Flags, 0, 0, 0}, value)
		}
		routes = append(routes, r)
	}
	return routes
}

// Announce makes the UPDATE for a route, from a speaker whose AS path is given.
func Announce(r Route, asPath ...uint32) *bgp.BGPMessage {
	var path []bgp.AsPathParamInterface
	if len(asPath) > 0 {
		path = append(path, bgp.NewAs4PathParam(bgp.BGP_ASPATH_ATTR_TYPE_SEQ, asPath))
	}
	nextHop := []byte{4, 192, 0, 2, 1, 0} // nothing is forwarded by it
	attributes := []bgp.PathAttributeInterface{bgp.NewPathAttributeOrigin(bgp.BGP_ORIGIN_ATTR_TYPE_IGP), bgp.NewPathAttributeAsPath(path)}
	if len(asPath) == 0 {
		attributes = append(attributes, bgp.NewPathAttributeLocalPref(100))
	}
	attributes = append(attributes, optional(bgp.BGP_ATTR_TYPE_MP_REACH_NLRI, family(), nextHop, r.NLRI))
	if len(r.Attribute) > 0 {
		attributes = append(attributes, optional(bgp.BGP_ATTR_TYPE_LS, r.Attribute))
	}
	return bgp.NewBGPUpdateMessage(nil, attributes, nil)
}

// Withdraw makes the UPDATE that withdraws an NLRI. With none, it is the End-of-RIB marker.
func Withdraw(nlri []byte) *bgp.BGPMessage {
	return bgp.NewBGPUpdateMessage(nil, []bgp.PathAttributeInterface{optional(bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI, family(), nlri)}, nil)
}

// TLV encodes a type-length-value whose value comes in parts.
func TLV(kind uint16, parts ...[]byte) []byte {
	value := slices.Concat(parts...)
	return slices.Concat(be16(kind), be16(uint16(len(value))), value)
}

func optional(kind bgp.BGPAttrType, parts ...[]byte) bgp.PathAttributeInterface {
	return bgp.NewPathAttributeUnknown(bgp.BGP_ATTR_FLAG_OPTIONAL, kind, slices.Concat(parts...))
}

func family() []byte       { return append(be16(bgp.AFI_LS), bgp.SAFI_LS) }
func be16(n uint16) []byte { return binary.BigEndian.AppendUint16(nil, n) }
func be32(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

// tlvs is a list under construction.
type tlvs []byte

// add appends a TLV if its value is present.
func (list *tlvs) add(present bool, kind uint16, parts ...[]byte) {
	if present {
		*list = append(*list, TLV(kind, parts...)...)
	}
}

func (list *tlvs) address(kind uint16, a netip.Addr) { list.add(a.IsValid(), kind, a.AsSlice()) }

func (list *tlvs) words(kind uint16, words []uint32) {
	var value []byte
	for _, word := range words {
		value = binary.BigEndian.AppendUint32(value, word)
	}
	list.add(len(words) > 0, kind, value)
}

func encodeNLRI(kind bgp.LsNLRIType, local linkstate.NodeID, rest []byte) []byte {
	return TLV(uint16(kind), []byte{byte(local.Protocol)}, binary.BigEndian.AppendUint64(nil, local.Instance),
		TLV(bgp.LS_TLV_LOCAL_NODE_DESC, encodeNodeID(local)), rest)
}

func encodeNodeID(id linkstate.NodeID) (list tlvs) {
	list.add(id.AS != 0, bgp.LS_TLV_AS, be32(id.AS))
	list.add(id.Protocol.IsOSPF(), bgp.LS_TLV_OSPF_AREA, be32(id.Area))
	list.add(true, bgp.LS_TLV_IGP_ROUTER_ID, []byte(id.IGP))
	return list
}

func encodeLinkDescriptors(l linkstate.Link) (list tlvs) {
	list.add(true, bgp.LS_TLV_REMOTE_NODE_DESC, encodeNodeID(l.To))
	list.add(l.Local.ID != 0, bgp.LS_TLV_LINK_ID, be32(l.Local.ID), be32(l.Remote.ID))
	list.address(bgp.LS_TLV_IPV4_INTERFACE_ADDR, l.Local.IPv4)
	list.address(bgp.LS_TLV_IPV4_NEIGHBOR_ADDR, l.Remote.IPv4)
	list.address(bgp.LS_TLV_IPV6_INTERFACE_ADDR, l.Local.IPv6)
	list.address(bgp.LS_TLV_IPV6_NEIGHBOR_ADDR, l.Remote.IPv6)
	list.add(l.MultiTopology != 0, bgp.LS_TLV_MULTI_TOPO_ID, be16(l.MultiTopology))
	return list
}

func encodeNode(n linkstate.NodeAttributes) (list tlvs) {
	list.add(n.MaxSIDDepth > 0, tlvNodeMSD, []byte{msdBaseMPLS, byte(n.MaxSIDDepth)})
	list.add(n.Name != "", bgp.LS_TLV_NODE_NAME, []byte(n.Name))
	for _, id := range n.RouterIDs {
		list.address(bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID, id)
	}
	capabilities := []byte{0x80, 0} // MPLS for IPv4
	for _, r := range n.SRGB {
		capabilities = slices.Concat(capabilities, be32(r.Size)[1:], TLV(bgp.LS_TLV_SID_LABEL_TLV, be32(r.First)[1:]))
	}
	list.add(len(n.SRGB) > 0, bgp.LS_TLV_SR_CAPABILITIES, capabilities)
	return list
}

func encodeLink(l linkstate.LinkAttributes) (list tlvs) {
	bytesPerSecond := func(bits int64) []byte { return be32(math.Float32bits(float32(float64(bits) / 8))) }
	list.add(l.LocalID != 0, bgp.LS_TLV_LINK_ID, be32(l.LocalID), be32(l.RemoteID))
	list.address(bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID, l.LocalRouterID)
	list.address(bgp.LS_TLV_IPV4_REMOTE_ROUTER_ID, l.RemoteRouterID)
	list.words(bgp.LS_TLV_ADMIN_GROUP, l.Groups[:min(len(l.Groups), 1)])
	list.add(l.Bandwidth > 0, bgp.LS_TLV_MAX_LINK_BANDWIDTH, bytesPerSecond(l.Bandwidth))
	list.add(l.Reservable > 0, bgp.LS_TLV_MAX_RESERVABLE_BANDWIDTH, bytesPerSecond(l.Reservable))
	list.add(l.Metric > 0, bgp.LS_TLV_IGP_METRIC, be32(l.Metric)[1:])
	list.words(bgp.LS_TLV_SRLG, l.SRLGs)
	for _, sid := range l.SIDs {
		kind := uint16(bgp.LS_TLV_ADJACENCY_SID)
		if sid.Neighbor != "" {
			kind = bgp.LS_TLV_LAN_ADJACENCY_SID
		}
		list.add(true, kind, []byte{sid.Flags, 0, 0, 0}, []byte(sid.Neighbor), be32(sid.Label)[1:])
	}
	list.add(l.Delay > 0, bgp.LS_TLV_UNIDIRECTIONAL_LINK_DELAY, be32(uint32(min(l.Delay.Microseconds(), 1<<24-1))))
	if len(l.Groups) > 1 {
		list.words(tlvExtendedAdminGroup, l.Groups)
	}
	return list
}
