package wire

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
)

// Encode returns a message's bytes. It refuses what is known to bring routers
// down: a hop with no SID, a new LSP whose ends are absent, and an Update with no path.
func Encode(m Message) ([]byte, error) {
	e := encoder{b: append(make([]byte, 0, 128), version<<5, byte(m.Type()), 0, 0)}
	switch m := m.(type) {
	case Open:
		e.open(m)
	case Close:
		e.object(classClose, 0, []byte{0, 0, 0, m.Reason})
	case Notification:
		e.object(classNotification, 0, []byte{0, 0, m.Kind, m.Value})
	case Cancel:
		e.cancel(m)
	case Request:
		e.request(m)
	case Reply:
		e.reply(m)
	case NoPath:
		e.answer(m.Query)
		e.object(classNoPath, 0, words(0))
	case Error:
		e.error(m)
	case Report:
		e.require(len(m.LSPs) > 0, "a report needs an LSP")
		for i := range m.LSPs {
			e.report(&m.LSPs[i])
		}
	case Update:
		e.require(len(m.LSP.Path) > 0, "an update needs a path")
		e.update(&m.LSP)
	case EmptyUpdate:
		e.require(len(m.LSP.Path) == 0, "an empty update has no path")
		e.update(&m.LSP)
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

// addressed appends an object whose type tells the family of an address in it.
func (e *encoder) addressed(class, flags uint8, a netip.Addr, parts ...[]byte) {
	start := len(e.b)
	e.object(class, flags, parts...)
	e.b[start+1] = family(a)<<4 | flags
}

func (e *encoder) ends(source, destination netip.Addr) {
	e.addressed(classEndPoints, mustHandle, source, e.addresses(source, destination))
}

// addresses joins addresses of one family.
func (e *encoder) addresses(list ...netip.Addr) (b []byte) {
	for _, a := range list {
		e.require(a.IsValid() && a.Is4() == list[0].Is4(), "an address is absent, or is of another family than its partner")
		b = append(b, a.AsSlice()...)
	}
	return b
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
		body = append(body, tlv(tlvStateful, words(flag(o.Updates, canUpdate)|flag(o.Initiates, canInitiate)|flag(o.Colors, canColor)))...)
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
	for _, offer := range associationOffers(&o) {
		if *offer.offered {
			kinds = be.AppendUint16(kinds, offer.kind)
		}
	}
	if kinds != nil {
		body = append(body, tlv(tlvAssociationTypes, kinds)...)
	}
	if o.Policies {
		body = append(body, tlv(tlvPolicyCapability, words(0))...)
	}
	e.object(classOpen, 0, body)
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
