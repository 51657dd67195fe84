package wire

import (
	"cmp"
	"net/netip"
	"slices"
)

// Status is an LSP's operational state.
type Status uint8

// The operational states.
const (
	Down Status = iota
	Up
	Active
	GoingDown
	GoingUp
)

// LSP is an SRP object, an LSP object and those that describe them.
type LSP struct {
	SRP    uint32 // pairs an operation with its answer
	Delete bool   // the SRP's R flag
	Setup  Setup

	ID                                         uint32 // the PLSP-ID
	Delegated, Sync, Removed, Enabled, Created bool
	Status                                     Status
	Name                                       string
	Failure                                    Failure
	// Instance is RSVP's LSP ID, which tells the two halves of a make-before-break apart.
	Instance uint16
	// Source and Destination are in an Initiate's END-POINTS, or a Report's LSP identifiers.
	Source, Destination netip.Addr

	// Path and Bandwidth are what is intended. Recorded and Actual are what a router says was signalled.
	Path, Recorded    []Hop
	Bandwidth, Actual *float32 // in bytes a second
	Priorities        *Priorities
	Constraints

	// A color has three places: Cisco's vendor object, the TLV of RFC 9863, and Candidate.
	Color, ColorTLV uint32
	Candidate       *Candidate
	Protection      *Protection
	// A binding SID has two: the TLV of RFC 9604, and the one that came before it.
	BindingSID, LegacyBindingSID uint32
	// Unbind says that BindingSID is to be, or has been, given up.
	Unbind bool
}

// AnyColor is the LSP's color from whichever place has it, or zero.
func (l *LSP) AnyColor() uint32 {
	if l.Candidate != nil {
		return l.Candidate.Color
	}
	return cmp.Or(l.ColorTLV, l.Color)
}

// AnyBindingSID is the LSP's binding SID from whichever place has it, or zero.
func (l *LSP) AnyBindingSID() uint32 {
	if l.Unbind {
		return 0
	}
	return cmp.Or(l.BindingSID, l.LegacyBindingSID)
}

// Endpoint is where the LSP leads. It is not valid if the message does not say.
func (l *LSP) Endpoint() netip.Addr {
	switch {
	case l.Candidate != nil && !l.Candidate.Endpoint.IsUnspecified():
		return l.Candidate.Endpoint
	case l.Destination.IsUnspecified():
		return netip.Addr{}
	}
	return l.Destination
}

// Hop is an MPLS label or an address. A hop of any other kind decodes to
// neither, and cannot be encoded.
type Hop struct {
	Label   uint32
	Address netip.Addr
	Loose   bool
	// From and To are a segment's node or adjacency identifier (NAI), if it has one.
	// A node has only To. For an adjacency they are the addresses of its two interfaces.
	From, To netip.Addr
}

// SameHops reports whether two paths are the same. Routers add and drop NAIs freely, so those do not count.
func SameHops(a, b []Hop) bool {
	return slices.EqualFunc(a, b, func(a, b Hop) bool { return a.Label == b.Label && a.Address == b.Address && a.Loose == b.Loose })
}

// Priorities are those of RFC 3209.
type Priorities struct{ Setup, Hold uint8 }

// Candidate makes an LSP a candidate path of an SR policy.
type Candidate struct {
	Headend, Endpoint netip.Addr
	Color, Preference uint32
	// Identity is the bytes of the candidate's identifier, unless that is the one that this package makes up.
	Identity string
	// Juniper says that the association has the numbers that Junos used before RFC 9862.
	Juniper bool
}

// Protection puts an LSP in a path protection group.
type Protection struct {
	Source  netip.Addr
	Group   uint32
	Standby bool
}

// Constraints are what a router asks of a path, beside its bandwidth and priorities.
type Constraints struct {
	// Affinities and LocalProtection share an object with the priorities, and are sent only with those.
	Affinities      Affinities
	LocalProtection bool
	Metrics         []Metric
	Include         []Hop       // the IRO
	Exclude         []Exclusion // the XRO
	Disjoint        *Disjoint
	Bidirectional   *Bidirectional
	// Unread names a further constraint that the router insists on, and that this package does not read.
	Unread string
}

// Affinities are masks of administrative groups.
type Affinities struct{ ExcludeAny, IncludeAny, IncludeAll uint32 }

// MetricType is a quantity that adds up along a path.
type MetricType uint8

// The metric types that a PCE acts on.
const (
	MetricIGP      MetricType = 1
	MetricTE       MetricType = 2
	MetricHops     MetricType = 3
	MetricSIDDepth MetricType = 11
	MetricDelay    MetricType = 12 // in microseconds
)

// Metric is a bound on a path's metric, or else the metric to minimize.
type Metric struct {
	Type            MetricType
	Bound, Required bool
	Value           float32
}

// Exclusion is an entry of an XRO (RFC 5521). One of a kind that is not read has neither a Prefix nor OfSRLG.
type Exclusion struct {
	Prefix netip.Prefix
	// Of says what is excluded: the interfaces or nodes with an address in Prefix,
	// or their SRLGs. With OfSRLG and no Prefix, it is the group SRLG.
	Of       Excluded
	SRLG     uint32
	Optional bool
}

// Excluded is the attribute of an Exclusion.
type Excluded uint8

// The attributes.
const (
	OfInterface Excluded = iota
	OfNode
	OfSRLG
)

// Group identifies an association (RFC 8697).
type Group struct {
	Source netip.Addr
	ID     uint16
	// Left says that the LSP is no longer a member.
	Left bool
}

// Disjoint puts an LSP in a group whose paths must be apart (RFC 8800).
type Disjoint struct {
	Group
	Link, Node, SRLG bool
}

// Bidirectional pairs an LSP with one in the other direction (RFC 9059).
type Bidirectional struct {
	Group
	// SingleSided says that one router reports both, and Reverse that this is the one which leads to it.
	SingleSided, Reverse bool
}
