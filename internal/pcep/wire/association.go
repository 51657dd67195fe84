package wire

import (
	"bytes"
	"cmp"
	"net/netip"
)

// policyNumbers are the type and the TLVs of one form of the SR Policy association.
type policyNumbers struct{ kind, id, extendedID, candidateID, preference uint16 }

var (
	standardPolicy = policyNumbers{associationPolicy, 1, tlvExtendedID, tlvCandidateID, tlvPreference}
	juniperPolicy  = policyNumbers{associationJuniperPolicy, 0, 0xffe3, 0xffe4, 0xffe5}
)

// madeUpIdentity is a candidate's origin, an AS, an originator and a
// discriminator. None may depend on which replica sent it.
func madeUpIdentity(c *Candidate) []byte { return words(originPCEP<<24, 0, 0, 0, 0, 0, c.Preference) }

func (d *decoder) association(l *LSP, o object) {
	size := 12
	if o.kind == 2 {
		size = 24
	}
	head, rest := d.fixed(o.body, size, "the ASSOCIATION object")
	group := Group{Source: address(head[8:]), ID: be.Uint16(head[6:]), Left: head[3]&associationLeft != 0}
	switch kind, tlvs := be.Uint16(head[4:]), d.tlvs(rest); kind {
	case associationPolicy:
		l.Candidate = cmp.Or(d.candidate(group, standardPolicy, tlvs), l.Candidate)
	case associationJuniperPolicy:
		l.Candidate = cmp.Or(l.Candidate, d.candidate(group, juniperPolicy, tlvs))
	case associationProtection:
		if id := tlvs[tlvExtendedID]; len(id) == 4 && !group.Left {
			l.Protection = &Protection{group.Source, be.Uint32(id), flagsIn(tlvs[tlvProtection])&protecting != 0}
		}
	case associationDisjoint:
		flags := flagsIn(tlvs[tlvDisjointness])
		if !group.Left || l.Disjoint == nil { // one report may leave a group and join another
			l.Disjoint = &Disjoint{group, flags&disjointLink != 0, flags&disjointNode != 0, flags&disjointSRLG != 0}
		}
	case associationSingleSided, associationDoubleSided, associationDoubleSidedSR:
		if !group.Left || l.Bidirectional == nil {
			l.Bidirectional = &Bidirectional{group, kind == associationSingleSided, flagsIn(tlvs[tlvBidirectional])&reverseLSP != 0}
		}
	}
}

// flagsIn reads a TLV whose absence means that no flag is set.
func flagsIn(value []byte) uint32 {
	if len(value) < 4 {
		return 0
	}
	return be.Uint32(value)
}

func (d *decoder) candidate(group Group, numbers policyNumbers, tlvs map[uint16][]byte) *Candidate {
	id := tlvs[numbers.extendedID]
	if group.Left || len(id) != 8 && len(id) != 20 {
		return nil
	}
	c := &Candidate{Headend: group.Source, Color: be.Uint32(id), Endpoint: address(id[4:]), Juniper: numbers == juniperPolicy}
	c.Preference = onlyPreference
	if v, ok := tlvs[numbers.preference]; ok {
		c.Preference = d.word(v, "the candidate's preference")
	}
	if v := tlvs[numbers.candidateID]; !bytes.Equal(v, madeUpIdentity(c)) {
		c.Identity = string(v)
	}
	return c
}

func (e *encoder) association(kind uint16, g Group, tlvs ...[]byte) {
	head := append(words(flag(g.Left, associationLeft), uint32(kind)<<16|uint32(g.ID)), e.addresses(g.Source)...)
	e.addressed(classAssociation, 0, g.Source, append([][]byte{head}, tlvs...)...)
}

func (e *encoder) associations(l *LSP) {
	if c := l.Candidate; c != nil {
		n, identity := standardPolicy, cmp.Or(c.Identity, string(madeUpIdentity(c)))
		if c.Juniper {
			n = juniperPolicy
		}
		e.association(n.kind, Group{Source: c.Headend, ID: n.id}, tlv(n.extendedID, words(c.Color), e.addresses(c.Endpoint)),
			tlv(n.candidateID, []byte(identity)), tlv(n.preference, words(c.Preference)))
	}
	if p := l.Protection; p != nil {
		// The short ID differs too, for routers that ignore the extended one. 0 and all ones are reserved.
		e.association(associationProtection, Group{Source: p.Source, ID: uint16(1 + p.Group%0xfffe)},
			tlv(tlvExtendedID, words(p.Group)), tlv(tlvProtection, words(oneToN|flag(p.Standby, protecting))))
	}
	if a := l.Disjoint; a != nil {
		flags := flag(a.Link, disjointLink) | flag(a.Node, disjointNode) | flag(a.SRLG, disjointSRLG)
		e.association(associationDisjoint, a.Group, tlv(tlvDisjointness, words(flags)))
	}
	if a := l.Bidirectional; a != nil {
		kind := uint16(associationDoubleSided)
		if a.SingleSided {
			kind = associationSingleSided
		}
		e.association(kind, a.Group, tlv(tlvBidirectional, words(flag(a.Reverse, reverseLSP))))
	}
}

// associationOffers ties the types that an Open may list to its fields, in the order in which they are sent.
func associationOffers(o *Open) []associationOffer {
	return []associationOffer{
		{associationProtection, &o.Protection}, {associationDisjoint, &o.Disjoint},
		{associationSingleSided, &o.Bidirectional}, {associationDoubleSided, &o.Bidirectional},
		{associationPolicy, &o.Policies}, {associationCiscoPolicy, &o.CiscoPolicies}, {associationJuniperPolicy, &o.JuniperPolicies},
	}
}

type associationOffer struct {
	kind    uint16
	offered *bool
}

// family is 1 for IPv4 and 2 for IPv6, as in the types of objects and subobjects.
func family(a netip.Addr) uint8 {
	if a.Is6() {
		return 2
	}
	return 1
}
