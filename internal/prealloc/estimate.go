package prealloc

import (
	"context"

	"github.com/trunkline-te/trunkline/internal/network"
)

// On a mesh where most links are full, a pivot moves every price and costs as
// much as a pass over all paths. The simplex then does better to start from
// prices that are nearly right. The primal-dual gradient method of Chambolle and
// Pock finds those. Its flows also make a
// good answer should the deadline come first.
const (
	stepsPerEpoch = 40 // each epoch begins with a pricing
	// The more arcs have a price, the dearer the pivots that an epoch saves.
	minEpochs, pricesPerEpoch = 55, 40
	// A rationed mesh needs higher weights than the first, and raising them is
	// far cheaper before the simplex than after it.
	raises, epochsPerRaise = 2, 15
	// strugglingVisits is how often wide steps may visit each commodity, on
	// average, before they have cost a fair part of what an estimate would.
	strugglingVisits = 200
)

func (r *run) struggling() bool {
	m := r.master
	searches := min(m.Graph.NumNodes(), len(m.key)) * len(m.Capacity)
	limit := strugglingVisits * (len(m.key) + searches/256)
	if m.isMesh {
		limit *= 3 // the basis of an earlier solve is not given up lightly
	}
	return !r.estimated && m.wideVisits > limit
}

// restart replaces the master with one that starts from estimated prices. If ctx
// ends first, it leaves only the bound and the flows that it has reached.
func (r *run) restart(ctx context.Context) {
	r.estimated = true
	d := newDescent(r.master.instance, firstWeights(r.master.instance))
	for epoch := 0; epoch < minEpochs+d.priced()/pricesPerEpoch; epoch++ {
		if epoch > 0 && epoch%epochsPerRaise == 0 && epoch <= raises*epochsPerRaise && d.rationed() {
			d.raise()
		}
		d.leastCosts(r.paid)
		r.pricer.price(ctx, query{hop: d.weights.hop, prices: d.price, paid: r.paid, gain: 1e-6, floors: &r.floors, offers: true, mayStop: true})
		r.noteBound(d.weights, d.price)
		if d.restock(r.pricer.found); !d.epoch(ctx) {
			break
		}
	}
	if r.fallback = d.shares(r.fallback); ctx.Err() != nil {
		return
	}
	m := newMaster(d.instance, d.weights)
	for k := range d.commodities {
		for _, o := range d.of(k)[1:] {
			m.add(int32(k), d.path(&o))
		}
	}
	for a, price := range d.price {
		if price > 0 {
			m.pin(network.Arc(a), price)
		}
	}
	m.refactor()
	r.master, m.isMesh = m, true
}

// pin makes an arc tight at a price, with its slack frozen. refactor must follow.
func (m *master) pin(a network.Arc, price float64) {
	m.price[a], m.row[a] = price, int32(len(m.tight))
	m.tight, m.shifts = append(m.tight, a), append(m.shifts, slackOf(a))
}
