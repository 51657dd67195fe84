package wire

import (
	"bytes"
	"encoding/hex"
	"errors"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func init() { networktest.Seed(2000) }

var (
	ipv4 = rapid.Custom(func(t *rapid.T) netip.Addr { return address(words(rapid.Uint32().Draw(t, "address"))) })
	ipv6 = rapid.Custom(func(t *rapid.T) netip.Addr { return netip.AddrFrom16(draw[[16]byte](t)) })
	id20 = rapid.Uint32Range(1, maxID)
)

func draw[T any](t *rapid.T) T { return rapid.Make[T]().Draw(t, "value") }

func drawOpen(t *rapid.T) Open {
	o := draw[Open](t)
	o.Updates, o.Initiates, o.RSVP = o.Updates && o.Stateful, o.Initiates && o.Stateful, o.RSVP || !o.SR
	o.Colors = o.Colors && o.Stateful
	if !o.SR {
		o.MaxDepth = 0
	}
	o.Draft = o.Draft && !o.RSVP
	return o
}

func drawQuery(t *rapid.T) Query {
	return Query{ID: rapid.Uint32Min(1).Draw(t, "id"), Setup: draw[Setup](t), Bidirectional: draw[bool](t)}
}

// drawFamily picks IPv4 or IPv6.
func drawFamily(t *rapid.T) *rapid.Generator[netip.Addr] {
	if draw[bool](t) {
		return ipv6
	}
	return ipv4
}

func drawEnds(t *rapid.T) (source, destination netip.Addr) {
	family := drawFamily(t)
	return family.Draw(t, "source"), family.Draw(t, "destination")
}

func drawHops(t *rapid.T, setup Setup) (path []Hop) {
	for range rapid.IntRange(1, 8).Draw(t, "hops") {
		h := Hop{Label: id20.Draw(t, "label"), Loose: draw[bool](t)}
		switch from, to := drawEnds(t); {
		case setup == RSVP:
			h.Label, h.Address = 0, to
		case draw[bool](t):
			h.From, h.To = from, to
		case draw[bool](t):
			h.To = to
		}
		path = append(path, h)
	}
	return path
}

func drawConstraints(t *rapid.T) Constraints {
	source, excluded := drawEnds(t)
	group := Group{source, draw[uint16](t), draw[bool](t)}
	return Constraints{
		Affinities: draw[Affinities](t), LocalProtection: draw[bool](t), Metrics: []Metric{draw[Metric](t), draw[Metric](t)},
		Include: drawHops(t, draw[Setup](t)%2),
		Exclude: []Exclusion{
			{Prefix: netip.PrefixFrom(excluded, rapid.IntRange(0, 32).Draw(t, "bits")), Of: draw[Excluded](t) % 3, Optional: draw[bool](t)},
			{Of: OfSRLG, SRLG: draw[uint32](t)},
		},
		Disjoint:      &Disjoint{group, draw[bool](t), draw[bool](t), draw[bool](t)},
		Bidirectional: &Bidirectional{group, draw[bool](t), draw[bool](t)},
	}
}

func drawLSP(t *rapid.T) LSP {
	l := LSP{
		SRP: draw[uint32](t), Setup: draw[Setup](t) % 2, ID: id20.Draw(t, "id"), Status: draw[Status](t) % 8,
		Delegated: draw[bool](t), Sync: draw[bool](t), Removed: draw[bool](t), Enabled: draw[bool](t), Created: draw[bool](t),
		Name: rapid.StringN(1, 70, -1).Draw(t, "name"), Failure: draw[Failure](t), Color: draw[uint32](t),
		Bandwidth: draw[*float32](t), Priorities: draw[*Priorities](t),
	}
	l.Path = drawHops(t, l.Setup)
	if l.Priorities != nil {
		l.Constraints = drawConstraints(t)
	}
	if draw[bool](t) {
		l.BindingSID, l.LegacyBindingSID, l.Unbind, l.ColorTLV = id20.Draw(t, "binding"), id20.Draw(t, "legacy"), draw[bool](t), draw[uint32](t)
	}
	if draw[bool](t) {
		head, end := drawEnds(t)
		l.Candidate = &Candidate{head, end, draw[uint32](t), draw[uint32](t), rapid.StringN(0, 28, -1).Draw(t, "identity"), draw[bool](t)}
	}
	if draw[bool](t) {
		l.Protection = &Protection{ipv4.Draw(t, "source"), draw[uint32](t), draw[bool](t)}
	}
	return l
}

var messages = rapid.Custom(func(t *rapid.T) Message {
	switch rapid.IntRange(0, 14).Draw(t, "kind") {
	case 0:
		return drawOpen(t)
	case 1:
		return Keepalive{}
	case 2:
		return StartTLS{}
	case 3:
		return draw[Close](t)
	case 4:
		return draw[Notification](t)
	case 5:
		q := drawQuery(t)
		q.Source, q.Destination = drawEnds(t)
		named, l := q, drawLSP(t)
		l.SRP, l.Setup, l.Path, named.LSP = 0, 0, nil, &l
		return Request{[]Query{q, named, q}}
	case 6:
		return NoPath{drawQuery(t)}
	case 7:
		return Error{[]Code{draw[Code](t), draw[Code](t)}, []uint32{draw[uint32](t)}, []Query{drawQuery(t)}, new(drawOpen(t))}
	case 8:
		l := drawLSP(t)
		l.Source, l.Destination = drawEnds(t)
		l.Instance, l.Recorded, l.Actual = draw[uint16](t), drawHops(t, l.Setup), draw[*float32](t)
		return Report{[]LSP{l, drawLSP(t), {}}}
	case 9:
		return Update{drawLSP(t)}
	case 10:
		return Initiate{LSP{SRP: draw[uint32](t), Delete: draw[bool](t), ID: id20.Draw(t, "id"), Delegated: true}}
	case 11:
		q := drawQuery(t)
		q.Setup %= 2
		return Reply{q, drawHops(t, q.Setup)}
	case 13:
		return Cancel{[]uint32{draw[uint32](t), draw[uint32](t)}}
	case 12:
		return EmptyUpdate{LSP{SRP: draw[uint32](t), ID: id20.Draw(t, "id"), Delegated: draw[bool](t)}}
	}
	l := drawLSP(t)
	l.ID = 0
	l.Source, l.Destination = drawEnds(t)
	return Initiate{l}
})

func TestRoundTripByteByByte(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := messages.Draw(t, "message")
		frame, err := Encode(m)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Read(iotest.OneByteReader(bytes.NewReader(frame))); err != nil || !reflect.DeepEqual(got, m) {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for seed := range 120 {
		frame, err := Encode(messages.Example(seed))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(frame)
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		if len(frame) >= headerSize { // few mutations would get past the length otherwise
			frame = padded(bytes.Clone(frame))
			be.PutUint16(frame[2:], uint16(len(frame)))
		}
		m, err := Decode(frame)
		if err != nil {
			if !errors.As(err, new(*MalformedError)) && !errors.As(err, new(*RefusedError)) {
				t.Fatalf("the error %v has no answer in the protocol", err)
			}
			return
		}
		first, err := Encode(m)
		if err != nil {
			return // a peer may send what this end never would
		}
		if m, err = Decode(first); err != nil {
			t.Fatalf("%x does not decode: %v", first, err)
		}
		if second, err := Encode(m); err != nil || !bytes.Equal(first, second) {
			t.Fatalf("%x became %x, %v", first, second, err)
		}
	})
}

func TestFormsThatOnlyPeersSend(t *testing.T) {
	for name, c := range map[string]struct {
		hex  string
		want Message
	}{
		"an error ahead of its SRP": {"20060018 0d100008 00001301 2110000c 00000000 00000009", Error{Codes: []Code{{19, 1}}, SRPs: []uint32{9}}},
		"the SR capability on top":  {"20010014 01100010 201e7800 001a0004 00000004", Open{Keepalive: 30, DeadTimer: 120, SR: true, Draft: true, MaxDepth: 4}},
		"an unknown TLV":            {"20010014 01100010 20000000 ffe10003 01020300", Open{RSVP: true}},
		"a hop with a NAI alone":    {"200a0018 20100008 00001001 0710000c 24081004 0a000001", Report{[]LSP{{ID: 1, Delegated: true, Path: []Hop{{To: netip.MustParseAddr("10.0.0.1")}}}}}},
		"only the actual bandwidth": {"200a001c 20100008 00001000 07100004 05100008 3f800000 08100004", Report{[]LSP{{ID: 1, Actual: new(float32(1))}}}},
	} {
		frame, _ := hex.DecodeString(strings.ReplaceAll(c.hex, " ", ""))
		if got, err := Decode(frame); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestWhatAbortsRoutersIsNotEncoded(t *testing.T) {
	v4, v6, path := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1"), []Hop{{Label: 16}}
	for name, m := range map[string]Message{
		"a hop with no SID":    Update{LSP{ID: 1, Setup: SR, Path: []Hop{{Address: v4}}}},
		"an empty route":       Update{LSP{ID: 1, Setup: SR}},
		"no PLSP-ID":           Update{LSP{Setup: SR, Path: path}},
		"ends of two families": Initiate{LSP{Name: "x", Setup: SR, Path: path, Source: v4, Destination: v6}},
		"no ends":              Initiate{LSP{Name: "x", Setup: SR, Path: path}},
		"removing every LSP":   Initiate{LSP{Delete: true}},
		"a new LSP's ID":       Initiate{LSP{ID: 1, Name: "x", Setup: SR, Path: path, Source: v4, Destination: v4}},
		"an overlong name":     Update{LSP{ID: 1, Setup: SR, Path: path, Name: strings.Repeat("x", 70000)}},
	} {
		if _, err := Encode(m); err == nil {
			t.Errorf("%s was encoded", name)
		}
	}
}

// The bytes are laid out from the RFCs' figures, so they do not depend on the decoder.
func TestLayouts(t *testing.T) {
	a, b := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	for name, c := range map[string]struct {
		message Message
		objects []string
	}{
		"the PCE's Open": {
			Open{Keepalive: 30, DeadTimer: 120, SessionID: 1, Stateful: true, Updates: true, Initiates: true, RSVP: true, SR: true, Policies: true, Protection: true},
			[]string{"2001 0040", "0110003c 201e7801", "00100004 00000005", "001a0004 00000100",
				"00220010 00000002 00010000 001a0004 00000100", "00230004 00010006", "00470004 00000000"},
		},
		"a new candidate path": {
			Initiate{LSP{SRP: 7, Setup: SR, Delegated: true, Enabled: true, Name: "x", Source: a, Destination: b,
				Path: []Hop{{Label: 16}}, Candidate: &Candidate{Headend: a, Endpoint: b, Color: 5, Preference: 200}}},
			[]string{"200c 0084", "21100014 00000000 00000007 001c0004 00000001", "20100010 00000009 00110001 78000000",
				"0412000c 0a000001 0a000002", "0712000c 24080009 00010000",
				"28100044 00000000 00060001 0a000001", "001f0008 00000005 0a000002",
				"0039001c 0a000000 00000000 00000000 00000000 00000000 00000000 000000c8", "003b0004 000000c8"},
		},
		"an update of a standby LSP": {
			Update{LSP{SRP: 7, ID: 2, Delegated: true, Enabled: true, Path: []Hop{{Address: b}}, Protection: &Protection{a, 9, true}}},
			[]string{"200b 0044", "2110000c 00000000 00000007", "20100008 00002009",
				"28100020 00000000 0001000a 0a000001", "001f0004 00000009", "00260004 10000001", "0712000c 01080a00 00022000"},
		},
		"a color in the vendor object": {
			Update{LSP{SRP: 7, ID: 2, Setup: SR, Path: []Hop{{Label: 16}}, Color: 5}},
			[]string{"200b 0044", "21100014 00000000 00000007 001c0004 00000001", "20100008 00002000", "0712000c 24080009 00010000",
				"22100018 00000009 00010004 00000005 00030004 00000064"},
		},
		"a delegation that is declined": {
			EmptyUpdate{LSP{SRP: 7, ID: 2, Enabled: true}}, []string{"200b 001c", "2110000c 00000000 00000007", "20100008 00002008", "07120004"},
		},
		"both forms of a binding SID, and the color TLV": {
			Update{LSP{SRP: 7, ID: 2, Path: []Hop{{Address: b}}, BindingSID: 0x12345, LegacyBindingSID: 0x12345, ColorTLV: 5}},
			[]string{"200b 0044", "2110000c 00000000 00000007", "20100028 00002000", "ffe10006 00001234 50000000",
				"00370007 00000000 12345000", "00430004 00000005", "0712000c 01080a00 00022000"},
		},
		"a claim": {Initiate{LSP{SRP: 7, ID: 2, Delegated: true}}, []string{"200c 0018", "2110000c 00000000 00000007", "20100008 00002001"}},
	} {
		want := strings.ReplaceAll(strings.Join(c.objects, ""), " ", "")
		if got, err := Encode(c.message); err != nil || hex.EncodeToString(got) != want {
			t.Errorf("%s is\n%x (%v), want\n%s", name, got, err, want)
		}
	}
}
