package wire

import (
	"cmp"
	"math"
	"slices"
)

func (d *decoder) only(objects []object, needsRoute bool) LSP {
	list := d.lsps(objects, needsRoute)
	if len(list) != 1 {
		d.refuse(Unsupported)
		return LSP{}
	}
	return list[0]
}

func (o object) beginsLSP() bool { return o.class == classSRP || o.class == classLSP }

func ofClass(class uint8) func(object) bool { return func(o object) bool { return o.class == class } }

// cutBefore splits objects ahead of the first that matches.
func cutBefore(objects []object, matches func(object) bool) (before, rest []object) {
	if i := slices.IndexFunc(objects, matches); i >= 0 {
		return objects[:i], objects[i:]
	}
	return objects, nil
}

// lsps splits the objects at each SRP, and at each LSP object that follows none.
func (d *decoder) lsps(objects []object, needRoutes bool) (list []LSP) {
	leading, objects := cutBefore(objects, object.beginsLSP)
	if len(objects) == 0 || slices.ContainsFunc(leading, ofClass(classERO)) {
		d.refuse(MissingLSP)
	}
	for len(objects) > 0 {
		var l LSP
		var early, late []object
		if objects[0].class == classSRP {
			var flags uint32
			flags, l.SRP, l.Setup = d.numbered(objects[0].body)
			l.Delete = flags&1 != 0
			early, objects = cutBefore(objects[1:], object.beginsLSP)
		}
		if len(objects) == 0 || objects[0].class != classLSP {
			d.refuse(MissingLSP)
			continue
		}
		d.lsp(&l, objects[0].body)
		late, objects = cutBefore(objects[1:], object.beginsLSP)
		described := slices.Concat(early, late)
		// Of several EROs, as for a path that is split, the first counts.
		if i := slices.IndexFunc(described, ofClass(classERO)); i >= 0 {
			l.Path = d.route(described[i].body)
		} else if needRoutes && l.ID != 0 && !l.Removed && !l.Delete {
			d.refuse(MissingERO)
		}
		for _, o := range described {
			describeIfReadable(&l, o)
		}
		list = append(list, l)
	}
	return list
}

// lsp reads the LSP object. It skips a TLV that is too short for its type.
func (d *decoder) lsp(l *LSP, body []byte) {
	head, rest := d.fixed(body, 4, "the LSP object")
	w, tlvs := be.Uint32(head), d.tlvs(rest)
	l.ID, l.Status, l.Name = w>>12, Status(w>>4&7), string(tlvs[tlvName])
	l.Delegated, l.Sync, l.Removed = w&lspDelegated != 0, w&lspSync != 0, w&lspRemoved != 0
	l.Enabled, l.Created = w&lspEnabled != 0, w&lspCreated != 0
	if v := tlvs[tlvFailure]; len(v) >= 4 {
		l.Failure = Failure(be.Uint32(v))
	}
	if v := tlvs[tlvIdentifiers]; len(v) >= 16 {
		l.Source, l.Instance, l.Destination = address(v[:4]), be.Uint16(v[4:]), address(v[12:16])
	} else if v := tlvs[tlvIdentifiers6]; len(v) >= 52 {
		l.Source, l.Instance, l.Destination = address(v[:16]), be.Uint16(v[16:]), address(v[36:52])
	}
	if v := tlvs[tlvColor]; len(v) >= 4 {
		l.ColorTLV = be.Uint32(v)
	}
	if v := tlvs[tlvBinding]; len(v) >= 7 && v[0] <= bindingStackEntry && label(v[4:]) != 0 {
		l.BindingSID, l.Unbind = label(v[4:]), v[1]&bindingRemoved != 0
	}
	if v := tlvs[tlvLegacyBinding]; len(v) >= 6 && be.Uint16(v) <= bindingStackEntry {
		l.LegacyBindingSID = label(v[2:])
	}
}

// label reads the 20 bits that a label stack entry starts with.
func label(b []byte) uint32 { return uint32(b[0])<<12 | uint32(b[1])<<4 | uint32(b[2])>>4 }

// describeIfReadable leaves out an object whose body makes no sense. Its own length
// was sound, so the LSP and the rest of the stream are not in doubt.
func describeIfReadable(l *LSP, o object) {
	var trial decoder
	described := *l
	trial.describe(&described, o)
	if trial.malformed == nil {
		*l = described
	}
}

func (d *decoder) describe(l *LSP, o object) {
	switch o.class {
	case classEndPoints:
		source, destination := d.ends(o)
		l.Source, l.Destination = cmp.Or(source, l.Source), cmp.Or(destination, l.Destination)
	case classRRO:
		// What came before is the actual bandwidth, and the intended one follows.
		l.Recorded, l.Actual, l.Bandwidth = d.route(o.body), cmp.Or(l.Bandwidth, l.Actual), nil
	case classBandwidth:
		d.bandwidth(l, o)
	case classLSPA:
		v, _ := d.fixed(o.body, 16, "the LSPA object")
		l.Affinities = Affinities{be.Uint32(v), be.Uint32(v[4:]), be.Uint32(v[8:])}
		l.Priorities, l.LocalProtection = &Priorities{v[12], v[13]}, v[14]&localProtection != 0
	case classMetric:
		v, _ := d.fixed(o.body, 8, "the METRIC object")
		l.Metrics = append(l.Metrics, Metric{MetricType(v[3]), v[2]&metricBound != 0, o.mandatory, math.Float32frombits(be.Uint32(v[4:]))})
	case classIRO:
		l.Include = d.route(o.body)
	case classXRO:
		l.Exclude = d.exclusions(o.body)
	case classVendor:
		d.vendor(l, o.body)
	case classAssociation:
		d.association(l, o)
	case classObjective:
		if o.mandatory && d.word(o.body, "the OF object")>>16 != minimumCost {
			l.Unread = "an objective function other than the least cost"
		}
	case classUtilization:
		if o.mandatory {
			l.Unread = "a limit on the links' utilization"
		}
	}
}

func (d *decoder) bandwidth(l *LSP, o object) {
	value := new(math.Float32frombits(d.word(o.body, "the BANDWIDTH object")))
	switch o.kind {
	case bandwidthRequested:
		l.Bandwidth = value
	case bandwidthExisting:
		l.Actual = value
	case bandwidthCisco:
		l.Bandwidth = cmp.Or(l.Bandwidth, value)
	}
}

func (d *decoder) vendor(l *LSP, body []byte) {
	enterprise, rest := d.fixed(body, 4, "the VENDOR-INFORMATION object")
	if be.Uint32(enterprise) != ciscoEnterprise {
		return
	}
	if v, ok := d.tlvs(rest)[ciscoColor]; ok {
		l.Color = d.word(v, "the color")
	}
}
