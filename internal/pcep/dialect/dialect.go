// Package dialect holds the ways in which routers' PCEP differs from the RFCs, as one table.
// What a router announces in its Open is not repeated here.
package dialect

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// Dialect is one family of routers. The zero value of each field is what the RFCs say.
type Dialect struct {
	// Name is its value in a Topology's nodes[].dialect.
	Name string

	// Fallback is how a color is sent if the Open offers no standard place for it.
	Fallback ColorForm
	// NoAssociations says that an ASSOCIATION object from a PCE ends the session.
	NoAssociations bool
	// NAI says that each segment is sent with the address of its node or link.
	NAI bool
	// Binding says which TLVs carry a binding SID.
	Binding BindingForm
	// FixedBinding says that an update cannot change a binding SID, and that the router never picks one itself.
	FixedBinding bool
	// NoClaims and NoIPv6 say that the router aborts on a PCInitiate for an LSP that
	// exists, and on any operation for an LSP with IPv6 ends.
	NoClaims, NoIPv6 bool
	// OverrunsNames says that the router writes a zero byte past the end of its copy of a symbolic name.
	OverrunsNames bool
	// Decline says which delegations can be declined without harm.
	Decline Declining
	// NoPathIsFinal says that the router never asks again after NO-PATH, and does not delegate the LSP
	// either. Without an answer it asks a few times more, and then delegates it.
	NoPathIsFinal bool
	// KeepsTerms says that the router keeps the bandwidth and metrics that an update leaves out. FRR takes
	// seconds to report an edit of them, and an update that repeated the old values meanwhile would undo it.
	KeepsTerms bool
	// NoPriorities says that the priorities which the router reports are constants that nobody chose.
	NoPriorities bool
	// LongestSilence is how long the router may be silent, whatever dead timer it announces.
	// FRR announces the timers that it is given, but sends a keepalive only every 30 s.
	LongestSilence time.Duration
}

// ColorForm is a place for an SR policy's color.
type ColorForm uint8

// The places for a color.
const (
	NoColor            ColorForm = iota
	Association                  // RFC 9862
	ColorTLV                     // RFC 9863
	VendorObject                 // Cisco's, with enterprise number 9
	JuniperAssociation           // of type 0xffe1
)

// BindingForm is a choice of TLVs for a binding SID.
type BindingForm uint8

// The choices.
const (
	StandardBinding BindingForm = iota // RFC 9604
	LegacyBinding                      // type 65505
	BothBindings
)

// Declining is a set of delegations.
type Declining uint8

// The sets. FRR takes a declined delegation for an order to drop the path, and goes on delegating.
const (
	DeclineAll Declining = iota
	// DeclineUnlessFromPCE spares an LSP whose path came from a PCE, as that of every LSP which FRR delegates did.
	DeclineUnlessFromPCE
	DeclineNone
)

// The dialects. Basic is for a router that may be FRR, so it avoids the messages that harm FRR, and relies on none of its habits.
var (
	Standard = Dialect{Name: "Standard", Fallback: VendorObject}
	Basic    = Dialect{Name: "Basic", Fallback: VendorObject, Binding: BothBindings, NoClaims: true, NoIPv6: true, Decline: DeclineUnlessFromPCE}
	FRR      = Dialect{
		Name: "FRR", Fallback: VendorObject, Binding: LegacyBinding, FixedBinding: true, KeepsTerms: true,
		NoClaims: true, NoIPv6: true, Decline: DeclineNone, NoPathIsFinal: true, NoPriorities: true, LongestSilence: 40 * time.Second,
		OverrunsNames: true,
	}
	IOSXR       = Dialect{Name: "IOSXR", Fallback: VendorObject, NAI: true, Binding: LegacyBinding}
	JunosLegacy = Dialect{Name: "JunosLegacy", Fallback: JuniperAssociation}
	SROS        = Dialect{Name: "SROS", NoAssociations: true, NAI: true}

	// All lists them.
	All = []Dialect{Standard, Basic, FRR, IOSXR, JunosLegacy, SROS}
)

// frrPort is where FRR connects from, unless it is told otherwise.
const frrPort = 4189

// Choose returns the named dialect. Without a name it goes by a router's Open, and by the port
// that the router connects from. Nothing tells SR OS apart, so that has to be named.
func Choose(name string, offer wire.Open, port uint16) Dialect {
	if i := slices.IndexFunc(All, func(d Dialect) bool { return d.Name == name }); i >= 0 {
		return All[i]
	}
	switch {
	case offer.JuniperPolicies:
		return JunosLegacy
	case offer.CiscoPolicies:
		return IOSXR
	case offer.RSVP || offer.Policies || offer.Colors:
		return Standard
	case port == frrPort:
		return FRR
	}
	return Basic
}

// ColorForm is where a router with this Open takes a color.
func (d Dialect) ColorForm(offer wire.Open) ColorForm {
	switch {
	case offer.Policies && !d.NoAssociations:
		return Association
	case offer.Colors && d.Fallback != JuniperAssociation:
		return ColorTLV
	}
	return d.Fallback
}

// TakesBackup reports whether a router with this Open can hold a second LSP in reserve.
func (d Dialect) TakesBackup(offer wire.Open, setup wire.Setup) bool {
	if setup == wire.SR {
		return d.ColorForm(offer) == Association
	}
	return offer.Protection && !d.NoAssociations
}

// Declines reports whether the delegation of an LSP can be declined without harm.
func (d Dialect) Declines(l *wire.LSP) bool {
	switch {
	case d.Decline == DeclineNone || d.NoIPv6 && l.Endpoint().Is6():
		return false
	case d.Decline == DeclineUnlessFromPCE:
		return !l.Created || len(l.Path) == 0
	}
	return true
}

// SymbolicName returns a name as the router takes it. Where the overrun would leave the block that
// glibc allots, at 24, 40 or 56 bytes, it corrupts FRR's heap. Such a name brings its own zero byte.
func (d Dialect) SymbolicName(name string) string {
	if d.OverrunsNames && len(name)%16 == 8 {
		return name + "\x00"
	}
	return name
}

// Hops returns a path as the router takes it.
func (d Dialect) Hops(path []wire.Hop) []wire.Hop {
	if d.NAI {
		return path
	}
	plain := slices.Clone(path)
	for i, h := range plain {
		plain[i] = wire.Hop{Label: h.Label, Address: h.Address, Loose: h.Loose}
	}
	return plain
}

// Translate rewrites an LSP that a PCE is about to send for a router with this Open. The LSP
// comes in the standard form: its color in Candidate, its binding in BindingSID, and with NAIs.
func (d Dialect) Translate(l wire.LSP, offer wire.Open) wire.LSP {
	l.Path = d.Hops(l.Path)
	if l.Candidate != nil {
		candidate := *l.Candidate
		l.Candidate = nil
		switch form := d.ColorForm(offer); form {
		case Association, JuniperAssociation:
			candidate.Juniper = form == JuniperAssociation
			l.Candidate = &candidate
		case ColorTLV:
			l.ColorTLV = candidate.Color
		case VendorObject:
			l.Color = candidate.Color
		}
	}
	if d.NoAssociations || !offer.Protection {
		l.Protection = nil
	}
	if d.Binding != StandardBinding && !l.Unbind {
		l.LegacyBindingSID = l.BindingSID
	}
	if d.Binding == LegacyBinding {
		l.BindingSID, l.Unbind = 0, false
	}
	return l
}
