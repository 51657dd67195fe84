package routing

import (
	"math"
	"slices"
	"testing"
)

func wantNear(t *testing.T, what string, within float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= within }) {
		t.Errorf("%s: got %.4f, want %.4f", what, got, want)
	}
}

// Section 2.2 and table 1: two sources have a link each, and one in common.
func TestVCRStepOnTheKite(t *testing.T) {
	for _, tc := range []struct {
		rule         ProportionRule
		load, common [2]float64
	}{
		{EqualProbability, [2]float64{22, 22}, [2]float64{0.333, 0.333}},
		{EqualRate, [2]float64{22, 22}, [2]float64{0.356, 0.356}},
		{EqualRate, [2]float64{25, 15}, [2]float64{0.447, 0.208}},
		// All three links then carry a third of the 40 erlangs.
		{EqualProbability, [2]float64{25, 15}, [2]float64{1 - 40.0/75, 1 - 40.0/45}},
	} {
		common := [2]float64{0.5, 0.5}
		for range 100 {
			shared := ErlangB(tc.load[0]*common[0]+tc.load[1]*common[1], 20)
			for s, load := range tc.load {
				own := load * (1 - common[s])
				common[s] = VCRStep([]float64{own, load - own}, []float64{ErlangB(own, 20), shared}, 2, tc.rule, 0.8)[1]
			}
		}
		wantNear(t, string(tc.rule), 0.001, common[:], tc.common[:]...)
	}
}

// Section 2.4: the last path shares the bottleneck of the two min-hop paths.
func TestVCRStepOnTheDuck(t *testing.T) {
	shares, load, blocking := []float64{0.4, 0.1, 0.2, 0.3}, make([]float64, 4), []float64(nil)
	for range 200 {
		for i, share := range shares {
			load[i] = 30 * share
		}
		shared := ErlangB(load[0]+load[1]+load[3], 20)
		blocking = []float64{shared, shared, ErlangB(load[2], 20), shared}
		shares = VCRStep(load, blocking, 2, EqualRate, 0.8)
	}
	wantNear(t, "proportions", 0.001, shares, 0.255, 0.255, 0.490, 0)
	wantNear(t, "blocking", 0.0001, blocking[1:3], 0.0508, 0.0406)
}
