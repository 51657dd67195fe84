package sim

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

func within(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestHoldingTimesHaveTheirMeanAndSpread(t *testing.T) {
	for name, tc := range map[string]struct {
		Holding
		variation float64
	}{
		"exponential":      {Holding{}, 1},
		"Pareto":           {Holding{Distribution: Pareto, Shape: 6}, 1 / math.Sqrt(24)},
		"hyperexponential": {Holding{Distribution: Hyperexponential, Variation: 3}, 3},
		"bimodal":          {Holding{Distribution: Bimodal}, 9 * 0.3 / 1.9},
	} {
		h, random, times := tc.withDefaults(), rand.New(rand.NewPCG(1, 1)), make([]float64, 400_000)
		for i := range times {
			times[i] = h.draw(random)
		}
		mean, deviation := stat.MeanStdDev(times, nil)
		within(t, name+" mean", mean, 60, 0.015)
		within(t, name+" variation", deviation/mean, tc.variation, 0.03)
	}
}

// drawn returns calls of two classes, of 100 and 300 bit/s.
func drawn(t *testing.T, s Scenario) []arrival {
	t.Helper()
	s.Network = &ted.Network{Graph: networktest.Parse("a-b 20")}
	s.Classes = []ted.Class{
		{Class: prealloc.Class{Egress: 1, Bandwidth: 100, MaxDelay: 5}}, {Class: prealloc.Class{Ingress: 1, Bandwidth: 300}},
	}
	e, err := newExperiment(s)
	if err != nil {
		t.Fatal(err)
	}
	calls, next := make([]arrival, 200_000), e.calls(0)
	for i := range calls {
		next(&calls[i])
	}
	return calls
}

// offered is the mean bandwidth that some of the calls ask for over some seconds.
func offered(calls []arrival, from, to float64, picks func(arrival) bool) (bandwidth float64) {
	to = min(to, calls[len(calls)-1].at)
	for _, c := range calls {
		if c.at >= from && c.at < to && picks(c) {
			bandwidth += float64(c.Bandwidth) * (c.until - c.at) / (to - from)
		}
	}
	return bandwidth
}

func ofSource(i int) func(arrival) bool { return func(c arrival) bool { return c.source == i } }

func TestAMixOffersEachClassItsBandwidth(t *testing.T) {
	calls := drawn(t, Scenario{Load: 2, Hint: MeanHint, Mix: []Kind{
		{Share: 3, Size: Range[int64]{2, 7, 2}, MaxDelay: Range[time.Duration]{Min: 3, Max: 9}},
		{Size: Exactly[int64](1), Holding: Holding{Mean: time.Hour / 10}},
	}})
	within(t, "the first class", offered(calls, 0, 1e9, ofSource(0)), 200, 0.03)
	within(t, "the second class", offered(calls, 0, 1e9, ofSource(1)), 600, 0.03)
	within(t, "the second kind", offered(calls, 0, 1e9, func(c arrival) bool { return c.Holding == time.Hour/10 }), 200, 0.03)
	for _, c := range calls {
		if c.Bandwidth > 6 || c.Bandwidth > 1 && (c.Bandwidth%2 != 0 || c.MaxDelay < 3) || c.source == 0 && c.MaxDelay > 5 {
			t.Fatalf("%+v is out of its ranges", c)
		}
	}
}

func TestPhasesAndHotPairs(t *testing.T) {
	calls := drawn(t, Scenario{
		HotPairs: []HotPair{{Egress: 1, Bandwidth: 200}},
		Phases:   []Phase{{At: 5000 * time.Second}, {At: 6000 * time.Second, Load: 0.5, Hot: 3}},
	})
	within(t, "the class at first", offered(calls, 0, 5000, ofSource(1)), 300, 0.03)
	within(t, "the class in the pause", offered(calls, 5000, 6000, ofSource(1)), 0, 0)
	within(t, "the class at last", offered(calls, 6000, 1e9, ofSource(1)), 150, 0.03)
	within(t, "the hot pair at last", offered(calls, 6000, 1e9, ofSource(2)), 600, 0.03)
}

func TestBurstsHaveTheirMeanAndTheirSpread(t *testing.T) {
	calls := drawn(t, Scenario{Bursts: &Bursts{High: 3, Low: 0.5, HighTime: 5 * time.Second, LowTime: 15 * time.Second}})
	counts := make([]float64, int(calls[len(calls)-1].at)+1)
	for _, c := range calls {
		counts[int(c.at)] += float64(c.source)
	}
	// Five calls a second at a factor of 1. The variance of the count in one second is
	// its mean, plus that of the rate averaged over the second.
	mean, variance := stat.MeanVariance(counts, nil)
	const switching = 1.0/5 + 1.0/15
	within(t, "the mean", mean, 5*1.125, 0.04)
	within(t, "the variance", variance, 5*1.125+12.5*12.5*0.25*0.75*2*(switching+math.Expm1(-switching))/switching/switching, 0.06)
}
