package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// The simplex minimizes a weighted sum of the three objectives. No fixed weights suit every network, as
// one more bit/s may displace a chain of any length. So the weights start low, which also keeps early
// paths short, and rise until the basis is optimal for each higher objective taken alone.
const (
	firstReject  = 64
	firstPremium = 4
	weightGrowth = 16
	// Beyond this a float cannot hold a fraction of a hop beside a rejection.
	// The solve then ends, and the gap tells what is left.
	maxWeight = 1e13
)

// weights combine the three objectives into one cost for each bit/s.
type weights struct {
	hop       float64 // for each link it crosses
	reject    float64 // times its worth, if it is not carried
	shortfall float64 // on top of reject, if it belongs to a minimum
}

// premium is what a minimum is worth beyond other traffic.
func (w weights) premium() float64 { return w.shortfall / w.reject }

// cost is that of one bit/s of c on path. The empty path stands for rejection.
func (w weights) cost(c *commodity, path network.Path) float64 {
	switch {
	case len(path) > 0:
		return w.hop * float64(len(path))
	case c.minimum:
		return w.reject*c.worth + w.shortfall
	}
	return w.reject * c.worth
}

// columnCost is the cost of commodity k on a path, with each arc counted at its Length if there is one.
func (in *instance) columnCost(w weights, k int32, path network.Path) float64 {
	if in.Length != nil && len(path) > 0 {
		return w.hop * sumAlong(path, in.Length)
	}
	return w.cost(&in.commodities[k], path)
}

func firstWeights(in *instance) weights {
	w := weights{hop: 1, reject: firstReject}
	if in.hasMinimums {
		w.shortfall = firstReject * firstPremium * in.maxWorth()
	}
	return w
}

// verifyObjectives checks the optimal basis against the higher objectives. It returns the basis's
// certificate and the weights to go on with, which are the present ones if the check passed.
func (r *run) verifyObjectives(ctx context.Context) (certificate, weights) {
	m, next := r.master, r.master.weights
	premium := next.premium()
	proof := certificate{minimums: math.Inf(1), value: math.Inf(1), premium: premium, marginal: make([]float64, len(m.price))}

	// With nothing rejected, more capacity would carry nothing more, whatever the
	// hop prices say.
	if rejects, fallsShort := m.rejections(); rejects {
		var optimal bool
		proof.marginal = nonNegative(m.pricesFor(weights{reject: 1}))
		proof.value, optimal = r.checkObjective(ctx, weights{reject: 1, shortfall: premium}, &r.carriedBounds)
		if !optimal {
			next.reject *= weightGrowth
			next.shortfall *= weightGrowth
		}
		if fallsShort {
			var met bool
			proof.minimums, met = r.checkObjective(ctx, weights{shortfall: 1}, &r.minimumBounds)
			if optimal && !met {
				next.shortfall *= weightGrowth
			}
		}
	}
	if next.reject*m.maxWorth()+next.shortfall > maxWeight {
		next = m.weights
	}
	return proof, next
}

func (m *master) pricesFor(objective weights) []float64 {
	return m.basisPrices(make([]float64, len(m.price)), func(k, j int32) float64 { return objective.cost(&m.commodities[k], m.path(j)) })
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
	for _, s := range m.nonkeys {
		note(s.commodity, s.column)
	}
	return some, ofMinimum
}

// checkObjective bounds the value of one objective from the basis's prices for it, and reports whether the
// basis is dual feasible for that objective over all paths of the network.
func (r *run) checkObjective(ctx context.Context, objective weights, bounds *costBounds) (most float64, optimal bool) {
	m, prices := r.master, r.master.pricesFor(objective)
	tolerance := 1e-9 * max(1, floats.Norm(prices, 2)/100)
	optimal = !slices.ContainsFunc(prices, func(price float64) bool { return price < -tolerance })
	prices = nonNegative(prices)
	for k, j := range m.key {
		c, path := &m.commodities[k], m.path(j)
		r.paid[k] = objective.cost(c, path) + sumAlong(path, prices)
		optimal = optimal && r.paid[k]-10*tolerance <= objective.cost(c, nil)
	}
	improvable := r.pricer.price(ctx, pricingQuery{prices: prices, paid: r.paid, minSaving: 10 * tolerance, priceTolerance: 1e-14, bounds: bounds, mayStop: true})
	return m.lagrangianBound(objective, bounds), optimal && !improvable
}
