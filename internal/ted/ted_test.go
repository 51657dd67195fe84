package ted_test

import (
	"maps"
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func declared(links ...string) *ted.Network { return &ted.Network{Graph: networktest.Parse(links...)} }

func TestObservationsOutliveADeclaration(t *testing.T) {
	var db ted.Database
	db.SetDown(map[string]bool{"b-c": true, "unknown": true})
	db.SetDepths(map[string]int{"a": 4, "b": 9, "c": 3})
	net := declared("b-c 1", "a-b 1")
	net.Depths = map[network.Node]int{0: 5}
	db.Declare(net)
	got := db.Network()
	if want := []network.State{network.Down, network.Down, network.Up, network.Up}; !slices.Equal(got.Graph.State, want) {
		t.Errorf("the arcs are %v, want %v", got.Graph.State, want)
	}
	if want := (map[network.Node]int{0: 5, 1: 3, 2: 4}); !maps.Equal(got.Depths, want) {
		t.Errorf("the depths are %v, want the lesser of each: %v", got.Depths, want)
	}
	if net.Graph.State[0] != network.Up {
		t.Error("the declared graph was changed")
	}
}

func TestDiff(t *testing.T) {
	old := declared("a-b 1", "b-c 1")
	preempting, deep := declared("a-b 1", "b-c 1"), declared("a-b 1", "b-c 1")
	preempting.Policy.Preempt, deep.Depths = true, map[network.Node]int{1: 3}
	for name, tc := range map[string]struct {
		now       *ted.Network
		whole     bool
		arcs      []network.Arc
		ingresses int
	}{
		"nothing":     {now: declared("a-b 1", "b-c 1")},
		"a capacity":  {now: declared("a-b 1", "b-c 2"), arcs: []network.Arc{2, 3}},
		"a delay":     {now: declared("a-b 1 7", "b-c 1"), arcs: []network.Arc{0, 1}},
		"a SID depth": {now: deep, ingresses: 1},
		"a new link":  {now: declared("a-b 1", "b-c 1", "a-c 1"), whole: true},
		"a name":      {now: declared("a-b 1", "b-c#2 1"), whole: true},
		"a direction": {now: declared("a-b 1", "b>c 1"), whole: true},
		"the policy":  {now: preempting, whole: true},
	} {
		if d := ted.Diff(old, tc.now); d.Whole != tc.whole || !slices.Equal(d.Arcs, tc.arcs) || len(d.Ingresses) != tc.ingresses {
			t.Errorf("a change of %s gives %+v", name, d)
		}
	}
}
