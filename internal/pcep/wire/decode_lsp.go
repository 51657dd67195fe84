package wire

import "math"

func (d *decoder) only(objects []object, needsRoute bool) LSP {
	list := d.lsps(objects, needsRoute)
	if len(list) != 1 {
		d.refuse(Unsupported)
		return LSP{}
	}
	return list[0]
}

func (o object) beginsLSP() bool { return o.class == classSRP || o.class == classLSP }

// lsps splits the objects at each SRP, and at each LSP object that follows none.
func (d *decoder) lsps(objects []object, needRoutes bool) (list []LSP) {
	if len(objects) == 0 {
		d.refuse(MissingLSP)
	}
	for len(objects) > 0 {
		var l LSP
		if objects[0].class == classSRP {
			var flags uint32
			flags, l.SRP, l.Setup = d.numbered(objects[0].body)
			l.Delete, objects = flags&1 != 0, objects[1:]
		}
		if len(objects) == 0 || objects[0].class != classLSP {
			d.refuse(MissingLSP)
			for len(objects) > 0 && !objects[0].beginsLSP() {
				objects = objects[1:]
			}
			continue
		}
		d.lsp(&l, objects[0].body)
		routed := false
		for objects = objects[1:]; len(objects) > 0 && !objects[0].beginsLSP(); objects = objects[1:] {
			routed = routed || objects[0].class == classERO
			d.describe(&l, objects[0])
		}
		if needRoutes && !routed && l.ID != 0 && !l.Removed && !l.Delete {
			d.refuse(MissingERO)
		}
		list = append(list, l)
	}
	return list
}

func (d *decoder) lsp(l *LSP, body []byte) {
	head, rest := d.fixed(body, 4, "the LSP object")
	w, tlvs := be.Uint32(head), d.tlvs(rest)
	l.ID, l.Status, l.Name = w>>12, Status(w>>4&7), string(tlvs[tlvName])
	l.Delegated, l.Sync, l.Removed = w&lspDelegated != 0, w&lspSync != 0, w&lspRemoved != 0
	l.Enabled, l.Created = w&lspEnabled != 0, w&lspCreated != 0
	if v, ok := tlvs[tlvFailure]; ok {
		l.Failure = Failure(d.word(v, "the LSP error code"))
	}
	if v, ok := tlvs[tlvIdentifiers]; ok {
		v, _ = d.fixed(v, 16, "the LSP identifiers")
		l.Source, l.Instance, l.Destination = address(v[:4]), be.Uint16(v[4:]), address(v[12:])
	}
}

func (d *decoder) describe(l *LSP, o object) {
	switch o.class {
	case classEndPoints:
		l.Source, l.Destination = d.ends(o)
	case classERO:
		l.Path = d.route(o.body)
	case classRRO:
		l.Bandwidth = nil // what came before is the actual bandwidth, and the intended one follows
	case classBandwidth:
		if o.kind == 1 {
			l.Bandwidth = new(math.Float32frombits(d.word(o.body, "the BANDWIDTH object")))
		}
	case classLSPA:
		v, rest := d.fixed(o.body, 16, "the LSPA object")
		d.tlvs(rest)
		l.Priorities = &Priorities{v[12], v[13]}
	case classVendor:
		if v := o.body; len(v) >= 12 && be.Uint32(v) == colorEnterprise && be.Uint32(v[4:]) == colorTLV {
			l.Color = be.Uint32(v[8:])
		}
	case classAssociation:
		if o.kind == 1 {
			d.association(l, o.body)
		}
	}
}

func (d *decoder) route(b []byte) (path []Hop) {
	for len(b) > 0 {
		size := int(b[1])
		if size < 4 || size%4 != 0 || size > len(b) {
			d.fail("a hop has the length %d, with %d bytes left", size, len(b))
			return nil
		}
		h := Hop{Loose: b[0]&hopLoose != 0}
		switch kind := b[0] &^ hopLoose; {
		case kind == hopIPv4:
			v, _ := d.fixed(b[:size], 8, "an IPv4 hop")
			h.Address = address(v[2:6])
		case kind == hopSR && b[3]&(srNoSID|srMPLS) == srMPLS:
			h.Label = d.word(b[4:size], "a segment's SID") >> 12
		}
		path, b = append(path, h), b[size:]
	}
	return path
}

func (d *decoder) association(l *LSP, body []byte) {
	head, rest := d.fixed(body, 12, "the ASSOCIATION object")
	source, tlvs := address(head[8:]), d.tlvs(rest)
	switch kind, id := be.Uint16(head[4:]), tlvs[tlvExtendedID]; {
	case kind == associationPolicy && len(id) == 8:
		l.Candidate = &Candidate{Headend: source, Color: be.Uint32(id), Endpoint: address(id[4:])}
		if v, ok := tlvs[tlvPreference]; ok {
			l.Candidate.Preference = d.word(v, "the candidate's preference")
		}
	case kind == associationProtection && len(id) == 4:
		l.Protection = &Protection{Source: source, Group: be.Uint32(id)}
		if v, ok := tlvs[tlvProtection]; ok {
			l.Protection.Standby = d.word(v, "the protection flags")&protecting != 0
		}
	}
}
