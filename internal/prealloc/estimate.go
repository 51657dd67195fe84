package prealloc

import (
	"context"

	"github.com/trunkline-te/trunkline/internal/network"
)

// On a mesh where most links are full, a pivot moves every price and costs as much as a pass over all
// paths. PDHG then nears the optimum far sooner, and leaves the simplex only the last few pivots. Its
// flows also make a good answer if the deadline comes first.
const (
	// The first stage finds the paths, in short epochs. After it, each epoch is longer than the last, up
	// to a limit that grows with the number of priced arcs, as the cost of a pivot does.
	epochsPerStage           = 8
	firstSteps, stepGrowth   = 40, 1.12
	lastSteps, pricesPerStep = 80, 4
	// At that limit, epochs go on while each lowers the Lagrangian bound by the share minProgress.
	minProgress, maxEpochs = 2e-5, 100
	// A mesh whose prices reject traffic needs higher weights, and raising them is far cheaper before the
	// simplex than after it. Each raise begins a stage.
	maxRaises = 3
	// maxWideVisits is how often the ratio tests on wide candidate lists may visit each commodity, on
	// average, before PDHG takes over. It shrinks once more than fewTight arcs are tight.
	maxWideVisits, fewTight = 200, 200
	// With this many violations, and one for every third arc, PDHG takes over at once.
	manyViolations = 1000
)

// needsPDHG reports whether the simplex has become so slow that PDHG should take over. The more arcs are
// tight, the more pivots are still to come.
func (m *master) needsPDHG() bool {
	searches := min(m.Graph.NumNodes(), len(m.key)) * len(m.Capacity)
	limit := maxWideVisits * fewTight / min(max(len(m.tight), fewTight), 10*fewTight) * (len(m.key) + searches/256)
	if m.fromPDHG {
		limit *= 2 // a basis that already came from PDHG gets more time
	} else if len(m.violations) > max(manyViolations, len(m.Capacity)/3) {
		limit = 0
	}
	return m.mayUsePDHG && m.wideVisits > limit
}

// restartFromPDHG runs PDHG with column generation, and replaces the master with the result of the
// crossover. If ctx ends first, it keeps only the bound and the flows that it has reached.
func (r *run) restartFromPDHG(ctx context.Context) {
	old, w := r.master, firstWeights(r.master.instance)
	w.shortfall = w.reject * old.weights.premium()
	d, first := newPDHG(old.instance, w), 0
	if old.fromPDHG && !r.usedPDHG {
		d.startFrom(old)
		first = epochsPerStage
	}
	r.usedPDHG, old.mayUsePDHG = true, false
	for n, steps, improving := first, float64(firstSteps), true; n < maxEpochs; n++ {
		most := float64(max(lastSteps, d.pricedArcs()/pricesPerStep))
		if steps > most && !improving {
			break
		}
		if n == epochsPerStage && d.weights.premium() == firstWeights(d.instance).premium() && d.minimumsCompete() {
			d.raisePremium()
			n = 1 // the first stage is run again
		}
		if n > 0 && n%epochsPerStage == 0 && n <= maxRaises*epochsPerStage && 2*steps <= most && d.mayRaise() && d.pricesReject() {
			d.raiseWeights()
		}
		d.leastCosts(r.paid)
		r.pricer.price(ctx, pricingQuery{hop: d.weights.hop, prices: d.price, paid: r.paid, minSaving: 1e-6, bounds: &r.costBounds, wantPaths: true, mayStop: true})
		before := r.bestBound
		r.recordBound(ctx, d.weights, d.price)
		if ctx.Err() != nil {
			break
		}
		improving = r.bestBound < before*(1-minProgress)
		d.updateColumns(r.pricer.found)
		finished := d.runEpoch(ctx, int(steps))
		if !finished {
			break
		}
		if n >= epochsPerStage && steps <= 2*most {
			steps *= stepGrowth
		}
	}
	r.fallback = d.pathFlows(r.fallback)
	if ctx.Err() != nil {
		return
	}
	m := d.crossOver(ctx)
	if m != nil {
		r.master, m.fromPDHG = m, true
	}
}

// addPricedRow makes an arc tight at a price, with its slack as an artificial. refactor must follow.
func (m *master) addPricedRow(a network.Arc, price float64) {
	m.price[a], m.row[a] = price, int32(len(m.tight))
	m.tight, m.nonkeys = append(m.tight, a), append(m.nonkeys, slackOf(a))
}
