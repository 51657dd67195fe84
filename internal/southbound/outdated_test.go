package southbound

import (
	"slices"
	"testing"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func TestOnlyAFailureLeavesSegmentListsAlone(t *testing.T) {
	whole, spec := networktest.Parse("a-b 10", "b-c 10", "a-c 10"), &v1alpha1.TopologySpec{}
	links := slices.Clone(whole.Links)
	links[0].State = network.Down
	cut, err := network.New(whole.Nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		was, is *network.Graph
		want    bool
	}{
		"a failure":                {whole, cut, true},
		"a return":                 {cut, whole, false},
		"a return in its holdDown": {cut, cut.WithIGP(&network.IGP{Up: map[string]bool{"a-b": true}}), false},
		"another metric":           {whole, whole.WithIGP(&network.IGP{Metrics: map[string][2]int64{"a-b": {9, 9}}}), false},
	} {
		if got := NewRouters(spec, c.is).hasOnlyLostLinks(NewRouters(spec, c.was)); got != c.want {
			t.Errorf("%s: got %t", name, got)
		}
	}
}
