package discovery

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/bgpls/bgplstest"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/linkstate"
)

// describe also checks that the result has no drift, and that a second run changes nothing.
func describe(t *testing.T, spec *v1alpha1.TopologySpec, db linkstate.Database) Report {
	t.Helper()
	spec.Discovery = &v1alpha1.Discovery{}
	network := resolve(t, db)
	report, err := Describe(spec, network, Options{})
	if err != nil {
		t.Fatal(err)
	}
	tracker := NewTracker(spec, nil)
	tracker.Update([]Peer{{Network: network}}, start)
	again := spec.DeepCopy()
	if _, err := Describe(again, network, Options{}); err != nil || !reflect.DeepEqual(again, spec) || tracker.View().Drifted.Holds {
		t.Errorf("%+v became %+v, with the error %v and the drift %v", spec, again, err, tracker.View().Drifted)
	}
	return report
}

func linksOf(spec *v1alpha1.TopologySpec) (list []string) {
	for _, l := range spec.Links {
		list = append(list, strings.TrimSpace(fmt.Sprintf("%s %s %d %s", l.Name, l.Capacity, l.Metric, l.Direction)))
	}
	return list
}

func TestDescribeDoesNotDependOnTheOrderOfTheFeed(t *testing.T) {
	db := bgplstest.Database(specOf(t, "{"+x+"}, {"+y+"}, {from: c, to: b, forwardSID: 24000}"))
	db.Links[4].Metric = 9
	var first, second v1alpha1.TopologySpec
	describe(t, &first, db)
	slices.Reverse(db.Nodes)
	slices.Reverse(db.Links)
	describe(t, &second, db)
	want := []string{"a-b 10G 1", "a-b-2 10G 1", "b-c 10G 1 Forward", "c-b 10G 9 Forward"}
	if !slices.Equal(linksOf(&first), want) || !reflect.DeepEqual(first, second) || first.Links[3].ForwardSID != 0 {
		t.Errorf("got %+v and %+v", first, second)
	}
}

func TestDescribeKeepsWhatPeopleWrote(t *testing.T) {
	spec := specOf(t, "{name: trunk, from: b, to: a, metric: 5, colors: [gold], state: Draining}, {name: cut, from: c, to: d}")
	spec.Nodes[0].RouterID = ""
	report := describe(t, spec, bgplstest.Database(specOf(t, "{"+x+", metric: 7, capacity: 100G}, {from: a, to: c}")))
	trunk := spec.Links[0]
	if !slices.Equal(linksOf(spec), []string{"trunk 100G 7", "cut 10G 0", "a-c 10G 1"}) || len(spec.Nodes) != 4 ||
		trunk.FromAddress != "10.1.0.2" || trunk.Colors[0] != "gold" || trunk.State != v1alpha1.StateDraining || len(report.Changes) != 3 {
		t.Errorf("got %+v and %+v", spec, report)
	}
}

func TestNamesStayTextAndClashesCostOnlyThemselves(t *testing.T) {
	db := bgplstest.Database(specOf(t, ring))
	for i, name := range []string{"a\x1b[2J\n\xff", "twin", "twin", strings.Repeat("é", 200)} {
		db.Nodes[i].Name = name
	}
	db.Prefixes[1].SID = db.Prefixes[0].SID
	var spec v1alpha1.TopologySpec
	report := describe(t, &spec, db)
	for i, want := range []string{"a\ufffd[2J\ufffd\ufffd", "twin", "twin-2", strings.Repeat("é", maxName)} {
		if spec.Nodes[i].Name != want {
			t.Errorf("got the name %q, want %q", spec.Nodes[i].Name, want)
		}
	}
	if spec.Nodes[1].NodeSID != 0 || len(report.Warnings) != 1 {
		t.Errorf("got %+v and %q", spec.Nodes[1], report.Warnings)
	}
}

func TestALANBecomesALinkForEachPair(t *testing.T) {
	for _, ospf := range []bool{false, true} {
		db := bgplstest.Database(specOf(t, ""))
		db.Nodes, db.Prefixes = db.Nodes[:3], nil
		lan := linkstate.NodeID{Protocol: linkstate.ISISLevel2, IGP: db.Nodes[0].ID.IGP + "\x01"}
		for i := 0; ospf && i < 3; i++ {
			db.Nodes[i].ID = linkstate.NodeID{Protocol: linkstate.OSPFv2, IGP: db.Nodes[i].ID.IGP[2:]}
			lan = linkstate.NodeID{Protocol: linkstate.OSPFv2, IGP: db.Nodes[0].ID.IGP + "\x0a\x09\x00\x01"}
		}
		for i, n := range db.Nodes {
			up := linkstate.Link{From: n.ID, To: lan, Local: linkstate.Interface{IPv4: netip.AddrFrom4([4]byte{10, 9, 0, byte(i + 1)})}}
			up.Metric, up.Bandwidth = 10, 10e9
			up.SIDs = []linkstate.AdjacencySID{{Label: 24002, Neighbor: db.Nodes[2].ID.IGP}}
			db.Links = append(db.Links, up, linkstate.Link{From: lan, To: n.ID})
		}
		var spec v1alpha1.TopologySpec
		describe(t, &spec, db)
		if want := []string{"a-b 5G 10", "a-c 5G 10", "b-c 5G 10"}; !slices.Equal(linksOf(&spec), want) || spec.Links[2].ToAddress != "10.9.0.3" {
			t.Fatalf("got %+v", spec.Links)
		}
		spec.Discovery.MaxDownPercent = new(int32(100))
		tracker := NewTracker(&spec, nil)
		db.Links = slices.Delete(db.Links, 3, 4) // the pseudonode no longer lists b
		tracker.Update([]Peer{{Network: resolve(t, db)}}, start)
		wantDown(t, tracker, "a-b", "b-c")
		if got := tracker.View().Status.Learned.Links; len(got) != 1 || got[0].ForwardSID != 24002 {
			t.Errorf("learned %+v", got)
		}
	}
}

func TestSRGBsThatDiffer(t *testing.T) {
	db := bgplstest.Database(specOf(t, ring))
	db.Nodes[1].SRGB = []linkstate.LabelRange{{First: 15999, Size: 100}} // its label for b is a's for a
	want := v1alpha1.SRGB{{First: 15999, Size: 100}}
	var written v1alpha1.TopologySpec
	describe(t, &written, db)

	bare := specOf(t, ring)
	bare.Nodes[1].NodeSID = 0
	tracker := NewTracker(bare, nil)
	tracker.Update([]Peer{{Network: resolve(t, db)}}, start)
	net, _ := convert.Network(&v1alpha1.Topology{Spec: *bare})
	learned, _ := convert.WithLearned(bare, net, tracker.View().Status.Learned)
	for _, spec := range []*v1alpha1.TopologySpec{&written, learned} {
		if b := spec.Nodes[1]; b.NodeSID != 16001 || !reflect.DeepEqual(b.SRGB, &want) || spec.Nodes[0].SRGB != nil {
			t.Errorf("got %+v", spec.Nodes)
		}
	}

	db.Nodes[1].SRGB[0].Size = 200
	if report := describe(t, &written, db); !slices.Equal(report.Changes, []string{`node "b": srgb is 15999-16098 in the spec and 15999-16198 in the network`}) {
		t.Errorf("got %q", report.Changes)
	}
}
