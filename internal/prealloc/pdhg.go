package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

const (
	maxIdleEpochs = 3 // after which a column that is neither used nor active is dropped
	// radiusPerMove sizes the trust region as a multiple of how far a price moved in the last epoch.
	radiusPerMove = 3
	// raiseRadius is how far from its optimum, in hops, a raise of the weights may leave a price.
	raiseRadius      = 4
	maxGuessedWeight = 1 << 22
)

// pdhg is the state of the method between restarts.
type pdhg struct {
	*instance
	weights               weights
	first                 []int32 // by commodity: where its columns begin, the rejection first
	columns, spareColumns []pdhgColumn
	arcs, spareArcs       []network.Arc
	price                 []float64 // by arc
	radius                []float64 // by arc: how far its price may move in the next epoch
	// primalWeight balances the step sizes. It is the change in price that counts for as much as moving a
	// whole commodity.
	primalWeight    float64
	gathered, epoch epoch
}

// A pdhgColumn is a column, with the fraction of its commodity that uses it.
type pdhgColumn struct {
	span
	own, fraction float64
}

func newPDHG(in *instance, w weights) *pdhg {
	d := &pdhg{instance: in, weights: w, first: []int32{0}, price: make([]float64, len(in.Capacity))}
	d.primalWeight, d.radius = d.maxPrimalWeight()*5/8, slices.Repeat([]float64{w.reject*in.maxWorth() + w.shortfall}, len(d.price))
	for k := range in.commodities {
		d.columns = append(d.columns, pdhgColumn{own: w.cost(&in.commodities[k], nil), fraction: 1})
		d.first = append(d.first, int32(k+1))
	}
	return d
}

func (d *pdhg) columnsOf(k int) []pdhgColumn    { return d.columns[d.first[k]:d.first[k+1]] }
func (d *pdhg) path(o *pdhgColumn) network.Path { return d.arcs[o.at:][:o.hops:o.hops] }
func (d *pdhg) cost(o *pdhgColumn) float64      { return o.own + sumAlong(d.path(o), d.price) }

// startFrom takes over the paths, keys and prices of a master that solved a similar problem.
func (d *pdhg) startFrom(m *master) {
	d.columns = d.columns[:0]
	for k, b := range m.blocks {
		d.first[k] = int32(len(d.columns))
		for j := b.from; j < b.to; j++ {
			if path := m.path(j); !m.columns[j].dropped() {
				o := pdhgColumn{span: span{at: int32(len(d.arcs)), hops: uint16(len(path))}, own: d.columnCost(d.weights, int32(k), path)}
				if j == m.key[k] {
					o.fraction = 1
				}
				d.columns, d.arcs = append(doubled(d.columns, 1), o), append(doubled(d.arcs, len(path)), path...)
			}
		}
	}
	d.first[len(m.blocks)] = int32(len(d.columns))
	floats.ScaleTo(d.price, d.weights.reject/m.weights.reject, m.price)
	d.primalWeight /= 4
	d.radius = slices.Repeat([]float64{d.primalWeight}, len(d.price))
}

// maxPrimalWeight keeps tied prices from drifting apart in ever longer steps. It grows with the typical
// price, because the prices that minimums pay can be far above the rest.
func (d *pdhg) maxPrimalWeight() float64 {
	typical := floats.Norm(d.price, 2) / math.Sqrt(float64(max(1, d.pricedArcs())))
	return max(0.4*d.weights.reject*math.Sqrt(d.maxWorth()), typical)
}

// mayRaise reports whether the weights are low enough to be raised on a guess without losing precision.
func (d *pdhg) mayRaise() bool {
	return d.weights.reject*d.maxWorth() <= maxGuessedWeight && d.weights.shortfall <= 100*maxGuessedWeight
}

// raiseWeights puts more weight on the higher objectives.
func (d *pdhg) raiseWeights() {
	w := weights{d.weights.hop, d.weights.reject * weightGrowth, d.weights.shortfall * weightGrowth}
	d.weights, d.primalWeight = w, d.primalWeight*weightGrowth
	floats.Scale(weightGrowth, d.price)
	floats.Scale(weightGrowth, d.radius)
	floats.AddConst(raiseRadius, d.radius)
	for k := range d.commodities {
		d.columnsOf(k)[0].own = w.cost(&d.commodities[k], nil)
	}
}

// raisePremium puts more weight on the minimums, whose prices rise with it.
func (d *pdhg) raisePremium() {
	before := d.weights.reject*d.maxWorth() + d.weights.shortfall
	d.weights.shortfall *= weightGrowth
	d.primalWeight *= weightGrowth
	floats.Scale((d.weights.reject*d.maxWorth()+d.weights.shortfall)/before, d.price)
	floats.Scale(weightGrowth, d.radius)
	for k := range d.commodities {
		d.columnsOf(k)[0].own = d.weights.cost(&d.commodities[k], nil)
	}
}

// minimumsCompete reports whether most prices are so high that only a minimum could pay two of them. That
// is a sign that the minimums compete with each other for capacity.
func (d *pdhg) minimumsCompete() bool {
	most := d.weights.reject * d.maxWorth() / 2
	return d.hasMinimums && 2*floats.Count(func(price float64) bool { return price > most }, d.price) > d.pricedArcs()
}

