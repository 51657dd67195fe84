package prealloc

import (
	"context"
	"math"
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
	premium := next.premium()
	proof := certificate{minimums: math.Inf(1), value: math.Inf(1), premium: premium, marginal: make([]float64, len(m.price))}

	// With nothing rejected, more capacity would carry nothing more, whatever the
	// hop prices say.
	if rejects, fallsShort := m.rejections(); rejects {
		var optimal bool
		proof.marginal = cleaned(m.pricesFor(weights{reject: 1}))
		proof.value, optimal = r.check(ctx, weights{reject: 1, shortfall: premium}, &r.carriedFloors)
		if !optimal {
			next.reject *= weightGrowth
			next.shortfall *= weightGrowth
		}
		if fallsShort {
			var met bool
			proof.minimums, met = r.check(ctx, weights{shortfall: 1}, &r.minimumFloors)
			if optimal && !met {
				next.shortfall *= weightGrowth
			}
		}
	}
	if next.reject*m.topWorth()+next.shortfall > maxWeight {
		next = m.weights
	}
	return proof, next
}

func (m *master) pricesFor(aim weights) []float64 {
	return m.basisPrices(make([]float64, len(m.price)), func(k, j int32) float64 { return aim.cost(&m.commodities[k], m.path(j)) })
}

// rejections reports whether the basis holds the rejection of any commodity,
// and that of any minimum.
func (m *master) rejections() (some, ofMinimum bool) {
	note := func(k, j int32) {
		if j == m.blocks[k].from && m.commodities[k].demand > 0 {
			some, ofMinimum = true, ofMinimum || m.commodities[k].minimum
		}
	}
	for k, j := range m.key {
		note(int32(k), j)
	}
	for _, s := range m.shifts {
		note(s.commodity, s.column)
	}
	return some, ofMinimum
}

// check bounds the value of an aim from the basis's prices for it, and reports
// whether the basis is dual feasible for that aim over all paths of the network.
func (r *run) check(ctx context.Context, aim weights, least *floors) (most float64, optimal bool) {
	m, prices := r.master, r.master.pricesFor(aim)
	tolerance := 1e-9 * max(1, floats.Norm(prices, 2)/100)
	optimal = !slices.ContainsFunc(prices, func(price float64) bool { return price < -tolerance })
	prices = cleaned(prices)
	for k, j := range m.key {
		c, path := &m.commodities[k], m.path(j)
		r.paid[k] = aim.cost(c, path) + sumAlong(path, prices)
		optimal = optimal && r.paid[k]-10*tolerance <= aim.cost(c, nil)
	}
	beaten := r.pricer.price(ctx, query{prices: prices, paid: r.paid, gain: 10 * tolerance, slip: 1e-14, floors: least, mayStop: true})
	return m.mostValue(aim, least), optimal && !beaten
}
