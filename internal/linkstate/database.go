// Package linkstate is a network as its IGP describes it, whichever way that was learned.
//
// A Database holds the advertisements: nodes, one-way links and prefixes, in the model
// of RFC 9552. Resolve turns them into a Network of routers and two-way circuits.
package linkstate

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"time"
)

// Database is a set of advertisements, in no order.
type Database struct {
	Nodes    []Node
	Links    []Link
	Prefixes []Prefix
}

// Protocol is the source of an advertisement, numbered as in RFC 9552.
type Protocol uint8

// The protocols.
const (
	ISISLevel1 Protocol = 1
	ISISLevel2 Protocol = 2
	OSPFv2     Protocol = 3
	OSPFv3     Protocol = 6
)

// IsOSPF reports whether p is either version of OSPF.
func (p Protocol) IsOSPF() bool { return p == OSPFv2 || p == OSPFv3 }

// NodeID identifies a node within one level or area. A border router has several.
type NodeID struct {
	Protocol Protocol
	Instance uint64
	AS, Area uint32
	// IGP holds the bytes of the IS-IS system ID (6) or the OSPF router ID (4). That
	// of a pseudonode, which stands for a LAN, is longer: 7 in IS-IS and 8 in OSPF.
	IGP string
}

// Pseudonode reports whether the node stands for a LAN.
func (id NodeID) Pseudonode() bool { return len(id.IGP) == 8 || len(id.IGP) == 7 && id.IGP[6] != 0 }

// system is the IGP's ID of a router, without the zero that IS-IS may append.
func (id NodeID) system() string { return id.IGP[:min(len(id.IGP), 6)] }

// String writes the ID as routers show it: 10.0.0.1, or 0000.0000.0001.
func (id NodeID) String() string {
	switch s := id.system(); len(s) {
	case 4:
		return netip.AddrFrom4([4]byte([]byte(s))).String()
	case 6:
		return fmt.Sprintf("%x.%x.%x", s[:2], s[2:4], s[4:])
	}
	return fmt.Sprintf("%x", id.IGP)
}

func (id NodeID) compare(other NodeID) int {
	return cmp.Or(cmp.Compare(id.Protocol, other.Protocol), cmp.Compare(id.Instance, other.Instance),
		cmp.Compare(id.AS, other.AS), cmp.Compare(id.Area, other.Area), cmp.Compare(id.IGP, other.IGP))
}

// Node is what a router says of itself.
type Node struct {
	ID NodeID
	NodeAttributes
}

// NodeAttributes are all optional.
type NodeAttributes struct {
	Name        string       // any bytes at all
	RouterIDs   []netip.Addr // IPv4
	SRGB        []LabelRange // the segment routing global block, into which SID indexes point
	MaxSIDDepth int
}

// LabelRange is a run of MPLS labels.
type LabelRange struct{ First, Size uint32 }

// IsLabel reports whether n is an MPLS label that is not reserved.
func IsLabel(n uint32) bool { return n >= 16 && n < 1<<20 }

// Interface is whatever identifies one end of a link. Any part may be absent.
type Interface struct {
	IPv4, IPv6 netip.Addr
	ID         uint32 // the link identifier of an unnumbered interface
}

// Agrees reports whether the two have an identifier in common.
func (i Interface) Agrees(j Interface) bool {
	return i.IPv4.IsValid() && i.IPv4 == j.IPv4 || i.IPv6.IsValid() && i.IPv6 == j.IPv6 || i.ID != 0 && i.ID == j.ID
}

// Contradicts reports whether the two have different identifiers of one kind, and none in common.
func (i Interface) Contradicts(j Interface) bool {
	return !i.Agrees(j) && (i.IPv4.IsValid() && j.IPv4.IsValid() || i.IPv6.IsValid() && j.IPv6.IsValid() || i.ID != 0 && j.ID != 0)
}

// or fills in from j what i lacks.
func (i Interface) or(j Interface) Interface {
	return Interface{cmp.Or(i.IPv4, j.IPv4), cmp.Or(i.IPv6, j.IPv6), cmp.Or(i.ID, j.ID)}
}

func (i Interface) compare(j Interface) int {
	return cmp.Or(i.IPv4.Compare(j.IPv4), i.IPv6.Compare(j.IPv6), cmp.Compare(i.ID, j.ID))
}

// String gives the most telling identifier, or nothing if there is none.
func (i Interface) String() string {
	switch {
	case i.IPv4.IsValid():
		return i.IPv4.String()
	case i.IPv6.IsValid():
		return i.IPv6.String()
	case i.ID != 0:
		return fmt.Sprintf("link ID %d", i.ID)
	}
	return ""
}

// Link is one direction of a link, as the node From advertises it.
type Link struct {
	From, To      NodeID
	Local, Remote Interface
	MultiTopology uint16 // 0 is the standard topology, which carries IPv4
	LinkAttributes
}

// LinkAttributes are all optional, and zero where they are absent.
type LinkAttributes struct {
	LocalRouterID, RemoteRouterID netip.Addr
	LocalID, RemoteID             uint32 // link identifiers, from routers that send them as an attribute

	Metric     uint32 // the IGP's
	Bandwidth  int64  // bit/s
	Reservable int64  // bit/s
	Delay      time.Duration
	Groups     []uint32 // the bit masks of the administrative groups, lowest 32 groups first
	SRLGs      []uint32
	SIDs       []AdjacencySID
}

// AdjacencySID is a label that sends a packet over one link.
type AdjacencySID struct {
	Label uint32
	Flags uint8 // as the link's protocol defines them
	// Neighbor, on a LAN, is the IGP's ID of the router that the label leads to.
	Neighbor string
}

// Prefix is a host prefix with a segment that follows the IGP's shortest path.
type Prefix struct {
	Node    NodeID
	Address netip.Addr
	SID     *PrefixSID // nil if it has none
}

// PrefixSID is an index into the SRGB or, rarely, a label.
type PrefixSID struct {
	Value   uint32
	IsLabel bool
	Flags   uint8
}

// BitsPerSecond converts a bandwidth as IGPs carry it: bytes a second, in a float32. It takes
// the shortest decimal that the float stands for, so 100G does not come out as 99.999997952G.
func BitsPerSecond(bytes float32) int64 {
	const most = 1e15
	exact, err := strconv.ParseFloat(strconv.FormatFloat(float64(bytes), 'e', -1, 32), 64)
	if err != nil || math.IsNaN(exact) {
		return 0
	}
	return int64(math.Round(min(max(8*exact, 0), most)))
}
