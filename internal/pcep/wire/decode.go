package wire

import (
	"net/netip"
	"slices"
)

// Decode reads exactly one message. Its error is a *MalformedError or a *RefusedError.
func Decode(frame []byte) (Message, error) {
	size, err := frameSize(frame)
	if err != nil {
		return nil, err
	}
	if size != len(frame) {
		return nil, malformed("the length is %d, but there are %d bytes", size, len(frame))
	}
	var d decoder
	kind := Type(frame[1])
	if kind < TypeOpen || kind > TypeClose && kind < TypeReport || kind > TypeStartTLS {
		return nil, &RefusedError{Code: Unsupported}
	}
	objects := d.objects(frame[headerSize:])
	if kind == TypeReport {
		d.refusal = nil // a report tells what exists, so an unknown object cannot be turned down
	}
	m := d.message(kind, objects)
	switch {
	case d.malformed != nil:
		return nil, d.malformed
	case d.refusal != nil:
		switch m := m.(type) {
		case Request:
			d.refusal.Queries = m.Queries
		case Report:
			d.refusal.LSPs = m.LSPs
		}
		return nil, d.refusal
	}
	return m, nil
}

func (d *decoder) message(kind Type, objects []object) Message {
	switch kind {
	case TypeOpen:
		if i := slices.IndexFunc(objects, isOpen); i >= 0 && slices.ContainsFunc(objects[i+1:], isOpen) {
			d.refuse(InvalidOpen)
		}
		return d.open(d.first(objects, classOpen))
	case TypeClose:
		return Close{uint8(d.word(d.first(objects, classClose), "the CLOSE object"))}
	case TypeNotification:
		return d.notification(objects)
	case TypeRequest:
		return d.request(objects)
	case TypeReply:
		return d.reply(objects)
	case TypeError:
		return d.error(objects)
	case TypeReport:
		return Report{d.lsps(objects, true)}
	case TypeUpdate:
		l := d.only(objects, true)
		if len(l.Path) == 0 {
			return EmptyUpdate{l}
		}
		return Update{l}
	case TypeInitiate:
		return Initiate{d.only(objects, false)}
	case TypeStartTLS:
		return StartTLS{}
	}
	return Keepalive{}
}

func isOpen(o object) bool { return o.class == classOpen }

func (d *decoder) first(objects []object, class uint8) []byte {
	for _, o := range objects {
		if o.class == class {
			return o.body
		}
	}
	d.fail("its object of class %d is missing", class)
	return nil
}

func (d *decoder) open(body []byte) Open {
	head, rest := d.fixed(body, 4, "the OPEN object")
	if head[0]>>5 != version {
		d.fail("the OPEN object's version is %d", head[0]>>5)
	}
	o, tlvs := Open{Keepalive: head[1], DeadTimer: head[2], SessionID: head[3]}, d.tlvs(rest)
	if v, ok := tlvs[tlvStateful]; ok {
		flags := d.word(v, "the stateful capability")
		o.Stateful, o.Updates, o.Initiates = true, flags&canUpdate != 0, flags&canInitiate != 0
		o.Colors = flags&canColor != 0
	}
	sr, hasSR := tlvs[tlvSR]
	o.RSVP, o.SR, o.Draft = !hasSR, hasSR, hasSR
	if v, ok := tlvs[tlvSetups]; ok {
		count, rest := d.fixed(v, 4, "the path setup capability")
		setups, rest := d.fixed(rest, int(count[3]), "the list of path setup types")
		o.RSVP, o.SR, o.Draft = slices.Contains(setups, byte(RSVP)), slices.Contains(setups, byte(SR)), false
		if sub, ok := d.tlvs(rest[min(len(rest), -len(setups)&3):])[tlvSR]; ok {
			sr, hasSR = sub, true
		}
	}
	if o.SR && !hasSR {
		d.refuse(MissingSRTLV)
	} else if o.SR {
		if w := d.word(sr, "the SR capability"); w>>8&noDepthLimit == 0 {
			o.MaxDepth = uint8(w)
			if o.MaxDepth == 0 && !o.Draft { // the early drafts had no flag for "no limit"
				d.refuse(ZeroDepth)
			}
		}
	}
	for v := tlvs[tlvAssociationTypes]; len(v) >= 2; v = v[2:] {
		for _, offer := range associationOffers(&o) {
			*offer.offered = *offer.offered || be.Uint16(v) == offer.kind
		}
	}
	return o
}

// numbered reads an RP or an SRP object, which have the same layout.
func (d *decoder) numbered(body []byte) (flags, id uint32, setup Setup) {
	head, rest := d.fixed(body, 8, "an RP or SRP object")
	return be.Uint32(head), be.Uint32(head[4:]), Setup(flagsIn(d.tlvs(rest)[tlvSetup]))
}

// ends returns no addresses for the kinds that are not point to point.
func (d *decoder) ends(o object) (source, destination netip.Addr) {
	if o.kind > 2 {
		return source, destination
	}
	size := 4
	if o.kind == 2 {
		size = 16
	}
	both, _ := d.fixed(o.body, 2*size, "the END-POINTS object")
	return address(both[:size]), address(both[size:])
}

func address(b []byte) netip.Addr {
	a, _ := netip.AddrFromSlice(b) // callers pass 4 or 16 bytes
	return a
}

// error takes the objects in any order, as FRR puts the SRP last.
func (d *decoder) error(objects []object) (e Error) {
	d.first(objects, classError)
	for _, o := range objects {
		switch o.class {
		case classError:
			w := d.word(o.body, "the PCEP-ERROR object")
			e.Codes = append(e.Codes, Code{uint8(w >> 8), uint8(w)})
		case classSRP:
			_, id, _ := d.numbered(o.body)
			e.SRPs = append(e.SRPs, id)
		case classRP:
			e.Queries = append(e.Queries, d.query(o.body))
		case classOpen:
			e.Proposal = new(d.open(o.body))
		}
	}
	d.refusal = nil // answering an error with an error could go on for ever
	return e
}
