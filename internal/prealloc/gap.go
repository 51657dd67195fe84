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
	// carried values a bit/s at its worth, plus premium if it is part of a minimum.
	carried []float64
	premium float64
	// marginal is what Solution.Price reports.
	marginal []float64
}

// gap bounds how far s is from the optimum: the larger of the relative gaps in
// the minimums met and in the worth carried. The optimum is known to meet at
// least attainable of the minimums.
func (p *pricer) gap(ctx context.Context, s *Solution, c certificate, attainable float64) float64 {
	met, wanted := p.minimumsMet(s)
	gap := 0.0
	if met != wanted {
		most := p.mostValue(ctx, weights{shortfall: 1}, c.minimums)
		gap = relativeGap(met.Float64(), min(most, wanted.Float64()))
	}
	if s.Carried != s.Demand {
		// The optimum meets no less of the minimums than any feasible flow, and so
		// earns at least as much premium. The rest of its value is what it carries.
		most := p.mostValue(ctx, weights{reject: 1, shortfall: c.premium}, c.carried) - c.premium*max(met.Float64(), attainable)
		gap = max(gap, relativeGap(p.worthOf(s.Allocated), min(most, p.wholeWorth())))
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

// attainable is how much of the minimums a feasible flow is sure to meet, judging
// by shares that may overload arcs or exceed demands. It keeps the fractions that
// rounding drops, each of which the gap would else count at the full premium.
func (in *instance) attainable(shares []share) float64 {
	if !in.hasMinimums {
		return 0
	}
	var met amount
	load, served := make([]amount, len(in.Capacity)), make([]amount, len(in.commodities))
	for _, s := range shares {
		if in.commodities[s.commodity].minimum && s.flow.hi > 0 {
			met, served[s.commodity] = met.plus(s.flow), served[s.commodity].plus(s.flow)
			addAlong(load, s.path, s.flow)
		}
	}
	takeExcess := func(x amount, limit int64) {
		if room := whole(limit).plus(x.negated()); room.hi < 0 {
			met = met.plus(room)
		}
	}
	for a, x := range load {
		takeExcess(x, in.Capacity[a])
	}
	for k, x := range served {
		takeExcess(x, in.commodities[k].demand)
	}
	return met.hi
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
