package wire

import (
	"math"
	"slices"
)

func (e *encoder) report(l *LSP) {
	var identifiers []byte
	if l.Source.IsValid() {
		kind := uint16(tlvIdentifiers)
		if l.Source.Is6() {
			kind = tlvIdentifiers6
		}
		identifiers = tlv(kind, e.addresses(l.Source), words(uint32(l.Instance)<<16|l.ID&0xffff), e.addresses(l.Source, l.Destination))
	}
	e.lsp(l, identifiers)
	e.associations(l)
	e.route(l)
	if l.Actual != nil {
		e.object(classBandwidth, 0, words(math.Float32bits(*l.Actual)))
	}
	if l.Actual != nil || l.Recorded != nil {
		e.object(classRRO, 0, e.hops(l.Recorded, l.Setup))
	}
	e.attributes(l)
}

func (e *encoder) update(l *LSP) {
	e.require(l.ID != 0, "an update needs a PLSP-ID")
	e.lsp(l, nil)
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
	e.ends(l.Source, l.Destination)
	e.route(l)
	e.associations(l)
	e.attributes(l)
}

// lsp appends the SRP object and the LSP object.
func (e *encoder) lsp(l *LSP, tlvs []byte) {
	e.object(classSRP, 0, words(flag(l.Delete, 1), l.SRP), setupTLV(l.Setup))
	e.lspObject(l, tlvs)
}

func (e *encoder) lspObject(l *LSP, tlvs []byte) {
	e.require(l.ID <= maxID && l.Status < 8, "the PLSP-ID or the state is out of range")
	e.require(l.BindingSID <= maxID && l.LegacyBindingSID <= maxID, "the binding SID is no label")
	if l.Name != "" {
		tlvs = append(tlvs, tlv(tlvName, []byte(l.Name))...)
	}
	if l.Failure != 0 {
		tlvs = append(tlvs, tlv(tlvFailure, words(uint32(l.Failure)))...)
	}
	if l.LegacyBindingSID != 0 {
		tlvs = append(tlvs, tlv(tlvLegacyBinding, []byte{0, 0}, words(l.LegacyBindingSID<<12))...)
	}
	if l.BindingSID != 0 {
		tlvs = append(tlvs, tlv(tlvBinding, words(flag(l.Unbind, bindingRemoved)<<16), words(l.BindingSID << 12)[:3])...)
	}
	if l.ColorTLV != 0 {
		tlvs = append(tlvs, tlv(tlvColor, words(l.ColorTLV))...)
	}
	e.object(classLSP, 0, words(l.ID<<12|uint32(l.Status)<<4|flag(l.Delegated, lspDelegated)|flag(l.Sync, lspSync)|
		flag(l.Removed, lspRemoved)|flag(l.Enabled, lspEnabled)|flag(l.Created, lspCreated)), tlvs)
}

func (e *encoder) route(l *LSP) { e.object(classERO, mustHandle, e.hops(l.Path, l.Setup)) }

func (e *encoder) attributes(l *LSP) {
	if p, a := l.Priorities, l.Affinities; p != nil {
		e.object(classLSPA, 0, words(a.ExcludeAny, a.IncludeAny, a.IncludeAll), []byte{p.Setup, p.Hold, byte(flag(l.LocalProtection, localProtection)), 0})
	}
	if l.Bandwidth != nil {
		e.object(classBandwidth, 0, words(math.Float32bits(*l.Bandwidth)))
	}
	for _, m := range l.Metrics {
		e.object(classMetric, byte(flag(m.Required, mustHandle)), words(flag(m.Bound, metricBound)<<8|uint32(m.Type), math.Float32bits(m.Value)))
	}
	if len(l.Include) > 0 {
		setup := RSVP
		if slices.ContainsFunc(l.Include, func(h Hop) bool { return h.Label != 0 }) {
			setup = SR
		}
		e.object(classIRO, 0, e.hops(l.Include, setup))
	}
	if len(l.Exclude) > 0 {
		e.object(classXRO, 0, e.exclusions(l.Exclude))
	}
	if l.Color != 0 {
		e.object(classVendor, 0, words(ciscoEnterprise), tlv(ciscoColor, words(l.Color)), tlv(ciscoPreference, words(onlyPreference)))
	}
}
