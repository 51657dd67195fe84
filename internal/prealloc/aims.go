package prealloc

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The simplex minimizes one blend of the three aims. No fixed blend is right for
// every network, as one more bit may displace a chain of any length. So the
// weights start low, which also keeps early paths short, and rise until the
// basis is proved optimal for each higher aim without the help of those below.
const (
	firstReject  = 64
	firstPremium = 4
	weightGrowth = 16
	// Beyond this a float cannot hold a fraction of a hop beside a rejection.
	// The solve then ends, and the gap tells what is left.
	maxWeight = 1e13
)

func firstWeights(in *instance) weights {
	w := weights{hop: 1, reject: firstReject}
	if in.hasMinimums {
		w.shortfall = firstReject * firstPremium * in.topWorth()
	}
	return w
}

// proveAims takes the basis that is optimal for the present weights. It returns
// that basis's certificate, and weights that differ if the proof failed.
func (r *run) proveAims(ctx context.Context) (certificate, weights) {
	m, next := r.master, r.master.weights
	premium := next.shortfall / next.reject
	carriedAim, minimumAim := weights{reject: 1, shortfall: premium}, weights{shortfall: 1}
	carried, minimums := m.pricesFor(carriedAim), m.pricesFor(minimumAim)
	proof := certificate{minimums: cleaned(minimums), carried: cleaned(carried), premium: premium, marginal: cleaned(m.pricesFor(weights{reject: 1}))}

	rejects, fallsShort := m.rejections()
	switch {
	case !rejects:
		// Whatever the hop prices say, more capacity would carry nothing more.
		clear(proof.marginal)
	case !r.optimalFor(ctx, carriedAim, carried):
		next.reject *= weightGrowth
		next.shortfall *= weightGrowth
	case fallsShort && !r.optimalFor(ctx, minimumAim, minimums):
		next.shortfall *= weightGrowth
	}
	if next.reject*m.topWorth()+next.shortfall > maxWeight {
		next = m.weights
	}
	return proof, next
}

func (m *master) pricesFor(aim weights) []float64 {
	return m.basisPrices(func(j int32) float64 { return aim.cost(&m.commodities[m.owner[j]], m.columns[j].path) })
}

// rejections reports whether the basis holds the rejection of any commodity,
// and that of any minimum.
func (m *master) rejections() (some, ofMinimum bool) {
	note := func(j int32) {
		if k := m.owner[j]; j == m.first[k] {
			some, ofMinimum = true, ofMinimum || m.commodities[k].minimum
		}
	}
	for _, j := range m.key {
		note(j)
	}
	for _, s := range m.shifts {
		note(s.column)
	}
	return some, ofMinimum
}

// optimalFor reports whether the basis, whose prices for aim are given, is dual
// feasible for that aim over all paths of the network.
func (r *run) optimalFor(ctx context.Context, aim weights, prices []float64) bool {
	m, tolerance := r.master, 1e-9*max(1, floats.Norm(prices, 2)/100)
	if slices.ContainsFunc(prices, func(price float64) bool { return price < -tolerance }) {
		return false
	}
	prices = cleaned(prices)
	for k, j := range m.key {
		c, path := &m.commodities[k], m.columns[j].path
		if r.cost[k] = aim.cost(c, path) + sumAlong(path, prices) - 10*tolerance; aim.cost(c, nil) < r.cost[k] {
			return false
		}
	}
	toBeat := slices.Clone(r.cost)
	r.pricer.price(ctx, 0, prices, r.cost, nil)
	return slices.Equal(r.cost, toBeat)
}
