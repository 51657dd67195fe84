package southbound

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pcep/dialect"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

// The IGP takes ac and bd, so the way a, b, c, d needs a label for each hop. The nodes a and b have the same label.
const fourRouters = `
srgb: [{first: 17000, size: 100}]
nodes:
  - {name: a, routerID: 10.0.0.1, nodeSID: 17001}
  - {name: b, routerID: 10.0.0.2, nodeSID: 17001, srgb: [{first: 16999, size: 100}]}
  - {name: c, routerID: 10.0.0.3, nodeSID: 30000, srgb: [{first: 20000, size: 3}, {first: 30000, size: 9}]}
  - {name: d, routerID: 10.0.0.4, nodeSID: 17004, ipv6RouterID: "2001:db8::4"}
links:
  - {name: ab, from: a, to: b, capacity: 1G, fromAddress: 10.1.0.1, toAddress: 10.1.0.2, colors: [group-0]}
  - {name: bc, from: b, to: c, capacity: 1G, fromAddress: 10.2.0.1, toAddress: 10.2.0.2, srlgs: [7]}
  - {name: cd, from: c, to: d, capacity: 1G}
  - {name: ac, from: a, to: c, capacity: 1G}
  - {name: bd, from: b, to: d, capacity: 1G}
`

func parseTopology(t *testing.T, text string) *v1alpha1.Topology {
	t.Helper()
	topology := &v1alpha1.Topology{}
	if err := yaml.UnmarshalStrict([]byte(text), &topology.Spec); err != nil {
		t.Fatal(err)
	}
	return topology
}

func newTestRouters(t *testing.T, text string) *Routers {
	t.Helper()
	topology := parseTopology(t, text)
	net, faults := convert.Network(topology)
	if len(faults) > 0 {
		t.Fatal(faults)
	}
	return NewRouters(&topology.Spec, net.Graph)
}

func TestEachLabelIsInTheSRGBOfItsReader(t *testing.T) {
	r := newTestRouters(t, fourRouters)
	route := &network.Route{Nodes: []string{"a", "b", "c", "d"}, Links: []string{"ab", "bc", "cd"}}
	hops, _ := r.hops(route)
	if want := []wire.Hop{{Label: 17002}, {Label: 17002}, {Label: 30001}}; !wire.SameHops(hops.Labels, want) {
		t.Fatalf("got %v, want %v", hops.Labels, want)
	}
	if back := r.Follow("a", hops.Labels); !slices.Equal(back, route.Resolve(r.graph)) {
		t.Errorf("the labels lead along %v", back)
	}
	if hops, _ := newTestRouters(t, strings.Replace(fourRouters, "size: 9", "size: 1", 1)).hops(route); hops.Labels != nil {
		t.Errorf("c has no label for d, but got %v", hops.Labels)
	}
	if r.bindingFault("a", 17050) == "" || r.bindingFault("a", 20001) != "" {
		t.Error("a binding SID must stay out of the ingress's SRGB, and of no other")
	}
}

func TestFaultySRGBsAreNamed(t *testing.T) {
	for edit, words := range map[[2]string]string{
		{"nodeSID: 30000", "nodeSID: 17003"}:                      "outside the node's SRGB",
		{"nodeSID: 30000", "nodeSID: 20001"}:                      `is also the SID of node "a"`,
		{"first: 30000", "first: 20002"}:                          "overlaps",
		{"size: 9", "size: 2147483647"}:                           "between 16 and 1048575",
		{"name: cd,", "name: cd, forwardSID: 20002,"}:             `is also the SID of node "b"`,
		{`ipv6RouterID: "2001:db8::4"`, "ipv6RouterID: 10.9.9.9"}: "must be an IPv6 address",
	} {
		if _, faults := convert.Network(parseTopology(t, strings.Replace(fourRouters, edit[0], edit[1], 1))); !strings.Contains(convert.Describe(faults), words) {
			t.Errorf("with %s: %v", edit[1], faults)
		}
	}
}

func TestRoutesOfAddressesAreFollowedInAnyRoutersStyle(t *testing.T) {
	r := newTestRouters(t, fourRouters)
	for addresses, want := range map[string]string{
		"10.1.0.2 10.2.0.2":                            "ab bc",
		"10.1.0.1 10.1.0.2 10.2.0.1 10.2.0.2 10.0.0.3": "ab bc",
		"10.0.0.2 10.1.0.2 10.0.0.3 10.2.0.2":          "ab bc",
		"10.0.0.4":                                     "",
		"10.1.0.2 10.9.9.9":                            "",
	} {
		var hops []wire.Hop
		for a := range strings.FieldsSeq(addresses) {
			hops = append(hops, wire.Hop{Address: netip.MustParseAddr(a)})
		}
		var got []string
		for _, a := range r.Follow("a", hops) {
			got = append(got, r.graph.LinkOf(a).Name)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s leads along %v", addresses, got)
		}
	}
}

func TestTheAPINamesEveryDialect(t *testing.T) {
	named := []v1alpha1.Dialect{
		v1alpha1.DialectStandard, v1alpha1.DialectBasic, v1alpha1.DialectFRR, v1alpha1.DialectIOSXR, v1alpha1.DialectJunosLegacy, v1alpha1.DialectSROS,
	}
	if !slices.EqualFunc(named, dialect.All, func(name v1alpha1.Dialect, d dialect.Dialect) bool { return string(name) == d.Name }) {
		t.Errorf("the API has %v, and the table %v", named, dialect.All)
	}
}
