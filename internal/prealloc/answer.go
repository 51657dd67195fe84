package prealloc

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
