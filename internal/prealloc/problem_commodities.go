package prealloc

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A commodity is a part of a class whose bits are all worth the same: its
// minimum or the rest of its bandwidth, or with fairness a step of either.
type commodity struct {
	class           int32
	ingress, egress network.Node
	minimum         bool
	demand          int64   // zero only in a vacant slot (see align), which has no class
	worth           float64 // of a bit/s, at least 1
	maxDelay        time.Duration
}

const noDelayLimit = time.Duration(math.MaxInt64)

// instance is a checked problem, with its classes cut into commodities.
type instance struct {
	Problem
	commodities []commodity
	byIngress   [][]int32
	hasMinimums bool
}

// newInstance may reuse the memory of spare. It keeps its own copy of the capacities.
func newInstance(p Problem, spare []commodity) (*instance, error) {
	if err := p.check(); err != nil {
		return nil, fmt.Errorf("preallocation: %w", err)
	}
	p.Capacity = slices.Clone(p.Capacity)
	worths := stepWorths(p.Fairness)
	in := &instance{
		Problem:     p,
		commodities: emptied(spare, len(p.Classes)*len(worths)),
	}
	for i, c := range p.Classes {
		in.addCommodities(i, worths)
		in.hasMinimums = in.hasMinimums || c.Minimum > 0
	}
	return in, nil
}

// groupByIngress fills in byIngress.
func (in *instance) groupByIngress() {
	in.byIngress = network.GroupByNode(in.Graph, len(in.commodities), func(k int32) network.Node { return in.commodities[k].ingress })
}

func sumAlong(path network.Path, byArc []float64) float64 {
	sum := 0.0
	for _, a := range path {
		sum += byArc[a]
	}
	return sum
}

// unitHash maps n to a pseudo-random number in [0, 1). It breaks ties in the same way on every run.
func unitHash(n uint64) float64 {
	n = (n + 1) * 0x9e3779b97f4a7c15
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return float64((n^n>>31)>>11) / (1 << 53)
}

// Fairness (section 8 of the paper) charges a class a cost that is exponential
// in what it leaves unrouted. Here the exponent is the unrouted share, so that
// classes of any size are treated alike, and the curve is made of straight
// pieces: the class is cut into equal steps, each worth less than the one before
// it. As the cost is convex, an optimum fills the steps in order by itself.
const fairSteps = 8

// MaxFairness keeps the weights of the objectives within what a float can tell apart.
const MaxFairness = 10000

// stepWorths lists what a bit/s is worth in each step, falling from fairness to 1.
func stepWorths(fairness float64) []float64 {
	if fairness <= 1 {
		return []float64{1}
	}
	worths := make([]float64, fairSteps)
	for s := range worths {
		worths[s] = math.Pow(fairness, float64(fairSteps-1-s)/(fairSteps-1))
	}
	return worths
}

func (in *instance) maxWorth() float64 { return max(1, in.Fairness) }

// addCommodities appends the commodities of class i, the most valuable first.
func (in *instance) addCommodities(i int, worths []float64) {
	c, held, done := &in.Classes[i], int64(0), int64(0)
	if in.Held != nil {
		held = in.Held[i]
	}
	maxDelay := c.MaxDelay
	if maxDelay == 0 {
		maxDelay = noDelayLimit
	}
	for s, worth := range worths {
		// Rounding up gives a class of a few bit/s the first steps.
		end := c.Bandwidth
		if s+1 < len(worths) {
			end = ((held+c.Bandwidth)*int64(s+1)+fairSteps-1)/fairSteps - held
		}
		for _, to := range [2]int64{min(c.Minimum, end), end} {
			if to > done {
				in.commodities = append(in.commodities, commodity{
					class: int32(i), ingress: c.Ingress, egress: c.Egress, minimum: to <= c.Minimum,
					demand: to - done, worth: worth, maxDelay: maxDelay,
				})
				done = to
			}
		}
	}
}

// worthOf is the second objective's value for a solution. Without fairness it is the traffic carried.
func (in *instance) worthOf(s *Solution) float64 {
	if in.Fairness <= 1 {
		return s.Carried.Float64()
	}
	var sum amount
	left := slices.Clone(s.Allocated)
	for k := range in.commodities {
		c := &in.commodities[k]
		got := min(left[c.class], c.demand)
		left[c.class] -= got
		sum = sum.plusFloat(float64(got) * c.worth)
	}
	return sum.hi + sum.lo
}

// totalWorth is the worth of all that the classes ask for.
func (in *instance) totalWorth() float64 {
	var sum amount
	for k := range in.commodities {
		sum = sum.plusFloat(float64(in.commodities[k].demand) * in.commodities[k].worth)
	}
	return sum.hi + sum.lo
}
