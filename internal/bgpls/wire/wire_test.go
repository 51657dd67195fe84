package wire

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/trunkline-te/trunkline/internal/linkstate"
)

var sample = linkstate.Link{
	From:   linkstate.NodeID{Protocol: linkstate.OSPFv2, Instance: 7, AS: 65000, Area: 1, IGP: "\x0a\x00\x00\x01"},
	To:     linkstate.NodeID{Protocol: linkstate.OSPFv2, Instance: 7, AS: 65000, Area: 1, IGP: "\x0a\x00\x00\x02"},
	Local:  linkstate.Interface{IPv4: netip.MustParseAddr("10.1.0.1"), IPv6: netip.MustParseAddr("2001:db8::1"), ID: 3},
	Remote: linkstate.Interface{IPv4: netip.MustParseAddr("10.1.0.2"), IPv6: netip.MustParseAddr("2001:db8::2"), ID: 4},
	LinkAttributes: linkstate.LinkAttributes{
		Metric: 10, Bandwidth: 100e9, Reservable: 2.5e9, Delay: 4 * time.Millisecond, Groups: []uint32{1, 2}, SRLGs: []uint32{101},
		SIDs: []linkstate.AdjacencySID{{Label: 24000, Flags: 0x60}, {Label: 24001, Flags: 0x60, Neighbor: "\x0a\x00\x00\x03"}},
	},
}

func sampleRoute() Route { return Routes(linkstate.Database{Links: []linkstate.Link{sample}})[0] }

func bodyOf(t testing.TB, r Route) []byte {
	data, err := Announce(r).Serialize()
	if err != nil {
		t.Fatal(err)
	}
	return data[bgp.BGP_HEADER_LENGTH:]
}

func TestALinkSurvivesTheWireAndUnknownTLVs(t *testing.T) {
	r := sampleRoute()
	r.Attribute = append(TLV(9999, []byte("new")), r.Attribute...)
	r.NLRI = append(TLV(77, []byte("a new type")), r.NLRI...)
	u, err := DecodeUpdate(bodyOf(t, r))
	if err != nil || len(u.Announced) != 1 || len(u.Discarded) > 0 {
		t.Fatalf("got %+v, %v", u, err)
	}
	got := *u.Announced[0].Link
	got.LinkAttributes = u.Attribute.Link
	if !reflect.DeepEqual(got, sample) {
		t.Errorf("got %+v, want %+v", got, sample)
	}
}

