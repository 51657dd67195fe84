package prealloc

import (
	"math"
	"slices"
)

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
