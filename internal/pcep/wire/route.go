package wire

import "net/netip"

// subobjects splits the body of an ERO, RRO, IRO or XRO. Each has at least four bytes.
func (d *decoder) subobjects(b []byte) (list [][]byte) {
	for len(b) > 0 {
		size := int(b[1])
		if size < 4 || size%4 != 0 || size > len(b) {
			d.fail("a hop has the length %d, with %d bytes left", size, len(b))
			return nil
		}
		list, b = append(list, b[:size]), b[size:]
	}
	return list
}

func (d *decoder) route(body []byte) (path []Hop) {
	for _, b := range d.subobjects(body) {
		h := Hop{Loose: b[0]&hopLoose != 0}
		switch b[0] &^ hopLoose {
		case hopIPv4, hopIPv6:
			prefix, _ := d.prefix(b)
			h.Address = prefix.Addr()
		case hopSR, hopDraftSR:
			d.segment(&h, b)
		case hopLabel:
			continue // the label that RSVP gave the hop before
		}
		path = append(path, h)
	}
	return path
}

// prefix reads an IPv4 or IPv6 subobject, and the byte that it ends with.
func (d *decoder) prefix(b []byte) (netip.Prefix, uint8) {
	size := 4
	if b[0]&^hopLoose == hopIPv6 {
		size = 16
	}
	v, _ := d.fixed(b[2:], size+2, "a hop's address")
	return netip.PrefixFrom(address(v[:size]), min(int(v[size]), 8*size)), v[size+1]
}

func (d *decoder) segment(h *Hop, b []byte) {
	kind, flags, nai := b[2]>>4, b[3], b[4:]
	if flags&srNoSID == 0 {
		var sid []byte
		sid, nai = d.fixed(nai, 4, "a segment's SID")
		if flags&srMPLS != 0 {
			h.Label = label(sid)
		}
	}
	switch size := len(nai); {
	case flags&srNoNAI != 0:
	case kind == naiIPv4Node && size == 4, kind == naiIPv6Node && size == 16:
		h.To = address(nai)
	case kind == naiIPv4Adjacency && size == 8, kind == naiIPv6Adjacency && size == 32:
		h.From, h.To = address(nai[:size/2]), address(nai[size/2:])
	}
}

func (d *decoder) exclusions(body []byte) (list []Exclusion) {
	_, rest := d.fixed(body, 4, "the XRO")
	for _, b := range d.subobjects(rest) {
		x := Exclusion{Optional: b[0]&hopLoose != 0}
		switch b[0] &^ hopLoose {
		case hopIPv4, hopIPv6:
			prefix, attribute := d.prefix(b)
			x.Prefix, x.Of = prefix, Excluded(attribute)
		case hopSRLG:
			x.Of, x.SRLG = OfSRLG, d.word(b[2:], "an SRLG")
		}
		list = append(list, x)
	}
	return list
}

// hops is the body of an ERO, RRO or IRO.
func (e *encoder) hops(path []Hop, setup Setup) []byte {
	body := make([]byte, 0, 8*len(path))
	for _, h := range path {
		if setup == SR {
			body = append(body, e.segment(h)...)
		} else {
			body = append(body, e.prefix(netip.PrefixFrom(h.Address, h.Address.BitLen()), h.Loose, 0)...)
		}
	}
	return body
}

func (e *encoder) prefix(p netip.Prefix, loose bool, last uint8) []byte {
	b := append([]byte{family(p.Addr()) | byte(flag(loose, hopLoose)), 0}, e.addresses(p.Addr())...)
	b = append(b, byte(p.Bits()), last)
	b[1] = byte(len(b))
	return b
}

func (e *encoder) segment(h Hop) []byte {
	e.require(h.Label != 0 && h.Label <= maxID, "a segment has no label")
	b := be.AppendUint32([]byte{hopSR | byte(flag(h.Loose, hopLoose)), 0, 0, srMPLS}, h.Label<<12)
	switch ipv6 := family(h.To) - 1; {
	case h.From.IsValid():
		b = append(b, e.addresses(h.From, h.To)...)
		b[2] = (naiIPv4Adjacency + ipv6) << 4
	case h.To.IsValid():
		b = append(b, e.addresses(h.To)...)
		b[2] = (naiIPv4Node + ipv6) << 4
	default:
		b[3] |= srNoNAI
	}
	b[1] = byte(len(b))
	return b
}

func (e *encoder) exclusions(list []Exclusion) []byte {
	body := words(0)
	for _, x := range list {
		if x.Of == OfSRLG && !x.Prefix.IsValid() {
			body = append(be.AppendUint32(append(body, hopSRLG|byte(flag(x.Optional, hopLoose)), 8), x.SRLG), 0, byte(OfSRLG))
		} else {
			body = append(body, e.prefix(x.Prefix, x.Optional, uint8(x.Of))...)
		}
	}
	return body
}
