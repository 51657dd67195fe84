package routing

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// This file has Erlang's loss formula, for any real number of circuits, and the ways of
// dividing load among paths that follow from it (Nelakuditi, Zhang, Tsang and Du,
// "Adaptive Proportional Routing", section 2).

// ErlangB is the share of calls that are lost when a Poisson load, in erlangs, is
// offered to a number of circuits.
func ErlangB(load, circuits float64) float64 {
	switch {
	case circuits <= 0:
		return 1
	case load <= 0:
		return 0
	}
	if tail := mathext.GammaIncRegComp(circuits+1, load); tail > 1e-200 {
		logFactorial, _ := math.Lgamma(circuits + 1)
		return min(1, math.Exp(circuits*math.Log(load)-load-logFactorial)/tail)
	}
	// Far into overload both parts of that quotient underflow, but the series for 1/B falls fast.
	sum := 0.0
	for term, c := 1.0, circuits; term > 1e-17; c-- {
		sum += term
		term *= c / load
	}
	return 1 / sum
}

// VirtualCapacity is the number of circuits at which load would meet the given
// blocking (section 2.2). The paper's whole-numbered one is this, rounded up.
func VirtualCapacity(load, blocking float64) float64 {
	return invert(func(circuits float64) bool { return ErlangB(load, circuits) <= blocking })
}

// ProportionRule says what is made equal on all paths (section 2.1).
type ProportionRule string

// The rules, by the paper's names.
const (
	EqualRate        ProportionRule = "ebr" // lost load
	EqualProbability ProportionRule = "ebp" // blocking probability
	Optimal          ProportionRule = "opr" // the loss that one more erlang would add, which minimizes the total
)

// Measure is what the rule equalizes. It grows with the load.
func (r ProportionRule) Measure(load, circuits float64) float64 {
	b := ErlangB(load, circuits)
	switch r {
	case EqualProbability:
		return b
	case Optimal:
		return b * (1 + circuits - load*(1-b))
	default:
		return load * b
	}
}

// Load is the load at which the rule's measure reaches target.
func (r ProportionRule) Load(circuits, target float64) float64 {
	return invert(func(load float64) bool { return r.Measure(load, circuits) >= target })
}

// invert finds, to nine digits, the positive number from which enough holds.
func invert(enough func(float64) bool) float64 {
	const least, most = 1e-100, 1e9
	low, high := 1.0, 1.0
	for high < most && !enough(high) {
		low, high = high, 4*high
	}
	for low > least && enough(low) {
		low, high = low/16, low
	}
	for high-low > 1e-9*high {
		if mid := (low + high) / 2; enough(mid) {
			high = mid
		} else {
			low = mid
		}
	}
	return high
}
