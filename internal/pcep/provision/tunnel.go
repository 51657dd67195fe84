// Package provision keeps routers' LSPs equal to the tunnels that are wanted.
//
// It is level-triggered. Whenever either side of a name changes (the tunnel that
// is wanted, or the LSP that is reported), the two are compared, and at most one
// operation for that name is under way. A new session compares every name.
//
// An LSP is removed only once it has been released, which the end of its tunnel
// does. Any other that no tunnel accounts for is an Orphan, and the caller decides.
//
// The LSPs that are configured on routers get a path and nothing else; see configured.go.
//
// One lock guards all of a Fleet, and is never held across I/O. Each session has
// a goroutine that reads and one that writes, so a slow router delays only itself.
package provision

import (
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Tunnel is what one request should be on its ingress router. It must not change once handed to a Fleet.
type Tunnel struct {
	// Key names the request within its topology.
	Key string
	// Router is the address that the ingress's session comes from.
	Router              netip.Addr
	Source, Destination netip.Addr
	Color               uint32
	// NeedsColor says that the color was chosen, so that the LSP is of no use without it.
	NeedsColor bool
	BindingSID uint32
	// Fault, unless empty, says why the tunnel cannot be sent.
	Fault string
	// Hold leaves whatever the router has for the tunnel as it is.
	Hold bool
	// Tentative goes with Hold, and has what the router has listed among the Orphans.
	Tentative bool
	// BrokenAt, unless zero, makes this the repair of a path that was seen to break at that time.
	BrokenAt time.Time

	// Configured, unless zero, makes this the path of an LSP that is configured on the router.
	// The router then decides all but the path.
	Configured ConfiguredID
	// Query is the Configured.Query that this answers: with NO-PATH if Hold is set.
	Query string
	// Withdraw goes with Hold, and takes away the path that a configured LSP has.
	Withdraw bool

	// SR and RSVP say how it may be signalled. SR is preferred. KnownRSVP says that
	// the router has RSVP-TE, for one whose Open does not tell.
	SR, RSVP, KnownRSVP bool
	Bandwidth           int64 // in bit/s
	Priorities          wire.Priorities
	Path, Backup        Route
}

// Route is one path in both of its forms. A form is empty if the topology lacks its SIDs or addresses.
type Route struct{ Labels, Addresses []wire.Hop }

func (r Route) as(setup wire.Setup) []wire.Hop {
	if setup == wire.SR {
		return r.Labels
	}
	return r.Addresses
}

// Reason is one word for how a tunnel stands.
type Reason string

// The reasons. Only Installed and Up mean that the router has the tunnel as wanted.
const (
	NoSession          Reason = "NoSession"
	Sent               Reason = "Sent"
	Installed          Reason = "Installed"
	Up                 Reason = "Up"
	RouterError        Reason = "RouterError"
	Unsupported        Reason = "Unsupported"
	NotEncodable       Reason = "NotEncodable"
	NotDelegated       Reason = "NotDelegated"
	ColorConflict      Reason = "ColorConflict"
	BindingSIDConflict Reason = "BindingSIDConflict"
	DryRun             Reason = "DryRun"
)

// State is how a tunnel stands on its router.
type State struct {
	Reason  Reason
	Message string
}

// Programmed reports whether the router has the tunnel as wanted.
func (s State) Programmed() bool { return s.Reason == Installed || s.Reason == Up }

// The states that need no detail.
var (
	Away     = State{NoSession, "the ingress router has no PCEP session"}
	Underway = State{Sent, "the path is on its way to the ingress router"}
)

const (
	// maxName is the longest name that FRR keeps whole.
	maxName = 63
	// nameLength is the length of what ownName matches.
	nameLength = 25
)

// ownName matches the start of the symbolic names of Trunkline's LSPs. That start is all
// that this package calls a name, so a router may cut the rest short or add to it.
var ownName = regexp.MustCompile(`^tl-[a-z2-7]{8}-[a-z2-7]{12}-`)

var nameWithin = regexp.MustCompile(strings.TrimPrefix(ownName.String(), "^"))

// NameIn finds the name of one of Trunkline's LSPs in a text, such as a router's description of a tunnel. It is empty if there is none.
func NameIn(text string) string { return nameWithin.FindString(text) }

func digest(text string, letters int) string {
	sum := sha256.Sum256([]byte(text))
	return strings.ToLower(base32.StdEncoding.EncodeToString(sum[:10])[:letters])
}

func tagOf(topology string) string { return digest(topology, 8) }

// tagIn returns the topology's tag in a name that ownName has matched.
func tagIn(name string) string { return name[len("tl-"):][:8] }

// name covers all that an update cannot change, so a change in any of it makes
// a new LSP and releases the old one.
func (t *Tunnel) name(tag string, backup bool) string {
	if t.Configured != (ConfiguredID{}) {
		return t.Configured.key()
	}
	identity := fmt.Sprintf("%s %s %s %d %t", t.Key, t.Source, t.Destination, t.Color, backup)
	return "tl-" + tag + "-" + digest(identity, 12) + "-"
}

// title is the symbolic name that is sent. The key at its end is for people.
func (t *Tunnel) title(name string) string { return name + ShownKey(t.Key) }

// policy is what identifies an SR policy, or a configured LSP, on its router.
type policy struct {
	endpoint   netip.Addr
	color      uint32
	configured ConfiguredID
}

func (t *Tunnel) policy() policy {
	if t.Configured != (ConfiguredID{}) {
		return policy{configured: t.Configured}
	}
	return policy{endpoint: t.Destination, color: t.Color}
}
