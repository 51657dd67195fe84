package wire

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
)

// Encode returns a message's bytes. It refuses what is known to bring routers
// down: a hop with no SID, a new LSP whose ends are absent or IPv6, and an empty route.
func Encode(m Message) ([]byte, error) {
	e := encoder{b: append(make([]byte, 0, 128), version<<5, byte(m.Type()), 0, 0)}
	switch m := m.(type) {
	case Open:
		e.open(m)
	case Close:
		e.object(classClose, 0, []byte{0, 0, 0, m.Reason})
	case Notification:
		e.object(classNotification, 0, []byte{0, 0, m.Kind, m.Value})
	case Request:
		e.require(len(m.Queries) > 0, "a request needs a query")
		for _, q := range m.Queries {
			e.query(q, mustHandle)
			e.object(classEndPoints, mustHandle, e.ipv4(q.Source), e.ipv4(q.Destination))
		}
	case NoPath:
		e.query(m.Query, mustHandle)
		e.object(classNoPath, 0, words(0))
	case Error:
		e.error(m)
	case Report:
		e.require(len(m.LSPs) > 0, "a report needs an LSP")
		for i := range m.LSPs {
			e.report(&m.LSPs[i])
		}
	case Update:
		e.require(m.LSP.ID != 0 && len(m.LSP.Path) > 0, "an update needs a PLSP-ID and a path")
		e.lsp(&m.LSP, nil)
		e.associations(&m.LSP)
		e.route(&m.LSP)
		e.attributes(&m.LSP)
	case Initiate:
		e.initiate(&m.LSP)
	}
	e.require(len(e.b) <= maxSize, "it is longer than 65,535 bytes")
	if e.err != nil {
		return nil, fmt.Errorf("encoding %T: %w", m, e.err)
	}
	be.PutUint16(e.b[2:], uint16(len(e.b)))
	return e.b, nil
}

// encoder keeps the first fault, so that its methods need return none.
type encoder struct {
	b   []byte
	err error
}

func (e *encoder) require(holds bool, why string) {
	if !holds && e.err == nil {
		e.err = errors.New(why)
	}
}

// object appends an object of type 1.
func (e *encoder) object(class, flags uint8, parts ...[]byte) {
	start := len(e.b)
	e.b = append(e.b, class, 1<<4|flags, 0, 0)
	for _, part := range parts {
		e.b = append(e.b, part...)
	}
	be.PutUint16(e.b[start+2:], uint16(len(e.b)-start))
}

func (e *encoder) ipv4(a netip.Addr) []byte {
	e.require(a.Is4(), "an address is absent, or is not IPv4")
	return a.AsSlice()
}

func words(values ...uint32) (b []byte) {
	for _, v := range values {
		b = be.AppendUint32(b, v)
	}
	return b
}

func flag(set bool, bit uint32) uint32 {
	if set {
		return bit
	}
	return 0
}

func padded(b []byte) []byte { return append(b, make([]byte, -len(b)&3)...) }

func tlv(kind uint16, parts ...[]byte) []byte {
	value := slices.Concat(parts...)
	return padded(append(words(uint32(kind)<<16|uint32(uint16(len(value)))), value...))
}

// setupTLV is empty for RSVP-TE, which its absence means to routers of any age.
func setupTLV(s Setup) []byte {
	if s == RSVP {
		return nil
	}
	return tlv(tlvSetup, words(uint32(s)))
}

func (e *encoder) open(o Open) {
	body := []byte{version << 5, o.Keepalive, o.DeadTimer, o.SessionID}
	if o.Stateful {
		body = append(body, tlv(tlvStateful, words(flag(o.Updates, canUpdate)|flag(o.Initiates, canInitiate)))...)
	}
	e.require(o.RSVP || o.SR, "an Open needs a path setup type")
	if o.SR {
		setups := []byte{0, 0, 0, 1, byte(SR), 0, 0, 0}
		if o.RSVP {
			setups = []byte{0, 0, 0, 2, byte(RSVP), byte(SR), 0, 0}
		}
		// Speakers older than RFC 8664 look for the capability at the top. Newer ones ignore it there.
		capability := tlv(tlvSR, words(flag(o.MaxDepth == 0, noDepthLimit)<<8|uint32(o.MaxDepth)))
		body = append(body, capability...)
		if !o.Draft {
			body = append(body, tlv(tlvSetups, setups, capability)...)
		}
	}
	var kinds []byte
	if o.Protection {
		kinds = be.AppendUint16(kinds, associationProtection)
	}
	if o.Policies {
		kinds = be.AppendUint16(kinds, associationPolicy)
	}
	if kinds != nil {
		body = append(body, tlv(tlvAssociationTypes, kinds)...)
	}
	if o.Policies {
		body = append(body, tlv(tlvPolicyCapability, words(0))...)
	}
	e.object(classOpen, 0, body)
}