// pricesReject reports whether three prices in four are high enough to reject traffic, and not just to
// steer it.
func (d *pdhg) pricesReject() bool {
	high := floats.Count(func(price float64) bool { return price > d.weights.reject/16 }, d.price)
	return 4*high > 3*d.pricedArcs()
}

func (d *pdhg) pricedArcs() int {
	return floats.Count(func(price float64) bool { return price > 0 }, d.price)
}

func (d *pdhg) leastCosts(costs []float64) {
	for k := range costs {
		costs[k] = math.Inf(1)
		for _, o := range d.columnsOf(k) {
			costs[k] = min(costs[k], d.cost(&o))
		}
	}
}

// updateColumns adds the columns that pricing found, and drops those that have long been idle.
func (d *pdhg) updateColumns(found [][]newColumn) {
	newPaths := make([]network.Path, len(d.commodities))
	for _, columns := range found {
		for _, o := range columns {
			newPaths[o.commodity] = o.path
		}
	}
	columns, arcs := emptied(d.spareColumns, len(d.columns)+len(newPaths)), d.spareArcs[:0]
	d.spareColumns, d.spareArcs = d.columns, d.arcs
	keep := func(o pdhgColumn, path network.Path) {
		o.at, o.hops = int32(len(arcs)), uint16(len(path))
		columns, arcs = append(columns, o), append(doubled(arcs, len(path)), path...)
	}
	for k, path := range newPaths {
		old := d.columnsOf(k)
		d.first[k] = int32(len(columns))
		for i, o := range old {
			o.idle++
			if o.fraction > 0 || i == 0 {
				o.idle = 0
			}
			if o.idle <= maxIdleEpochs {
				keep(o, d.path(&o))
			}
		}
		if path != nil {
			keep(pdhgColumn{own: d.columnCost(d.weights, int32(k), path)}, path)
		}
	}
	d.first[len(newPaths)], d.columns, d.arcs = int32(len(columns)), columns, arcs
}

// couldGain estimates whether moving flow between two paths could pay at some prices in the trust region.
// A move that it misses waits for the next epoch.
func (d *pdhg) couldGain(own float64, to, from network.Path) bool {
	reach := 0.0
	for _, a := range to {
		own, reach = own+d.price[a], reach+d.radius[a]*d.radius[a]
	}
	for _, a := range from {
		own, reach = own-d.price[a], reach+d.radius[a]*d.radius[a]
	}
	return own <= 0 || own*own <= reach
}

// runEpoch iterates from one restart to the next. It reports false if ctx ended first.
func (d *pdhg) runEpoch(ctx context.Context, steps int) bool {
	b, anchor := &d.epoch, slices.Clone(d.price)
	d.gathered.gather(d)
	if ctx.Err() != nil {
		return false
	}
	b.arrange(&d.gathered)
	b.setStepSizes(d.primalWeight, d.meanDemand())
	copy(b.signed, anchor)
	for step := range steps {
		if ctx.Err() != nil {
			return false
		}
		anchorWeight := 1 / float64(step+2)
		b.updatePrimal(anchorWeight)
		b.updateDual(anchorWeight, anchor, d.radius, d.price)
	}
	for _, c := range b.active {
		rest := 1.0
		for _, v := range b.variables[c.from:c.to] {
			d.columns[v.column].fraction, rest = v.next, rest-v.next
			d.columns[v.column].idle = 0
		}
		d.columns[c.base].fraction = rest
		if rest < 1e-12 {
			d.columns[c.base].fraction = 0
		}
	}
	d.adapt(anchor)
	return true
}

// adapt sizes the next trust region by how far the prices moved from anchor, and updates the primal weight
// so that primal and dual variables move about equally far.
func (d *pdhg) adapt(anchor []float64) {
	primal, dual := 0.0, 0.0 // squared distances, each in its own steps
	for _, v := range d.epoch.variables {
		primal += (v.next - v.anchor) * (v.next - v.anchor) * v.demand / v.primalStep
	}
	mean := floats.Distance(d.price, anchor, 1) / float64(len(anchor))
	for a, price := range d.price {
		change := math.Abs(price - anchor[a])
		dual += change * change / d.epoch.dualStep[a]
		d.radius[a] = max(radiusPerMove*max(change, mean), d.radius[a]/2)
	}
	if primal > 0 && dual > 0 {
		factor := math.Sqrt(math.Sqrt(dual / primal / 2))
		d.primalWeight = min(d.primalWeight*min(max(factor, 0.25), 4), d.maxPrimalWeight())
	}
}

func largestFraction(columns []pdhgColumn) (best int) {
	for i := range columns {
		if columns[i].fraction > columns[best].fraction {
			best = i
		}
	}
	return best
}

// pathFlows lists the flows, in the memory of out.
func (d *pdhg) pathFlows(out []pathFlow) []pathFlow {
	out = out[:0]
	for k := range d.commodities {
		for _, o := range d.columnsOf(k)[1:] {
			if flow := math.Round(o.fraction * float64(d.commodities[k].demand)); flow > 0 {
				out = append(out, pathFlow{int32(k), d.path(&o), amount{hi: flow}})
			}
		}
	}
	return out
}
