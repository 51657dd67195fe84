package routing

import (
	"math"
	"testing"
)

func TestErlangBOfThePaper(t *testing.T) {
	for _, tc := range [][3]float64{{11, 20, 0.0046}, {22, 20, 0.2090}, {20, 20, 0.1589}, {11, 11, 0.2061}, {0, 3, 0}, {3, 0, 1}} {
		if got := ErlangB(tc[0], tc[1]); !(math.Abs(got-tc[2]) <= 5e-5) {
			t.Errorf("E(%v, %v) = %v, want %v", tc[0], tc[1], got, tc[2])
		}
	}
}

// The recurrence holds for fractions of a circuit too, and from idle to far into overload.
func TestErlangBKeepsRecurrence(t *testing.T) {
	for _, load := range []float64{0.01, 1, 22, 450, 470, 3000, 1e6} {
		for _, circuits := range []float64{0, 0.3} {
			for want := ErlangB(load, circuits); circuits < 4000 && want > 1e-250; {
				circuits++
				want = load * want / (circuits + load*want)
				if got := ErlangB(load, circuits); !(math.Abs(got-want) <= 1e-8*want) {
					t.Fatalf("E(%v, %v) = %v, want %v", load, circuits, got, want)
				}
			}
		}
	}
}

func TestVirtualCapacity(t *testing.T) {
	for _, circuits := range []float64{0.5, 20, 300} {
		if got := VirtualCapacity(0.9*circuits, ErlangB(0.9*circuits, circuits)); math.Abs(got/circuits-1) > 1e-6 {
			t.Errorf("a link of %v to itself looks like %v", circuits, got)
		}
	}
	if got := math.Ceil(VirtualCapacity(11, ErlangB(22, 20))); got != 11 {
		t.Errorf("half of the kite's common link looks like %v, want 11", got)
	}
}

var forks = []struct {
	load     float64
	circuits []float64
}{{30, []float64{10, 20, 5}}, {12, []float64{20, 3, 8}}, {45, []float64{15, 15, 15}}, {90, []float64{1, 30, 9}}}

func TestProportionsEqualize(t *testing.T) {
	for _, f := range forks {
		rate, probability := EqualRate.proportions(f.load, f.circuits), EqualProbability.proportions(f.load, f.circuits)
		blocking := func(shares []float64, i int) float64 { return ErlangB(f.load*shares[i], f.circuits[i]) }
		for i := range f.circuits {
			if ratio := rate[i] * blocking(rate, i) / (rate[0] * blocking(rate, 0)); !(math.Abs(ratio-1) < 1e-5) {
				t.Errorf("%v: ebr gives %v", f, rate)
			}
			if ratio := blocking(probability, i) / blocking(probability, 0); !(math.Abs(ratio-1) < 1e-5) {
				t.Errorf("%v: ebp gives %v", f, probability)
			}
		}
	}
}

func TestOptimalAgainstBruteForce(t *testing.T) {
	const steps = 200
	for _, f := range forks {
		lost := func(shares ...float64) (sum float64) {
			for i, share := range shares {
				sum += share * ErlangB(f.load*share, f.circuits[i])
			}
			return sum
		}
		best := 1.0
		for i := 0.0; i <= steps; i++ {
			for j := 0.0; i+j <= steps; j++ {
				best = min(best, lost(i/steps, j/steps, (steps-i-j)/steps))
			}
		}
		if got := lost(Optimal.proportions(f.load, f.circuits)...); !(got <= best+1e-9 && got > 0.99*best) {
			t.Errorf("%v: opr loses %v, and the best on a grid %v", f, got, best)
		}
	}
}

// proportions divides load among disjoint paths of known capacity.
func (r ProportionRule) proportions(load float64, circuits []float64) []float64 {
	shares := make([]float64, len(circuits))
	total := func(target float64) (sum float64) {
		for i, c := range circuits {
			shares[i] = r.Load(c, target)
			sum += shares[i]
		}
		return sum
	}
	sum := total(invert(func(target float64) bool { return total(target) >= load }))
	for i := range shares {
		shares[i] /= sum
	}
	return shares
}
