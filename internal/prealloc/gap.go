package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A certificate bounds the optimum. Its bounds come from link prices: any that
// are not negative give true ones, and good ones give tight ones.
type certificate struct {
	// minimums is the most of the minimums that can be met.
	minimums float64
	// value is the most that a flow can earn if a bit/s earns its worth, and
	// premium on top if it is part of a minimum.
	value, premium float64
	// marginal is what Solution.Price reports.
	marginal []float64
}

// certify works out a certificate from prices for the minimums alone, and from
// prices for worth with the premium.
func (p *pricer) certify(ctx context.Context, minimums, carried []float64, premium float64, marginal []float64) certificate {
	c := certificate{premium: premium, marginal: marginal}
	paid := make([]float64, len(p.commodities))
	bound := func(w weights, prices []float64) float64 {
		for k := range paid {
			paid[k] = w.cost(&p.commodities[k], nil)
		}
		var least floors
		p.price(ctx, query{prices: prices, paid: paid, floors: &least})
		return p.mostValue(w, &least)
	}
	c.minimums, c.value = bound(weights{shortfall: 1}, minimums), bound(weights{reject: 1, shortfall: premium}, carried)
	return c
}

// certifyFloors works out a certificate with no search, from the floors that a pricing
// has left. They hold for prices that are each a hop higher, and in any unit.
func (in *instance) certifyFloors(w weights, least *floors, marginal []float64) certificate {
	raised := floors{prices: slices.Clone(least.prices), cost: least.cost}
	floats.AddConst(w.hop, raised.prices)
	dearest := w.reject*in.topWorth() + w.shortfall
	return certificate{
		minimums: in.mostValue(weights{shortfall: dearest}, &raised) / dearest,
		value:    in.mostValue(w, &raised) / w.reject,
		premium:  w.premium(), marginal: marginal,
	}
}

// reachable adds up the minimums, less those that are known to have no path.
func (in *instance) reachable(least *floors) float64 {
	if !in.hasMinimums {
		return 0
	}
	var sum amount
	for k := range in.commodities {
		if c := &in.commodities[k]; c.minimum && !math.IsInf(least.cost[k], 1) {
			sum = sum.plusFloat(float64(c.demand))
		}
	}
	return sum.hi + sum.lo
}

// spare is the capacity that s leaves unused, on all arcs together.
func (in *instance) spare(s *Solution) (sum float64) {
	for a, capacity := range in.Capacity {
		sum += float64(capacity - s.Load[a])
	}
	return sum
}

// gap bounds how far s is from the optimum: the larger of the relative gaps in
// the minimums met and in the worth carried. The optimum is known to meet at
// least attainable of the minimums.
func (in *instance) gap(s *Solution, c certificate, attainable float64) float64 {
	met, wanted := in.minimumsMet(s)
	gap := 0.0
	if met != wanted {
		gap = relativeGap(met.Float64(), min(c.minimums, wanted.Float64()))
	}
	if s.Carried != s.Demand {
		// The optimum meets no less of the minimums than any feasible flow, and so
		// earns at least as much premium. The rest of its value is what it carries.
		most := c.value - c.premium*max(met.Float64(), attainable)
		gap = max(gap, relativeGap(in.worthOf(s), min(most, in.wholeWorth())))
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
func (in *instance) mostValue(w weights, least *floors) float64 {
	var sum amount
	for a, capacity := range in.Capacity {
		if capacity > 0 {
			sum = sum.plusFloat(least.prices[a] * float64(capacity))
		}
	}
	for k := range in.commodities {
		c := &in.commodities[k]
		if gain := w.cost(c, nil) - least.cost[k]; gain > 0 {
			sum = sum.plusFloat(float64(c.demand) * gain)
		}
	}
	return sum.hi + sum.lo
}

func (in *instance) minimumsMet(s *Solution) (met, wanted network.Total) {
	if !in.hasMinimums {
		return met, wanted
	}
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
