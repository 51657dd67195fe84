package wire

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// NLRI names one node, link or prefix: exactly one of the three is set, without its attributes.
type NLRI struct {
	// Key is the NLRI as it was sent. Unknown TLVs are part of its identity.
	Key    string
	Node   *linkstate.Node
	Link   *linkstate.Link
	Prefix *linkstate.Prefix
}

// decodeNLRI returns the zero NLRI for what is of no use here: other types, nodes
// that are not in an IGP, and prefixes that cannot be a router ID.
func decodeNLRI(raw tlv) (NLRI, error) {
	const header = 9 // the protocol and the instance
	kind, value := bgp.LsNLRIType(raw.kind()), raw.value()
	if kind != bgp.LS_NLRI_TYPE_NODE && kind != bgp.LS_NLRI_TYPE_LINK && kind != bgp.LS_NLRI_TYPE_PREFIX_IPV4 {
		return NLRI{}, nil
	}
	if len(value) < header {
		return NLRI{}, errors.New("it is too short")
	}
	descriptors, err := splitOrdered(value[header:])
	if err != nil {
		return NLRI{}, err
	}
	origin := linkstate.NodeID{Protocol: linkstate.Protocol(value[0]), Instance: binary.BigEndian.Uint64(value[1:])}
	d := described{Link: linkstate.Link{From: origin, To: origin}}
	for _, t := range descriptors {
		if err := d.read(t); err != nil {
			return NLRI{}, fmt.Errorf("TLV %d: %w", t.kind(), err)
		}
	}
	switch {
	case d.From.IGP == "":
	case kind == bgp.LS_NLRI_TYPE_NODE:
		return NLRI{Key: string(raw), Node: &linkstate.Node{ID: d.From}}, nil
	case kind == bgp.LS_NLRI_TYPE_LINK && d.To.IGP != "":
		return NLRI{Key: string(raw), Link: &d.Link}, nil
	case kind == bgp.LS_NLRI_TYPE_PREFIX_IPV4 && d.host.IsValid():
		return NLRI{Key: string(raw), Prefix: &linkstate.Prefix{Node: d.From, Address: d.host}}, nil
	}
	return NLRI{}, nil
}

// splitOrdered is split for the TLVs of an NLRI, which must ascend so that one thing has one key.
func splitOrdered(data []byte) ([]tlv, error) {
	list, err := split(data)
	if !slices.IsSortedFunc(list, func(a, b tlv) int { return cmp.Compare(a.kind(), b.kind()) }) {
		return nil, errors.New("its TLVs are out of order")
	}
	return list, err
}

// described gathers the descriptors of any type of NLRI.
type described struct {
	linkstate.Link
	host netip.Addr
}

var errLength = errors.New("its length is wrong")

func (d *described) read(t tlv) error {
	switch v := t.value(); t.kind() {
	case bgp.LS_TLV_LOCAL_NODE_DESC:
		return readNode(v, &d.From)
	case bgp.LS_TLV_REMOTE_NODE_DESC:
		return readNode(v, &d.To)
	case bgp.LS_TLV_LINK_ID:
		return decode(t, func(id *bgp.LsTLVLinkID) { d.Local.ID, d.Remote.ID = id.Local, id.Remote })
	case bgp.LS_TLV_IPV4_INTERFACE_ADDR:
		return readAddress(v, 4, &d.Local.IPv4)
	case bgp.LS_TLV_IPV4_NEIGHBOR_ADDR:
		return readAddress(v, 4, &d.Remote.IPv4)
	case bgp.LS_TLV_IPV6_INTERFACE_ADDR:
		return readAddress(v, 16, &d.Local.IPv6)
	case bgp.LS_TLV_IPV6_NEIGHBOR_ADDR:
		return readAddress(v, 16, &d.Remote.IPv6)
	case bgp.LS_TLV_MULTI_TOPO_ID:
		if len(v) == 0 || len(v)%2 != 0 {
			return errLength
		}
		d.MultiTopology = binary.BigEndian.Uint16(v) & 0xfff
	case bgp.LS_TLV_IP_REACH_INFO:
		if len(v) == 5 && v[0] == 32 {
			return readAddress(v[1:], 4, &d.host)
		}
	}
	return nil
}

// readAddress skips an address that identifies no interface, such as fe80::1 or 0.0.0.0.
func readAddress(value []byte, size int, into *netip.Addr) error {
	if len(value) != size {
		return errLength
	}
	if a, _ := netip.AddrFromSlice(value); !a.IsUnspecified() && (a.Is4() || !a.IsLinkLocalUnicast()) {
		*into = a
	}
	return nil
}

func readNode(value []byte, id *linkstate.NodeID) error {
	list, err := splitOrdered(value)
	for i, t := range list {
		if i > 0 && list[i-1].kind() == t.kind() {
			return fmt.Errorf("sub-TLV %d is repeated", t.kind())
		}
		switch t.kind() {
		case bgp.LS_TLV_AS:
			err = decode(t, func(as *bgp.LsTLVAutonomousSystem) { id.AS = as.ASN })
		case bgp.LS_TLV_OSPF_AREA:
			err = decode(t, func(area *bgp.LsTLVOspfAreaID) { id.Area = area.AreaID })
		case bgp.LS_TLV_IGP_ROUTER_ID:
			err = decode(t, func(igp *bgp.LsTLVIgpRouterID) { id.IGP = string(igp.RouterID) })
		}
		if err != nil {
			break
		}
	}
	return err
}
