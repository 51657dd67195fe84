package report

import (
	"fmt"
	"math/cmplx"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func TestMain(m *testing.M) {
	networktest.Seed(200)
	os.Exit(m.Run())
}

func located(latitude, longitude float64) v1alpha1.Node {
	return v1alpha1.Node{Latitude: &latitude, Longitude: &longitude}
}

func TestEveryNodeGetsAPlaceOfItsOwn(t *testing.T) {
	choices := []v1alpha1.Node{{}, {}, {Latitude: new(1.0)}, located(0, 0), located(90, 180), located(-90, -180), located(52, 5), located(52, 5.001)}
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 9)
		nodes := rapid.SliceOfN(rapid.SampledFrom(choices), g.NumNodes(), g.NumNodes()).Draw(t, "nodes")
		at := layOut(g, nodes)
		for n, p := range at {
			if !(cmplx.Abs(p) < 2) || slices.Contains(at[:n], p) {
				t.Fatalf("node %d is at %v among %v", n, p, at)
			}
		}
		if again := layOut(g, nodes); !slices.Equal(at, again) {
			t.Fatalf("%v, and then %v", at, again)
		}
	})
}

func TestAGridIsDrawnUnfolded(t *testing.T) {
	var links []string
	for i := range 8 {
		for j := range 7 {
			links = append(links, fmt.Sprintf("n%d%d-n%d%d 1", i, j, i, j+1), fmt.Sprintf("n%d%d-n%d%d 1", j, i, j+1, i))
		}
	}
	g := networktest.Parse(links...)
	at := layOut(g, make([]v1alpha1.Node, g.NumNodes()))
	var longest float64
	for a, tail := range g.Tail {
		longest = max(longest, cmplx.Abs(at[tail]-at[g.Head[a]]))
	}
	for n, p := range at {
		if slices.ContainsFunc(at[:n], func(q point) bool { return cmplx.Abs(p-q) < longest/2 }) {
			t.Fatalf("%s is nearer to another node than half a link", g.Nodes[n].Name)
		}
	}
}

func TestANodeWithoutCoordinatesLiesBetweenItsNeighboursAcrossTheDateLine(t *testing.T) {
	at := layOut(networktest.Parse("tokyo-relay 1", "relay-seattle 1"), []v1alpha1.Node{located(36, 140), {}, located(48, -122)})
	if tokyo, relay, seattle := at[0], at[1], at[2]; real(tokyo) >= real(relay) || real(relay) >= real(seattle) || imag(seattle) >= imag(tokyo) {
		t.Errorf("they lie at %v", at)
	}
}

func TestAnEditLeavesNodesWhereTheyWere(t *testing.T) {
	topology := &v1alpha1.Topology{}
	grow := func(name, neighbour string) {
		topology.Spec.Nodes = append(topology.Spec.Nodes, v1alpha1.Node{Name: name})
		if neighbour != "" {
			topology.Spec.Links = append(topology.Spec.Links, v1alpha1.Link{Name: neighbour + name, From: neighbour, To: name, Capacity: "1G"})
		}
	}
	draw := func(previous *Network) *Network {
		n, err := Draw(topology, previous)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	for _, pair := range [][2]string{{"a", ""}, {"b", "a"}, {"c", "b"}, {"d", "b"}} {
		grow(pair[0], pair[1])
	}
	before := draw(nil)
	topology.Spec.Links[0].State = v1alpha1.StateDown
	if down := draw(before); down.Shape != before.Shape || down.Links[0].State != "Down" {
		t.Errorf("with a link down, the shape is %s for %s and the link %+v", down.Shape, before.Shape, down.Links[0])
	}
	grow("e", "d")
	after := draw(before)
	if !slices.Equal(after.Nodes[:4], before.Nodes) || after.Shape == before.Shape {
		t.Errorf("a new node turned %v into %v", before.Nodes, after.Nodes)
	}
	if d, e := after.places["d"].at, after.places["e"].at; cmplx.Abs(d-e) < 0.1 || cmplx.Abs(d-e) > 1 {
		t.Errorf("the new node is at %v, and its neighbour at %v", e, d)
	}
}
