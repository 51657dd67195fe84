package southbound

import (
	"encoding/json"
	"math"
	"net/netip"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/pcep/provision"
	"github.com/trunkline-te/trunkline/internal/pcep/wire"
)

const served = fourRouters + "routerRequests: {namespace: routers, adminGroups: [{bit: 2, color: gold}]}\n"

func delegatedTo(endpoint, name string, l wire.LSP) provision.Configured {
	l.Delegated = true
	return provision.Configured{ConfiguredID: provision.ConfiguredID{Name: name, Endpoint: netip.MustParseAddr(endpoint)}, LSP: l}
}

func TestWhatARouterAsksBecomesASpec(t *testing.T) {
	r, at, prefix := newTestRouters(t, served), netip.MustParseAddr, netip.MustParsePrefix
	asks := func(k wire.Constraints) wire.LSP { return wire.LSP{Constraints: k} }
	bound := func(kind wire.MetricType, value float32) wire.LSP {
		return asks(wire.Constraints{Metrics: []wire.Metric{{Type: kind, Bound: true, Required: true, Value: value}}})
	}
	group := wire.Group{Source: at("10.0.0.1"), ID: 7}
	for want, l := range map[string]wire.LSP{
		`"egress":"d","bandwidth":"1"`:       {Bandwidth: new(float32(math.NaN()))},
		`"bandwidth":"9G"`:                   {Bandwidth: new(wire.BytesPerSecond(9e9))},
		`"setupPriority":3,"holdPriority":3`: {Priorities: &wire.Priorities{Setup: 3, Hold: 200}},
		`"maxDelay":"2.5ms"`:                 bound(wire.MetricDelay, 2500),
		`"maxHops":255`:                      bound(wire.MetricHops, float32(math.Inf(1))),
		`"maxMetric":30`:                     bound(wire.MetricIGP, 30.5),
		`"minimize":"Delay"`:                 asks(wire.Constraints{Metrics: []wire.Metric{{Type: wire.MetricTE}, {Type: wire.MetricDelay, Required: true}}}),
		`"excludeAny":["group-0","gold"]`:    asks(wire.Constraints{Affinities: wire.Affinities{ExcludeAny: 5}}),
		`"via":["b","c"]`:                    asks(wire.Constraints{Include: []wire.Hop{{Address: at("10.1.0.2")}, {Label: 17002}, {Address: at("10.0.0.4")}}}),
		`"exclude":{"nodes":["c"],"links":["ab"],"srlgs":[7,9]}`: asks(wire.Constraints{Exclude: []wire.Exclusion{
			{Prefix: prefix("10.2.0.2/32"), Of: wire.OfNode}, {Prefix: prefix("10.1.0.0/24")}, {Prefix: prefix("10.2.0.1/32"), Of: wire.OfSRLG},
			{Of: wire.OfSRLG, SRLG: 9}, {Prefix: prefix("192.0.2.0/24"), Optional: true},
		}}),
		`"disjoint":{"group":"10.0.0.1/7","type":"Node"}`: asks(wire.Constraints{Disjoint: &wire.Disjoint{Group: group, Link: true, Node: true}}),
		`"bidirectional":true`:                            asks(wire.Constraints{Bidirectional: &wire.Bidirectional{Group: group}}),

		"refused: it requires a bound of 2 on the metric of type 11": bound(wire.MetricSIDDepth, 2),
		"refused: hop 1 of its IRO":                                  asks(wire.Constraints{Include: []wire.Hop{{Address: at("192.0.2.1")}}}),
		"refused: entry 1 of its XRO":                                asks(wire.Constraints{Exclude: []wire.Exclusion{{}}}),
		"refused: it starts at another node":                         {Source: at("10.0.0.2")},
	} {
		spec, err := r.askedFor("a", new(delegatedTo("2001:db8::4", "x", l)), 10)
		got, _ := json.Marshal(spec)
		if denied := convert.Request(&v1alpha1.LSPRequest{Spec: spec}).Denied; err == nil && denied.Reason != "" {
			t.Errorf("%s is invalid: %s", got, denied.Message)
		} else if err != nil {
			got = []byte("refused: " + err.Error())
		}
		if !strings.Contains(strings.Replace(string(got), `"bandwidth":1,`, `"bandwidth":"1",`, 1), want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTwoRoutersShareTheRequestOfABidirectionalLSP(t *testing.T) {
	r := newTestRouters(t, served)
	half := func(endpoint string, bits int64) Listing {
		l := wire.LSP{Bandwidth: new(wire.BytesPerSecond(bits))}
		l.Bidirectional = &wire.Bidirectional{Group: wire.Group{Source: netip.MustParseAddr("10.0.0.1"), ID: 1}}
		return Listing{Listing: &provision.Listing{LSPs: []provision.Configured{delegatedTo(endpoint, "日本", l)}}}
	}
	fromA, fromD := half("10.0.0.4", 2e6), half("10.0.0.1", 1e6)
	only := func(listings map[string]Listing, requests ...*v1alpha1.LSPRequest) Edit {
		t.Helper()
		edits := r.Mirror("net", listings, requests).Edits
		if len(edits) != 1 {
			t.Fatalf("got the edits %+v", edits)
		}
		return edits[0]
	}
	obj := only(map[string]Listing{"d": fromD}).New
	obj.Spec = only(map[string]Listing{"a": fromA, "d": fromD}, obj).New.Spec
	if s := obj.Spec; s.Ingress != "d" || s.Bandwidth != "2M" || !s.Bidirectional || s.RouterLSP.Reverse.Node != "a" {
		t.Fatalf("got %+v", s)
	}
	// A new leader may hear them in any order.
	for _, listings := range []map[string]Listing{nil, {"a": fromA}, {"d": fromD}, {"a": fromA, "d": fromD}} {
		if edits := r.Mirror("net", listings, []*v1alpha1.LSPRequest{obj}).Edits; len(edits) > 0 {
			t.Errorf("with %d routers heard: %+v", len(listings), edits)
		}
	}

	obj.Status = v1alpha1.LSPRequestStatus{
		Phase: v1alpha1.PhaseBound, Bandwidth: "2M", Bidirectional: true, Admitted: &v1alpha1.AdmittedTerms{Bidirectional: true},
		Path: &v1alpha1.Path{Nodes: []string{"d", "b", "a"}, Links: []string{"bd", "ab"}},
	}
	back := r.Tunnels(obj)[1]
	if back.Router.String() != "10.0.0.1" || back.Configured != fromA.LSPs[0].ConfiguredID || !wire.SameHops(back.Path.Labels, []wire.Hop{{Label: 17002}, {Label: 17003}}) {
		t.Errorf("the way back is %+v", back)
	}
}
