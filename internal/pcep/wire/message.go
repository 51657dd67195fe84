// Package wire encodes and decodes PCEP messages: RFC 5440, with the stateful
// extensions (8231, 8281), path setup types (8408), SR-MPLS (8664), associations
// (8697, 8745, 8800, 9059, 9862), exclusions (5521), binding SIDs (9604), colors
// (9863) and StartTLS (8253). It knows nothing of sessions.
//
// Messages keep what a PCE acts on. Other TLVs and objects are checked for
// their length and dropped. In a report, none of them is an error.
package wire

import "net/netip"

// Type is the kind of a message.
type Type uint8

// The message types.
const (
	TypeOpen         Type = 1
	TypeKeepalive    Type = 2
	TypeRequest      Type = 3
	TypeReply        Type = 4
	TypeNotification Type = 5
	TypeError        Type = 6
	TypeClose        Type = 7
	TypeReport       Type = 10
	TypeUpdate       Type = 11
	TypeInitiate     Type = 12
	TypeStartTLS     Type = 13
)

// Message is one of the message types of this package.
type Message interface{ Type() Type }

// Setup is a path setup type.
type Setup uint8

// The path setup types.
const (
	RSVP Setup = 0
	SR   Setup = 1
)

// Open proposes a session.
type Open struct {
	Keepalive, DeadTimer uint8 // in seconds
	SessionID            uint8
	// Stateful says that LSPs are reported; Updates and Initiates, what a PCE may do to them.
	Stateful, Updates, Initiates bool
	RSVP, SR                     bool
	// Draft says that the speaker offers SR in the form from before RFC 8664, which
	// lists no setup types. It may have RSVP-TE too, or may fail on it.
	Draft bool
	// MaxDepth is the maximum SID depth; there is no limit if it is zero.
	MaxDepth uint8
	// These say which associations the speaker supports.
	Policies, Protection, Disjoint, Bidirectional bool
	// CiscoPolicies and JuniperPolicies stand for the types that those makers gave SR policies before RFC 9862.
	CiscoPolicies, JuniperPolicies bool
	// Colors says that a stateful speaker knows the color TLV.
	Colors bool
}

// Keepalive accepts an Open, and later shows that the speaker is alive.
type Keepalive struct{}

// StartTLS asks for a TLS handshake, ahead of the Open.
type StartTLS struct{}

// Close ends a session.
type Close struct{ Reason uint8 }

// The reasons for a Close.
const (
	CloseUnexplained     = 1
	CloseDeadTimer       = 2
	CloseMalformed       = 3
	CloseUnknownRequests = 4
	CloseUnknownMessages = 5
)

// Notification is a PCNtf.
type Notification struct{ Kind, Value uint8 }

// ResourceLimit tells a PCC that it has reported more than the PCE will hold.
var ResourceLimit = Notification{4, 1}

// Query is one request for a path. Its ends and its LSP are decoded only in a Request.
type Query struct {
	ID                  uint32
	Setup               Setup
	Bidirectional       bool
	Source, Destination netip.Addr
	// LSP holds the constraints, and the PLSP-ID and name if the router gives them. It may be nil.
	LSP *LSP
}

// Request is a PCReq.
type Request struct{ Queries []Query }

// Cancel is a PCNtf with which a router takes queries back.
type Cancel struct{ IDs []uint32 }

// NoPath is a PCRep which says that a query has no answer.
type NoPath struct{ Query Query }

// Reply is a PCRep with a path.
type Reply struct {
	Query Query
	Path  []Hop
}

// Error is a PCErr.
type Error struct {
	Codes []Code
	// SRPs and Queries name the operations and requests that it is about.
	SRPs    []uint32
	Queries []Query
	// Proposal holds the session terms that the speaker would accept.
	Proposal *Open
}

// Report is a PCRpt. An LSP with the ID 0 marks the end of the synchronization.
type Report struct{ LSPs []LSP }

// Update is a PCUpd. It holds one LSP, since some routers fail on more.
type Update struct{ LSP LSP }

// EmptyUpdate is a PCUpd with no path. With Delegated it takes the LSP's path away, and
// without it declines the delegation (RFC 8231, section 5.7.1). It is a type of its own
// so that no Update can lose its path by accident.
type EmptyUpdate struct{ LSP LSP }

// Initiate is a PCInitiate for one LSP: its creation, or with Delete its removal.
// With an ID and without Delete, it asks for the delegation of an LSP that no PCE holds.
type Initiate struct{ LSP LSP }

// Type implements Message.
func (Open) Type() Type { return TypeOpen }

// Type implements Message.
func (Keepalive) Type() Type { return TypeKeepalive }

// Type implements Message.
func (StartTLS) Type() Type { return TypeStartTLS }

// Type implements Message.
func (Close) Type() Type { return TypeClose }

// Type implements Message.
func (Notification) Type() Type { return TypeNotification }

// Type implements Message.
func (Request) Type() Type { return TypeRequest }

// Type implements Message.
func (NoPath) Type() Type { return TypeReply }

// Type implements Message.
func (Error) Type() Type { return TypeError }

// Type implements Message.
func (Report) Type() Type { return TypeReport }

// Type implements Message.
func (Update) Type() Type { return TypeUpdate }

// Type implements Message.
func (Initiate) Type() Type { return TypeInitiate }

// Type implements Message.
func (Reply) Type() Type { return TypeReply }

// Type implements Message.
func (EmptyUpdate) Type() Type { return TypeUpdate }

// Type implements Message.
func (Cancel) Type() Type { return TypeNotification }