func (e *encoder) query(q Query, flags uint8) {
	e.object(classRP, flags, words(0, q.ID), setupTLV(q.Setup))
}

func (e *encoder) error(m Error) {
	e.require(len(m.Codes) > 0, "an error needs a code")
	for _, q := range m.Queries {
		e.query(q, 0)
	}
	for _, id := range m.SRPs {
		e.object(classSRP, 0, words(0, id))
	}
	for _, c := range m.Codes {
		e.object(classError, 0, []byte{0, 0, c.Type, c.Value})
	}
	if m.Proposal != nil {
		e.open(*m.Proposal)
	}
}

func (e *encoder) report(l *LSP) {
	var identifiers []byte
	if l.Source.IsValid() {
		identifiers = tlv(tlvIdentifiers, e.ipv4(l.Source), words(uint32(l.Instance)<<16|l.ID&0xffff), e.ipv4(l.Source), e.ipv4(l.Destination))
	}
	e.lsp(l, identifiers)
	e.associations(l)
	e.route(l)
	e.attributes(l)
}

func (e *encoder) initiate(l *LSP) {
	e.lsp(l, nil)
	if l.Delete || l.ID != 0 {
		e.require(l.ID != 0, "a removal with the PLSP-ID 0 would remove every LSP")
		e.require(len(l.Path) == 0, "a new LSP has no PLSP-ID, and any other no path")
		return
	}
	e.require(l.Name != "" && len(l.Path) > 0, "a new LSP needs a name and a path")
	e.object(classEndPoints, mustHandle, e.ipv4(l.Source), e.ipv4(l.Destination))
	e.route(l)
	e.associations(l)
	e.attributes(l)
}

func (e *encoder) lsp(l *LSP, tlvs []byte) {
	e.require(l.ID <= maxID && l.Status < 8, "the PLSP-ID or the state is out of range")
	e.object(classSRP, 0, words(flag(l.Delete, 1), l.SRP), setupTLV(l.Setup))
	if l.Name != "" {
		tlvs = append(tlvs, tlv(tlvName, []byte(l.Name))...)
	}
	if l.Failure != 0 {
		tlvs = append(tlvs, tlv(tlvFailure, words(uint32(l.Failure)))...)
	}
	e.object(classLSP, 0, words(l.ID<<12|uint32(l.Status)<<4|flag(l.Delegated, lspDelegated)|flag(l.Sync, lspSync)|
		flag(l.Removed, lspRemoved)|flag(l.Enabled, lspEnabled)|flag(l.Created, lspCreated)), tlvs)
}

func (e *encoder) route(l *LSP) {
	body := make([]byte, 0, 8*len(l.Path))
	for _, h := range l.Path {
		loose := byte(flag(h.Loose, hopLoose))
		if l.Setup == SR {
			e.require(h.Label != 0 && h.Label <= maxID, "a segment has no label")
			body = be.AppendUint32(append(body, hopSR|loose, 8, 0, srNoNAI|srMPLS), h.Label<<12)
		} else {
			body = append(append(append(body, hopIPv4|loose, 8), e.ipv4(h.Address)...), 32, 0)
		}
	}
	e.object(classERO, mustHandle, body)
}

func (e *encoder) associations(l *LSP) {
	if c := l.Candidate; c != nil {
		// The candidate's identity is its origin, an AS, an originator and a
		// discriminator. None may depend on which replica sent it.
		identity := words(originPCEP<<24, 0, 0, 0, 0, 0, c.Preference)
		e.object(classAssociation, 0, words(0, associationPolicy<<16|1), e.ipv4(c.Headend),
			tlv(tlvExtendedID, words(c.Color), e.ipv4(c.Endpoint)), tlv(tlvCandidateID, identity), tlv(tlvPreference, words(c.Preference)))
	}
	if p := l.Protection; p != nil {
		// The short ID differs too, for routers that ignore the extended one. 0 and all ones are reserved.
		e.object(classAssociation, 0, words(0, associationProtection<<16|(1+p.Group%0xfffe)), e.ipv4(p.Source),
			tlv(tlvExtendedID, words(p.Group)), tlv(tlvProtection, words(oneToN|flag(p.Standby, protecting))))
	}
}

func (e *encoder) attributes(l *LSP) {
	if p := l.Priorities; p != nil {
		e.object(classLSPA, 0, words(0, 0, 0), []byte{p.Setup, p.Hold, 0, 0})
	}
	if l.Bandwidth != nil {
		e.object(classBandwidth, 0, words(math.Float32bits(*l.Bandwidth)))
	}
	if l.Color != 0 {
		e.object(classVendor, 0, words(colorEnterprise, colorTLV, l.Color, preferenceTLV, onlyPreference))
	}
}
