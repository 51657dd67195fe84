package prealloc

import (
	"context"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A certificate is a set of link prices from which the optimum can be bounded.
// Any prices that are not negative give a true bound; good ones give a tight one.
type certificate struct {
	// minimums values a bit/s of a minimum at 1, and all else at nothing.
	minimums []float64
	// carried values a bit/s at 1, and at 1 + premium if it is part of a minimum.
	carried []float64
	premium float64
	// marginal is what Solution.Price reports.
	marginal []float64
}

// gap bounds how far s is from the optimum: the larger of the relative gaps in
// the minimums met and in the traffic carried.
func (p *pricer) gap(ctx context.Context, s *Solution, c certificate) float64 {
	met, wanted := p.minimumsMet(s)
	gap := 0.0
	if met != wanted {
		most := p.mostValue(ctx, weights{shortfall: 1}, c.minimums)
		gap = relativeGap(met.Float64(), min(most, wanted.Float64()))
	}
	if s.Carried != s.Demand {
		// The optimum meets no less of the minimums than s, and so earns at
		// least as much premium. The rest of its value is what it carries.
		most := p.mostValue(ctx, weights{reject: 1, shortfall: c.premium}, c.carried) - c.premium*met.Float64()
		gap = max(gap, relativeGap(s.Carried.Float64(), min(most, s.Demand.Float64())))
	}
	return gap
}

func relativeGap(got, most float64) float64 {
	if most <= got {
		return 0
	}
	return (most - got) / most
}

// mostValue is the Lagrangian bound on the rejection cost that a feasible flow
// can avoid: the worth of all capacity at the given prices, plus what each
// commodity would gain by buying its cheapest path.
func (p *pricer) mostValue(ctx context.Context, w weights, prices []float64) float64 {
	cost := make([]float64, len(p.commodities))
	for k := range cost {
		cost[k] = w.cost(&p.commodities[k], nil)
	}
	p.price(ctx, w.hop, prices, cost, nil)
	return p.valueAt(w, prices, cost)
}

// valueAt is mostValue for commodities whose least costs are known.
func (in *instance) valueAt(w weights, prices, cost []float64) float64 {
	var sum amount
	for a, capacity := range in.Capacity {
		sum = sum.plus(amount{hi: prices[a] * float64(capacity)})
	}
	for k := range in.commodities {
		c := &in.commodities[k]
		sum = sum.plus(amount{hi: float64(c.demand) * (w.cost(c, nil) - cost[k])})
	}
	return sum.hi
}

func (in *instance) minimumsMet(s *Solution) (met, wanted network.Total) {
	for i, c := range in.Classes {
		met.Add(min(c.Minimum, s.Allocated[i]))
		wanted.Add(c.Minimum)
	}
	return met, wanted
}

// cleaned returns prices with negative values and rounding dust set to zero.
func cleaned(prices []float64) []float64 {
	clean := make([]float64, len(prices))
	for a, price := range prices {
		if price > 1e-12 {
			clean[a] = price
		}
	}
	return clean
}
