package prealloc

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// solution rounds the flows and bounds their distance from the optimum.
func (r *run) solution(ctx context.Context, optimal bool) *Solution {
	m := r.master
	r.flows = m.pathFlows(r.flows)
	s, attainable := r.rounded(ctx, r.flows), m.attainable(r.flows)
	if !optimal && len(r.fallback) > 0 {
		// The basis of an unfinished solve overloads links, and is cut to fit.
		if last := r.rounded(ctx, r.fallback); m.better(last, s) {
			s = last
		}
	}
	if m.Length != nil {
		s.LengthPrice = nonNegative(m.price)
	}
	s.Gap = math.Inf(1)
	consider := func(c certificate) {
		c.minimums = min(c.minimums, r.reachable)
		if gap := m.gap(s, c, attainable); gap < s.Gap {
			s.Gap, s.Price = gap, c.marginal
		}
	}
	if r.certificate != nil {
		consider(*r.certificate)
	}
	if w := r.bestWeights; !optimal && len(r.bestPrices) == len(m.price) {
		scaled := func(by float64) []float64 { return floats.ScaleTo(make([]float64, len(m.price)), 1/by, r.bestPrices) }
		carried := scaled(w.reject)
		consider(m.certifyBounds(w, &r.bestCostBounds, carried))
		// That bound is too high by a hop's cost for all unused capacity. More searches would tighten it,
		// but they run past the deadline, so they are made only if they might halve the gap.
		if m.unusedCapacity(s)*w.hop/w.reject > s.Gap*m.worthOf(s)/2 {
			consider(r.pricer.certify(ctx, scaled(w.reject*m.maxWorth()+w.shortfall), carried, w.premium(), carried))
		}
	}
	return s
}

// rounded rounds the flows, and then hands out any capacity left along known paths.
func (r *run) rounded(ctx context.Context, flows []pathFlow) *Solution {
	m, rounder := r.master, newRounder(r.master.instance)
	rounder.round(ctx, flows)
	var wanting []int32
	for k, unmet := range rounder.unmet {
		if unmet > 0 {
			wanting = append(wanting, int32(k))
		}
	}
	m.sortByValue(wanting)
	for _, k := range wanting {
		for j := m.blocks[k].from + 1; j < m.blocks[k].to; j++ {
			rounder.place(k, m.path(j), math.MaxInt64)
		}
	}
	return rounder.solution()
}

// sortByValue sorts commodities: minimums first, and then by worth.
func (in *instance) sortByValue(list []int32) {
	if in.hasMinimums || in.Fairness > 1 {
		w := firstWeights(in)
		// There are few distinct worths, so buckets are far quicker than a sort.
		buckets := map[float64][]int32{}
		for _, k := range list {
			cost := w.cost(&in.commodities[k], nil)
			buckets[cost] = append(buckets[cost], k)
		}
		for _, cost := range slices.Backward(slices.Sorted(maps.Keys(buckets))) {
			list = list[copy(list, buckets[cost]):]
		}
	}
}

// better reports whether a beats b, taking the objectives in their order.
func (in *instance) better(a, b *Solution) bool {
	metA, _ := in.minimumsMet(a)
	metB, _ := in.minimumsMet(b)
	return slices.Compare(
		[]float64{metA.Float64(), in.worthOf(a), -a.HopLoad.Float64()},
		[]float64{metB.Float64(), in.worthOf(b), -b.HopLoad.Float64()}) > 0
}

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
		var bounds costBounds
		p.price(ctx, pricingQuery{prices: prices, paid: paid, bounds: &bounds})
		return p.lagrangianBound(w, &bounds)
	}
	c.minimums, c.value = bound(weights{shortfall: 1}, minimums), bound(weights{reject: 1, shortfall: premium}, carried)
	return c
}

// certifyBounds works out a certificate without a search, from the cost bounds of the last pricing. Those
// include the cost of hops, so each price is raised by one hop to match.
func (in *instance) certifyBounds(w weights, bounds *costBounds, marginal []float64) certificate {
	raised := costBounds{prices: slices.Clone(bounds.prices), cost: bounds.cost}
	floats.AddConst(w.hop, raised.prices)
	highest := w.reject*in.maxWorth() + w.shortfall
	return certificate{
		minimums: in.lagrangianBound(weights{shortfall: highest}, &raised) / highest,
		value:    in.lagrangianBound(w, &raised) / w.reject,
		premium:  w.premium(), marginal: marginal,
	}
}

// reachable adds up the minimums, less those that are known to have no path.
func (in *instance) reachable(bounds *costBounds) float64 {
	if !in.hasMinimums {
		return 0
	}
	var sum amount
	for k := range in.commodities {
		if c := &in.commodities[k]; c.minimum && !math.IsInf(bounds.cost[k], 1) {
			sum = sum.plusFloat(float64(c.demand))
		}
	}
	return sum.hi + sum.lo
}

// unusedCapacity is the capacity that s leaves unused, on all arcs together.
func (in *instance) unusedCapacity(s *Solution) (sum float64) {
	for a, capacity := range in.Capacity {
		sum += float64(capacity - s.Load[a])
	}
	return sum
}

// gap bounds how far s is from the optimum. It is the larger of the relative gaps in the minimums met and
// in the worth carried. The optimum is known to meet at least attainable of the minimums.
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
		gap = max(gap, relativeGap(in.worthOf(s), min(most, in.totalWorth())))
	}
	return gap
}

func relativeGap(got, most float64) float64 {
	if most <= got {
		return 0
	}
	return (most - got) / most
}

// lagrangianBound bounds the rejection cost that a feasible flow can avoid. It is the value of all
// capacity at the given prices, plus what each commodity would gain by buying its cheapest path.
func (in *instance) lagrangianBound(w weights, bounds *costBounds) float64 {
	var sum amount
	for a, capacity := range in.Capacity {
		if capacity > 0 {
			sum = sum.plusFloat(bounds.prices[a] * float64(capacity))
		}
	}
	for k := range in.commodities {
		c := &in.commodities[k]
		if gain := w.cost(c, nil) - bounds.cost[k]; gain > 0 {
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

// attainable is how much of the minimums some feasible flow is sure to meet, judging by flows that may
// overload arcs or exceed demands. It keeps the fractions that rounding drops, as the gap would otherwise
// count each of them at the full premium.
func (in *instance) attainable(flows []pathFlow) float64 {
	if !in.hasMinimums {
		return 0
	}
	var met amount
	load, served := make([]amount, len(in.Capacity)), make([]amount, len(in.commodities))
	for _, s := range flows {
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

// nonNegative returns a copy of prices in which those below the tolerance are zero.
func nonNegative(prices []float64) []float64 {
	clean := make([]float64, len(prices))
	for a, price := range prices {
		if price > 1e-12 {
			clean[a] = price
		}
	}
	return clean
}
