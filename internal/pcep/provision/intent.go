package provision

import (
	"encoding/binary"
	"fmt"

	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// The preferences of a policy's two candidate paths. The higher wins.
const (
	pathPreference   = 200
	backupPreference = 100
)

// setupFor chooses how a tunnel is signalled. The text says why it cannot be, if so.
func (p *peer) setupFor(t *placed) (wire.Setup, string) {
	switch offer := p.session.Peer; {
	case !offer.Initiates || !offer.Updates:
		return 0, "the router does not accept PCE-initiated LSPs; enable them on it"
	case t.Destination.Is6() && p.dialect.NoIPv6:
		return 0, p.lacksIPv6()
	case t.SR && offer.SR:
		return wire.SR, ""
	case t.Destination.Is6():
		return 0, "an LSP with IPv6 ends needs SR, in the topology and on the router"
	case !t.RSVP:
		return 0, "the ingress's pathSetup is SR, which the router does not offer"
	case offer.Draft && !t.KnownRSVP:
		return 0, "the router does not say whether it has RSVP-TE; if it has, set the ingress's pathSetup to RSVP. For SR, the topology needs SIDs"
	case !offer.RSVP && !offer.Draft:
		return 0, "the router does not offer RSVP-TE; for SR, the topology needs SIDs and the ingress's pathSetup must allow it"
	}
	return wire.RSVP, ""
}

func (p *peer) lacksIPv6() string {
	return fmt.Sprintf("a router of the dialect %s takes no LSP with IPv6 ends; if this one does, set the ingress's dialect", p.dialect.Name)
}

// unfit says why a route cannot be sent, if so.
func (p *peer) unfit(r Route, setup wire.Setup) string {
	switch depth := int(p.session.Peer.MaxDepth); {
	case setup == wire.RSVP && len(r.Addresses) == 0:
		return "a link on the path has no address at its far end, so there is no explicit route"
	case setup == wire.SR && len(r.Labels) == 0:
		return "the topology lacks the SIDs that would force this path"
	case setup == wire.SR && depth > 0 && len(r.Labels) > depth:
		return fmt.Sprintf("the path needs %d labels, and the router can push %d", len(r.Labels), depth)
	}
	return ""
}

// intent is the LSP as the router should have it, in the router's dialect.
func (p *peer) intent(t *placed, setup wire.Setup, backup bool) wire.LSP {
	l := wire.LSP{
		Setup: setup, Delegated: true, Enabled: true, Source: t.Source, Destination: t.Destination,
		Path: t.Path.as(setup), Bandwidth: new(wire.BytesPerSecond(t.Bandwidth)), BindingSID: t.BindingSID,
	}
	preference := uint32(pathPreference)
	if backup {
		l.Path, preference = t.Backup.as(setup), backupPreference
	}
	if setup == wire.SR {
		l.Candidate = &wire.Candidate{Headend: t.Source, Endpoint: t.Destination, Color: t.Color, Preference: preference}
	} else {
		// Colors are unique only for a pair, and a group must be for its source.
		group := t.Color*2654435761 ^ binary.BigEndian.Uint32(t.Destination.AsSlice())
		l.Protection, l.Priorities = &wire.Protection{Source: t.Source, Group: group, Standby: backup}, &t.Priorities
	}
	return p.dialect.Translate(l, p.session.Peer)
}

// hasBindingRival reports whether another LSP on the router has a tunnel's binding SID, or is about to.
func (p *peer) hasBindingRival(t *placed) bool {
	isRival := func(name string, l *wire.LSP) bool {
		return name != t.name && name != t.backup && l.AnyBindingSID() == t.BindingSID
	}
	for _, r := range p.lsps {
		if isRival(r.name, r.current()) || r.accepted != nil && isRival(r.name, r.accepted) {
			return true
		}
	}
	for _, op := range p.operations {
		if p.router.wanted[op.name] != nil && isRival(op.name, &op.lsp) {
			return true
		}
	}
	return false
}
