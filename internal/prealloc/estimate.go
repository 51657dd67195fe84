package prealloc

import (
	"context"

	"github.com/trunkline-te/trunkline/internal/network"
)

// On a mesh where most links are full, a pivot moves every price and costs as
// much as a pass over all paths. Gradient steps (descent.go) then get close to the
// optimum far sooner, and leave the simplex only the last few pivots. Their flows
// also make a good answer should the deadline come first.
const (
	// The first stage finds the paths, in short bouts. After it each bout is longer
	// than the last. The more arcs have a price, the dearer the pivots that a long one saves.
	boutsPerStage            = 8
	firstSteps, stepGrowth   = 40, 1.12
	lastSteps, pricesPerStep = 80, 4
	// Bouts go on beyond those while each takes this share off the bound.
	leastFall, maxBouts = 2e-5, 100
	// A rationed mesh needs higher weights than the first, and raising them is
	// far cheaper before the simplex than after it. Each raise begins a stage.
	raises = 3
	// strugglingVisits is how often wide steps may visit each commodity, on average,
	// while no more than fewTight arcs are tight.
	strugglingVisits, fewTight = 200, 200
	// With this many violations, and one for every third arc, it is not worth trying.
	hopelessViolations = 1000
)

// struggling reports whether the simplex had better give way to an estimate. The
// more arcs are tight, the more pivots are still to come.
func (m *master) struggling() bool {
	searches := min(m.Graph.NumNodes(), len(m.key)) * len(m.Capacity)
	limit := strugglingVisits * fewTight / min(max(len(m.tight), fewTight), 10*fewTight) * (len(m.key) + searches/256)
	if m.isMesh {
		limit *= 2 // the basis of an earlier solve is not given up lightly
	} else if len(m.violations) > max(hopelessViolations, len(m.Capacity)/3) {
		limit = 0
	}
	return m.mayRestart && m.wideVisits > limit
}

// restart replaces the master with one that starts from an estimate. If ctx ends
// first, it leaves only the bound and the flows that it has reached.
func (r *run) restart(ctx context.Context) {
	old, w := r.master, firstWeights(r.master.instance)
	w.shortfall = w.reject * old.weights.premium()
	d, first := newDescent(old.instance, w), 0
	if old.isMesh && !r.estimated {
		d.adopt(old)
		first = boutsPerStage
	}
	r.estimated, old.mayRestart = true, false
	for n, steps, falling := first, float64(firstSteps), true; n < maxBouts; n++ {
		most := float64(max(lastSteps, d.priced()/pricesPerStep))
		if steps > most && !falling {
			break
		}
		if n == boutsPerStage && d.weights.premium() == firstWeights(d.instance).premium() && d.minimumsRationed() {
			d.raisePremium()
			n = 1 // the first stage is run again
		}
		if n > 0 && n%boutsPerStage == 0 && n <= raises*boutsPerStage && 2*steps <= most && d.mayRaise() && d.rationed() {
			d.raise()
		}
		d.leastCosts(r.paid)
		r.pricer.price(ctx, query{hop: d.weights.hop, prices: d.price, paid: r.paid, gain: 1e-6, floors: &r.floors, offers: true, mayStop: true})
		before := r.estimateBound
		r.noteBound(ctx, d.weights, d.price)
		if ctx.Err() != nil {
			break
		}
		falling = r.estimateBound < before*(1-leastFall)
		d.restock(r.pricer.found)
		finished := d.descend(ctx, int(steps))
		if !finished {
			break
		}
		if n >= boutsPerStage && steps <= 2*most {
			steps *= stepGrowth
		}
	}
	r.fallback = d.shares(r.fallback)
	if ctx.Err() != nil {
		return
	}
	m := d.crossOver(ctx)
	if m != nil {
		r.master, m.isMesh = m, true
	}
}

// pin makes an arc tight at a price, with its slack frozen. refactor must follow.
func (m *master) pin(a network.Arc, price float64) {
	m.price[a], m.row[a] = price, int32(len(m.tight))
	m.tight, m.shifts = append(m.tight, a), append(m.shifts, slackOf(a))
}
