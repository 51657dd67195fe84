package wire

import (
	"encoding/hex"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

func frameOf(t *testing.T, kind Type, objects ...string) []byte {
	t.Helper()
	body, err := hex.DecodeString(strings.ReplaceAll(strings.Join(objects, ""), " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return append(words(0x20<<24|uint32(kind)<<16|uint32(headerSize+len(body))), body...)
}

func TestNothingThatARouterAddsCostsAReport(t *testing.T) {
	objects := []string{"2110000c 00000000 00000009", "20100008 00001001", "0712000c 24080009 00010000", "05100008 3f800000"}
	want := Report{[]LSP{{SRP: 9, ID: 1, Delegated: true, Path: []Hop{{Label: 16}}, Bandwidth: new(float32(1))}}}
	for name, added := range map[string]string{
		"an unknown class with the P flag": "c8120008 00000000",
		"an unknown type with the P flag":  "05f20008 00000000",
		"Cisco's bandwidth":                "05520008 00000000",
		"generalized end points":           "04520008 00000000",
		"a short LSPA":                     "09120008 00000000",
		"a short METRIC":                   "06120004",
		"an RRO with a bad hop":            "08120008 01030000",
		"a short XRO":                      "11120004",
		"an unknown association":           "28120010 00000000 70000001 0a000001",
		"an association with a bad TLV":    "28120014 00000000 00060001 0a000001 001f0040",
		"another maker's object":           "2212000c 00000a4c ffffffff",
		"a PATH-ATTRIB object":             "2d12000c 00000000 00000001",
	} {
		for at := range len(objects) + 1 {
			with := append(append(append([]string{}, objects[:at]...), added), objects[at:]...)
			if got, err := Decode(frameOf(t, TypeReport, with...)); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("with %s at %d: got %+v, %v", name, at, got, err)
			}
		}
	}
}

func TestCiscosColorIsFoundAmongItsOtherTLVs(t *testing.T) {
	m, err := Decode(frameOf(t, TypeReport, "20100008 00001001 07100004", "22100018 00000009 00030004 00000064 00010004 00000005"))
	if report, _ := m.(Report); err != nil || report.LSPs[0].AnyColor() != 5 {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestCiscosCapturedMessages(t *testing.T) {
	if os.Getenv("TRUNKLINE_DATA") == "" {
		t.Skip("needs TRUNKLINE_DATA")
	}
	text, err := os.ReadFile(filepath.Join(os.Getenv("TRUNKLINE_DATA"), "pcep", "cisco.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]Message{}
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		frame, _ := hex.DecodeString(fields[1])
		got[fields[0]], err = Decode(frame)
		if err != nil {
			t.Fatalf("%s: %v", fields[0], err)
		}
	}
	node := func(last byte) netip.Addr { return netip.AddrFrom4([4]byte{10, 10, 10, last}) }
	want := Report{[]LSP{{
		Setup: SR, ID: 0x8000f, Delegated: true, Enabled: true, Name: "cfg_R6-to-R1", Instance: 2, Source: node(6), Destination: node(1),
		LegacyBindingSID: 24023, Bandwidth: new(float32(0)), Priorities: &Priorities{7, 7},
		Constraints: Constraints{LocalProtection: true, Metrics: []Metric{{Type: MetricTE}, {Type: 4, Bound: true, Value: 16}}},
	}}}
	want.LSPs[0].Name += "\x00"
	if !reflect.DeepEqual(got["report_cisco_pcc"], want) {
		t.Errorf("the report is %+v", got["report_cisco_pcc"])
	}
	path := []Hop{{Label: 18005, To: node(5)}, {Label: 18002, To: node(2)}, {Label: 18001, To: node(1)}}
	if update, _ := got["update_cisco_pce"].(Update); !reflect.DeepEqual(update.LSP.Path, path) {
		t.Errorf("the update is %+v", update)
	}
}