// These are the three outcomes of RFC 9552, section 8.2.2.
func TestAFaultCostsAsLittleAsItCan(t *testing.T) {
	good := sampleRoute()
	badNLRI := TLV(uint16(bgp.LS_NLRI_TYPE_LINK), make([]byte, 9), TLV(bgp.LS_TLV_IPV4_INTERFACE_ADDR, []byte{1}))
	for name, c := range map[string]struct {
		Route
		want string
	}{
		"an NLRI is malformed":          {Route{slices.Concat(badNLRI, good.NLRI), good.Attribute}, "1 announced, 1 discarded, attribute true, reset false"},
		"a TLV has the wrong length":    {Route{good.NLRI, TLV(bgp.LS_TLV_MAX_LINK_BANDWIDTH, []byte{1})}, "1 announced, 1 discarded, attribute false, reset false"},
		"the attribute is cut short":    {Route{good.NLRI, good.Attribute[:len(good.Attribute)-1]}, "1 announced, 1 discarded, attribute false, reset false"},
		"the NLRI cannot be told apart": {Route{good.NLRI[:len(good.NLRI)-1], good.Attribute}, "0 announced, 0 discarded, attribute false, reset true"},
	} {
		u, err := DecodeUpdate(bodyOf(t, c.Route))
		got := fmt.Sprintf("%d announced, %d discarded, attribute %t, reset %t", len(u.Announced), len(u.Discarded), u.Attribute != nil, err != nil)
		if got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

// The expected values are tshark's.
func TestMessagesFromRealRouters(t *testing.T) {
	folder := os.Getenv("TRUNKLINE_DATA")
	if folder == "" {
		t.Skip("TRUNKLINE_DATA is not set")
	}
	text, err := os.ReadFile(filepath.Join(folder, "bgpls", "updates.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{
		"bgp-ls-2":  "link in AS 65001 from 0a010101 (10.1.1.1) to 0a0104010a010102 (10.1.1.2), metric 1, 0 bit/s, IDs 0 0, labels []",
		"bgp-ls-4":  "link in AS 3352 from 192168252240 (192.168.199.84) to 192168252162 (192.168.199.85), metric 5000, 0 bit/s, IDs 370 443, labels []",
		"bgp-ls-5":  "link in AS 0 from 000100000001 (10.0.0.0) to 000100000002 (10.0.0.1), metric 10, 1000000000 bit/s, IDs 0 0, labels [299792 299776]",
		"bgp-ls-6":  "link in AS 138384 from 000000000015 (link ID 39) to 000300000009 (link ID 53), metric 10, 10000000000 bit/s, IDs 0 0, labels []",
		"bgp-ls-7":  "node 192168251231 HL5MMT1-107-IXR-R6 [192.168.175.49 192.168.175.51 192.168.251.231] []",
		"bgp-ls-8":  "", // the prefix of a link
		"bgp-ls-9":  "node 010134000041 router [10.134.0.41] [{16000 8000}]",
		"bgp-ls-10": "link in AS 12322 from 000000000013 (link ID 16) to 00000000001403 (), metric 1000, 1000000000 bit/s, IDs 0 0, labels []",
	}
	for line := range strings.Lines(string(text)) {
		name, digits, _ := strings.Cut(strings.TrimSpace(line), "\t")
		message, _ := hex.DecodeString(digits)
		u, err := DecodeUpdate(message[bgp.BGP_HEADER_LENGTH:])
		if got := summary(u); got != want[name] || err != nil || len(u.Discarded) > 0 {
			t.Errorf("%s:\n got %s, %v, %v\nwant %s", name, got, err, u.Discarded, want[name])
		}
		delete(want, name)
	}
	if len(want) > 0 {
		t.Errorf("the file lacks %v", want)
	}
}

func summary(u Update) string {
	if len(u.Announced) != 1 || u.Attribute == nil {
		return ""
	}
	if n, a := u.Announced[0].Node, u.Attribute.Node; n != nil {
		return fmt.Sprintf("node %x %s %v %v", n.ID.IGP, a.Name, a.RouterIDs, a.SRGB)
	}
	l, a := u.Announced[0].Link, u.Attribute.Link
	var labels []uint32
	for _, sid := range a.SIDs {
		labels = append(labels, sid.Label)
	}
	return fmt.Sprintf("link in AS %d from %x (%v) to %x (%v), metric %d, %d bit/s, IDs %d %d, labels %v",
		l.From.AS, l.From.IGP, l.Local, l.To.IGP, l.Remote, a.Metric, a.Bandwidth, a.LocalID, a.RemoteID, labels)
}

func FuzzDecodeUpdate(f *testing.F) {
	node := linkstate.Node{ID: sample.From, NodeAttributes: linkstate.NodeAttributes{Name: "a", MaxSIDDepth: 8, SRGB: []linkstate.LabelRange{{First: 16000, Size: 8000}}}}
	prefix := linkstate.Prefix{Node: sample.From, Address: sample.Local.IPv4, SID: &linkstate.PrefixSID{Value: 1}}
	for _, r := range Routes(linkstate.Database{Nodes: []linkstate.Node{node}, Links: []linkstate.Link{sample}, Prefixes: []linkstate.Prefix{prefix}}) {
		f.Add(bodyOf(f, r))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		u, _ := DecodeUpdate(body)
		var db linkstate.Database
		for _, nlri := range u.Announced {
			if nlri.Link != nil && u.Attribute != nil {
				nlri.Link.LinkAttributes = u.Attribute.Link
				db.Links = append(db.Links, *nlri.Link, linkstate.Link{From: nlri.Link.To, To: nlri.Link.From})
			}
		}
		if _, err := db.Resolve(); err != nil && len(db.Links) < 100 {
			t.Error(err)
		}
	})
}

// TestNoTLVOfAnyLengthPanics tries what a fuzzer would take long to reach.
func TestNoTLVOfAnyLengthPanics(t *testing.T) {
	for kind := uint16(256); kind < 1300; kind++ {
		for size := range 24 {
			for _, fill := range []byte{0, 3, 0xff} {
				odd := TLV(kind, slices.Repeat([]byte{fill}, size))
				nlri := TLV(uint16(bgp.LS_NLRI_TYPE_LINK), make([]byte, 9), TLV(bgp.LS_TLV_LOCAL_NODE_DESC, odd), odd)
				if _, err := DecodeUpdate(bodyOf(t, Route{append(nlri, sampleNLRI...), odd})); err != nil {
					t.Fatalf("TLV %d of %d bytes cost the session: %v", kind, size, err)
				}
			}
		}
	}
}

var sampleNLRI = sampleRoute().NLRI
