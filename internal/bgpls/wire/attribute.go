package wire

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// Attribute is a BGP-LS attribute. Each type of NLRI takes its own part of it.
type Attribute struct {
	Node linkstate.NodeAttributes
	Link linkstate.LinkAttributes
	SID  *linkstate.PrefixSID
	Size int // in bytes, as it was sent
}

// labelTLV is the length of a SID's TLV that holds a label. With an index it is one longer.
const labelTLV = 7

func decodeAttribute(value []byte) (*Attribute, error) {
	list, err := split(value)
	if err != nil {
		return nil, err
	}
	a := &Attribute{Size: len(value)}
	for _, t := range list {
		if err := cmp.Or(a.readNode(t), readLink(t, &a.Link), a.readSegment(t)); err != nil {
			return nil, fmt.Errorf("TLV %d: %w", t.kind(), err)
		}
	}
	for _, t := range list {
		if err := a.readApplicationSpecific(t); err != nil {
			return nil, fmt.Errorf("TLV %d: %w", t.kind(), err)
		}
	}
	return a, nil
}

func (a *Attribute) readNode(t tlv) error {
	switch v := t.value(); t.kind() {
	case bgp.LS_TLV_NODE_NAME:
		a.Node.Name = string(v)
	case bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID:
		return decode(t, func(id *bgp.LsTLVLocalIPv4RouterID) {
			a.Node.RouterIDs, a.Link.LocalRouterID = append(a.Node.RouterIDs, id.IP), cmp.Or(a.Link.LocalRouterID, id.IP)
		})
	case bgp.LS_TLV_SR_CAPABILITIES:
		return decode(t, func(sr *bgp.LsTLVSrCapabilities) {
			for _, r := range sr.Ranges {
				a.Node.SRGB = append(a.Node.SRGB, linkstate.LabelRange{First: r.FirstLabel.SID, Size: r.Range})
			}
		})
	case tlvNodeMSD:
		if len(v)%2 != 0 {
			return errLength
		}
		for depth := range slices.Chunk(v, 2) {
			if depth[0] == msdBaseMPLS {
				a.Node.MaxSIDDepth = int(depth[1])
			}
		}
	}
	return nil
}

func readLink(t tlv, l *linkstate.LinkAttributes) error {
	microseconds := func(n uint32) time.Duration { return time.Duration(n) * time.Microsecond }
	switch v := t.value(); t.kind() {
	case bgp.LS_TLV_LINK_ID:
		return decode(t, func(id *bgp.LsTLVLinkID) { l.LocalID, l.RemoteID = id.Local, id.Remote })
	case bgp.LS_TLV_IPV4_REMOTE_ROUTER_ID:
		return decode(t, func(id *bgp.LsTLVRemoteIPv4RouterID) { l.RemoteRouterID = cmp.Or(l.RemoteRouterID, id.IP) })
	case bgp.LS_TLV_IGP_METRIC:
		return decode(t, func(m *bgp.LsTLVIGPMetric) { l.Metric = m.Metric })
	case bgp.LS_TLV_MAX_LINK_BANDWIDTH:
		return decode(t, func(b *bgp.LsTLVMaxLinkBw) { l.Bandwidth = linkstate.BitsPerSecond(b.Bandwidth) })
	case bgp.LS_TLV_MAX_RESERVABLE_BANDWIDTH:
		return decode(t, func(b *bgp.LsTLVMaxReservableLinkBw) { l.Reservable = linkstate.BitsPerSecond(b.Bandwidth) })
	case bgp.LS_TLV_UNIDIRECTIONAL_LINK_DELAY:
		return decode(t, func(d *bgp.LsTLVUnidirectionalLinkDelay) { l.Delay = microseconds(d.Delay) })
	case bgp.LS_TLV_MIN_MAX_UNIDIRECTIONAL_LINK_DELAY:
		return decode(t, func(d *bgp.LsTLVMinMaxUnidirectionalLinkDelay) { l.Delay = cmp.Or(l.Delay, microseconds(d.MinDelay)) })
	case bgp.LS_TLV_SRLG:
		return decode(t, func(s *bgp.LsTLVSrlg) { l.SRLGs = append(l.SRLGs, s.Srlgs...) })
	case bgp.LS_TLV_ADMIN_GROUP:
		return decode(t, func(g *bgp.LsTLVAdminGroup) {
			if l.Groups == nil { // the extended groups begin with the same 32
				l.Groups = []uint32{g.AdminGroup}
			}
		})
	case tlvExtendedAdminGroup:
		if len(v)%4 != 0 {
			return errLength
		}
		l.Groups = nil
		for word := range slices.Chunk(v, 4) {
			l.Groups = append(l.Groups, binary.BigEndian.Uint32(word))
		}
	}
	return nil
}

func (a *Attribute) readSegment(t tlv) error {
	switch v := t.value(); t.kind() {
	case bgp.LS_TLV_ADJACENCY_SID:
		return decode(t, func(sid *bgp.LsTLVAdjacencySID) {
			if len(v) == labelTLV {
				a.Link.SIDs = append(a.Link.SIDs, linkstate.AdjacencySID{Label: sid.SID, Flags: sid.Flags})
			}
		})
	case bgp.LS_TLV_LAN_ADJACENCY_SID:
		// The neighbour's ID, of 4 bytes in OSPF and 6 in IS-IS, stands before the label or index.
		switch neighbor := len(v) - labelTLV; neighbor {
		case 4, 6:
			label := uint24(v[4+neighbor:]) & (1<<20 - 1)
			a.Link.SIDs = append(a.Link.SIDs, linkstate.AdjacencySID{Label: label, Flags: v[0], Neighbor: string(v[4 : 4+neighbor])})
		case 5, 7:
		default:
			return errLength
		}
	case bgp.LS_TLV_PREFIX_SID:
		return decode(t, func(sid *bgp.LsTLVPrefixSID) {
			if sid.Algorithm == 0 { // the shortest path by the IGP's metric
				a.SID = &linkstate.PrefixSID{Value: sid.SID, IsLabel: len(v) == labelTLV, Flags: sid.Flags}
			}
		})
	}
	return nil
}

// readApplicationSpecific takes what a link gives only to RSVP-TE, to SR policies or to
// all applications at once (RFC 9294), where the plain TLVs have left a gap.
func (a *Attribute) readApplicationSpecific(t tlv) error {
	const header, rsvpOrPolicy = 4, 0xc0
	v := t.value()
	if t.kind() != tlvApplicationSpecific {
		return nil
	}
	if len(v) < header || len(v) < header+int(v[0])+int(v[1]) {
		return errLength
	}
	standard, custom := int(v[0]), int(v[1]) // the lengths of two masks of applications
	list, err := split(v[header+standard+custom:])
	if err != nil || standard+custom > 0 && (standard == 0 || v[header]&rsvpOrPolicy == 0) {
		return err
	}
	var l linkstate.LinkAttributes
	for _, sub := range list {
		if err := readLink(sub, &l); err != nil {
			return err
		}
	}
	a.Link.Delay = cmp.Or(a.Link.Delay, l.Delay)
	if a.Link.Groups == nil {
		a.Link.Groups = l.Groups
	}
	if a.Link.SRLGs == nil {
		a.Link.SRLGs = l.SRLGs
	}
	return nil
}
