package interop

import (
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/internal/pcep/dialect"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

type sample struct {
	message wire.Message
	// fields are tshark's, without "pcep.", and their values.
	fields string
}

// samples holds every kind of message that the PCE sends.
func samples() []sample {
	a, b := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2")
	sr := wire.LSP{
		SRP: 7, Setup: wire.SR, Delegated: true, Enabled: true, Name: "tl-x", Source: a, Destination: b, Color: 100,
		Path: []wire.Hop{{Label: 16004}, {Label: 1048575}}, Bandwidth: new(wire.BytesPerSecond(1e9)),
	}
	candidate, rsvp := sr, sr
	candidate.Color, candidate.Candidate = 0, &wire.Candidate{Headend: a, Endpoint: b, Color: 100, Preference: 200}
	rsvp.Setup, rsvp.Color, rsvp.Priorities = wire.RSVP, 0, &wire.Priorities{Setup: 4, Hold: 3}
	rsvp.Path = []wire.Hop{{Address: netip.MustParseAddr("10.1.0.2")}, {Address: netip.MustParseAddr("10.2.0.2")}}
	standby := rsvp
	standby.Protection = &wire.Protection{Source: a, Group: 9, Standby: true}
	update := func(l wire.LSP) wire.Update {
		l.ID, l.Name = 5, ""
		return wire.Update{LSP: l}
	}
	const (
		common   = " obj.srp.id-number=7 obj.lsp.flags.delegate=1 obj.lsp.flags.administrative=1 obj.srp.flags.remove=0 bandwidth=1.25e+08"
		created  = "msg=12 obj.lsp.plsp-id=0 tlv.symbolic-path-name=tl-x obj.end_point.source_ipv4_address=10.0.0.1 obj.end_point.destination_ipv4_address=10.0.0.2" + common
		updated  = "msg=11 obj.lsp.plsp-id=5" + common
		segments = " pst=1 subobj.sr.sid.label=16004,1048575 subobj.sr.flags.m=1,1 subobj.sr.flags.f=1,1 subobj.sr.flags.s=0,0"
		explicit = " pst= subobj.ipv4.ipv4=10.1.0.2,10.2.0.2 subobj.ipv4.prefix_length=32,32 obj.lspa.setup_priority=4 obj.lspa.holding_priority=3"
		policy   = " association.type=6 association.ipv4.source=10.0.0.1 tlv.extended_association_id.color=100 tlv.extended_association_id.ipv4_endpoint=10.0.0.2 tlv.sr_policy_cpath_preference=200"
	)
	return append(dialectSamples(), []sample{
		{wire.Open{Keepalive: 30, DeadTimer: 120, Stateful: true, Updates: true, Initiates: true, RSVP: true, SR: true, Policies: true, Protection: true},
			"msg=1 obj.open.keepalive=30 obj.open.deadtime=120 stateful-pce-capability.lsp-update=1 stateful-pce-capability.lsp-instantiation=1 " +
				"pst_capability.pst=0,1 sub-tlv.sr-pce-capability.msd=0 tlv.type=16,26,34,35,71"},
		{wire.Keepalive{}, "msg=2"},
		{wire.StartTLS{}, "msg=13"},
		{wire.Close{Reason: wire.CloseDeadTimer}, "msg=7 obj.close.reason=2"},
		{wire.ResourceLimit, "msg=5 obj.notification.value=0x01"},
		{wire.NoPath{Query: wire.Query{ID: 3, Setup: wire.SR}}, "msg=4 obj.rp.requested_id_number=0x00000003 pst=1 obj.no_path.nature_of_issue=0"},
		{wire.Error{Codes: []wire.Code{wire.MissingEndPoints}, Queries: []wire.Query{{ID: 3}}}, "msg=6 error.type=6 error.value=3 obj.rp.requested_id_number=0x00000003"},
		{wire.Initiate{LSP: sr}, created + segments + " vendor-information.enterprise-number=9"},
		{wire.Initiate{LSP: candidate}, created + segments + policy},
		{wire.Initiate{LSP: rsvp}, created + explicit},
		{wire.Initiate{LSP: standby}, created + explicit + " association.type=1 association.id=10 tlv.type=17,31,38"},
		{update(sr), updated + segments},
		{update(candidate), updated + segments + policy},
		{update(rsvp), updated + explicit},
		{update(standby), updated + explicit + " association.type=1 association.id=10 tlv.type=31,38"},
		{wire.Initiate{LSP: wire.LSP{SRP: 8, ID: 5, Delegated: true}}, "msg=12 obj.srp.flags.remove=0 obj.lsp.plsp-id=5 obj.lsp.flags.delegate=1"},
		{wire.Initiate{LSP: wire.LSP{SRP: 8, Delete: true, ID: 5, Delegated: true}}, "msg=12 obj.srp.flags.remove=1 obj.lsp.plsp-id=5 obj.lsp.flags.delegate=1"},
		{wire.EmptyUpdate{LSP: wire.LSP{SRP: 8, ID: 5}}, "msg=11 obj.lsp.plsp-id=5 obj.lsp.flags.delegate=0 object=33,32,7 object_length=12,8,4"},
		{wire.Reply{Query: wire.Query{ID: 3, Setup: wire.SR, LSP: &wire.LSP{ID: 5, Bandwidth: sr.Bandwidth}}, Path: sr.Path},
			"msg=4 obj.rp.requested_id_number=0x00000003 obj.lsp.plsp-id=5 bandwidth=1.25e+08" + segments},
		{update(wire.LSP{Path: rsvp.Path, Priorities: rsvp.Priorities, Constraints: wire.Constraints{
			Affinities: wire.Affinities{ExcludeAny: 1, IncludeAny: 2, IncludeAll: 4}, Metrics: []wire.Metric{{Type: wire.MetricHops, Bound: true, Value: 3}},
		}}), "obj.lspa.exclude_any=0x00000001 obj.lspa.include_any=0x00000002 obj.lspa.include_all=0x00000004 metric.flags.b=1 obj.metric.metric_value=3"},
	}...)
}

// dialectSamples holds one new SR policy in each dialect, and in the standard one with IPv6 ends too.
func dialectSamples() (all []sample) {
	address := netip.MustParseAddr
	policy := func(d dialect.Dialect, offer wire.Open, source, destination string) wire.Initiate {
		a, b := address(source), address(destination)
		return wire.Initiate{LSP: d.Translate(wire.LSP{
			SRP: 7, Setup: wire.SR, Name: "tl-x", Source: a, Destination: b, BindingSID: 0x12345,
			Path:      []wire.Hop{{Label: 16004, To: address("10.0.0.4")}, {Label: 24042, From: address("10.4.0.1"), To: address("10.4.0.2")}},
			Candidate: &wire.Candidate{Headend: a, Endpoint: b, Color: 100, Preference: 200},
		}, offer)}
	}
	const (
		plain  = " subobj.sr.sid.label=16004,24042 subobj.sr.flags.f=1,1"
		nai    = " subobj.sr.sid.label=16004,24042 subobj.sr.nai.ipv4node=10.0.0.4 subobj.sr.nai.localipv4addr=10.4.0.1 subobj.sr.nai.remoteipv4addr=10.4.0.2"
		vendor = " association.type= vendor-information.enterprise-number=9 vendor-information.enterprise-specific-info=00010004000000640003000400000064"
		// tshark shows the bytes of the TLVs that it does not know.
		standard, legacy = "00000000123450", "000012345000"
	)
	fields := map[string]string{
		"Standard": "tlv.type=28,17,55 tlv.data=" + standard + plain + vendor,
		"Basic":    "tlv.type=28,17,65505,55 tlv.data=" + legacy + "," + standard + plain + vendor,
		"FRR":      "tlv.type=28,17,65505 tlv.data=" + legacy + plain + vendor,
		"IOSXR":    "tlv.type=28,17,65505 tlv.data=" + legacy + nai + vendor,
		"SROS":     "tlv.type=28,17,55 object=33,32,4,7" + nai,
		"JunosLegacy": "tlv.type=28,17,55,65507,65508,65509 association.type=65505 association.id=0 association.ipv4.source=10.0.0.1 tlv.data=" +
			standard + ",000000640a000002,0a" + strings.Repeat("0", 52) + "c8,000000c8" + plain,
	}
	for _, d := range dialect.All {
		all = append(all, sample{policy(d, wire.Open{}, "10.0.0.1", "10.0.0.2"), "msg=12 " + fields[d.Name]})
	}
	return append(all,
		sample{policy(dialect.SROS, wire.Open{Policies: true, Colors: true}, "10.0.0.1", "10.0.0.2"), "object=33,32,4,7 tlv.type=28,17,55,67 tlv.data=" + standard + ",00000064"},
		sample{policy(dialect.Standard, wire.Open{Policies: true}, "2001:db8::1", "2001:db8::2"),
			"obj.end_point.source_ipv6_address=2001:db8::1 obj.end_point.destination_ipv6_address=2001:db8::2 association.type=6 " +
				"association.ipv6.source=2001:db8::1 tlv.extended_association_id.color=100"})
}

func TestTsharkDecodesAllThatIsSent(t *testing.T) {
	needInterop(t)
	all, columns := samples(), []string{"_ws.malformed"}
	var dump strings.Builder
	for _, s := range all {
		frame, err := wire.Encode(s.message)
		must(t, err)
		fmt.Fprintf(&dump, "000000 % x\n", frame)
		for field := range strings.FieldsSeq(s.fields) {
			if name, _, _ := strings.Cut("pcep."+field, "="); !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	text, capture := filepath.Join(t.TempDir(), "pcep.txt"), filepath.Join(t.TempDir(), "pcep.pcap")
	must(t, os.WriteFile(text, []byte(dump.String()), 0o600))
	run(t, "text2pcap", "-T", "4189,4189", text, capture)
	columns = append(columns, "_ws.expert.message")
	args := []string{"-n", "-r", capture, "-T", "fields"}
	for _, column := range columns {
		args = append(args, "-e", column)
	}
	// Versions of tshark differ in how they print flags.
	out := strings.NewReplacer("True", "1", "False", "0").Replace(run(t, "tshark", args...))
	rows := slices.Collect(strings.Lines(out))
	if len(rows) != len(all) {
		t.Fatalf("tshark found %d packets in %d messages:\n%s", len(rows), len(all), out)
	}
	for i, s := range all {
		values := strings.Split(strings.TrimSuffix(rows[i], "\n"), "\t")
		if complaint := values[0] + values[len(values)-1]; complaint != "" {
			t.Errorf("message %d, %T: tshark says %s", i, s.message, complaint)
		}
		for field := range strings.FieldsSeq(s.fields) {
			name, want, _ := strings.Cut("pcep."+field, "=")
			if got := values[slices.Index(columns, name)]; got != want {
				t.Errorf("message %d, %T: %s is %q, want %q", i, s.message, name, got, want)
			}
		}
	}
}
