package prealloc

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestFairnessShares(t *testing.T) {
	for name, c := range map[string]struct {
		p        Problem
		fairness float64
		held     []int64
		want     []int64
	}{
		"in proportion":         {problem(t, "a-b 120", "a b 80", "a b 160"), 2, nil, []int64{40, 80}},
		"1 is none":             {problem(t, "a-b 80, b-c 80", "a c 80", "a b 80", "b c 80"), 1, nil, []int64{0, 80, 80}},
		"some for a long class": {problem(t, "a-b 80, b-c 80", "a c 80", "a b 80", "b c 80"), 4, nil, []int64{20, 60, 60}},
		"as much for it":        {problem(t, "a-b 80, b-c 80", "a c 80", "a b 80", "b c 80"), 1000, nil, []int64{40, 40, 40}},
		"below minimums":        {problem(t, "a-b 80", "a b 80 75", "a b 80"), MaxFairness, nil, []int64{75, 5}},
		"among minimums":        {problem(t, "a-b 80", "a b 80 80", "a b 80 80"), 2, nil, []int64{40, 40}},
		"on the whole class":    {problem(t, "a-b 50", "a b 50", "a b 80"), 2, []int64{30, 0}, []int64{10, 40}},
	} {
		c.p.Fairness, c.p.Held = c.fairness, c.held
		for _, s := range []*Solution{solve(t, c.p), solveReference(t, c.p)} {
			if !slices.Equal(s.Allocated, c.want) || s.Gap > 1e-12 {
				t.Errorf("%s: allocated %v with gap %g, want %v", name, s.Allocated, s.Gap, c.want)
			}
		}
	}
}

// fairWorth restates the second objective from its description in the manual.
func fairWorth(p Problem, s *Solution) (sum float64) {
	for i, c := range p.Classes {
		from, step := float64(p.Held[i]), float64(p.Held[i]+c.Bandwidth)/8
		for n := range 8 {
			within := min(from+float64(s.Allocated[i]), float64(n+1)*step) - max(from, float64(n)*step)
			sum += max(0, within) * math.Pow(p.Fairness, float64(7-n)/7)
		}
	}
	return sum
}

func TestFairnessAgreesWithReference(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const unit = 8 * 720720
		p := randomProblem(t, func() int64 { return unit })
		p.Classes = p.Classes[:min(len(p.Classes), 5)]
		p.Fairness = rapid.SampledFrom([]float64{2, 10, 128, MaxFairness}).Draw(t, "fairness")
		for range p.Classes {
			p.Held = append(p.Held, unit*rapid.Int64Range(0, 4).Draw(t, "held"))
		}
		got, want := solve(t, p), solveReference(t, p)
		best := fairWorth(p, want)
		if objectives(p, got)[0] != objectives(p, want)[0] || math.Abs(fairWorth(p, got)-best) > 1e-11*best || got.HopLoad != want.HopLoad || got.Gap > 1e-11 {
			t.Fatalf("got %v worth %g with gap %g, want %v worth %g", objectives(p, got), fairWorth(p, got), got.Gap, objectives(p, want), best)
		}
		early, err := new(Solver).Solve(expiring(rapid.IntRange(0, 20).Draw(t, "steps")), p)
		if err != nil || fairWorth(p, early) < best*(1-early.Gap-1e-11) {
			t.Fatalf("cut short: got %+v and the error %v, but a worth of %g is possible", early, err, best)
		}
	})
}
