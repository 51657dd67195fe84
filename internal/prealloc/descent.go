package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	idleBouts = 3 // after which a path that is neither used nor close is dropped
	// radiusPerMove leaves room for a price to go on as it did in the last bout.
	radiusPerMove = 3
	// raiseRadius is how far off, in hops, a raise may leave a price.
	raiseRadius      = 4
	maxGuessedWeight = 1 << 22
)

// descent is the state of the gradient method between its bouts.
type descent struct {
	*instance
	weights               weights
	first                 []int32 // by commodity: where its options begin, with its rejection
	options, spareOptions []option
	arcs, spareArcs       []network.Arc
	price                 []float64 // by arc
	radius                []float64 // by arc: how far its price may move in the next bout
	// scale is the change in price that counts for as much as moving a whole commodity.
	scale          float64
	gathered, bout bout
}

// An option is a column, with the part of its commodity that takes it.
type option struct {
	span
	own, part float64
}

func newDescent(in *instance, w weights) *descent {
	d := &descent{instance: in, weights: w, first: []int32{0}, price: make([]float64, len(in.Capacity))}
	d.scale, d.radius = d.maxScale()*5/8, slices.Repeat([]float64{w.reject*in.topWorth() + w.shortfall}, len(d.price))
	for k := range in.commodities {
		d.options = append(d.options, option{own: w.cost(&in.commodities[k], nil), part: 1})
		d.first = append(d.first, int32(k+1))
	}
	return d
}

func (d *descent) of(k int) []option           { return d.options[d.first[k]:d.first[k+1]] }
func (d *descent) path(o *option) network.Path { return d.arcs[o.at:][:o.hops:o.hops] }
func (d *descent) cost(o *option) float64      { return o.own + sumAlong(d.path(o), d.price) }

// adopt takes over the paths, keys and prices of a master that solved a similar problem.
func (d *descent) adopt(m *master) {
	d.options = d.options[:0]
	for k, b := range m.blocks {
		d.first[k] = int32(len(d.options))
		for j := b.from; j < b.to; j++ {
			if path := m.path(j); !m.columns[j].dropped() {
				o := option{span: span{at: int32(len(d.arcs)), hops: uint16(len(path))}, own: d.weights.cost(&d.commodities[k], path)}
				if j == m.key[k] {
					o.part = 1
				}
				d.options, d.arcs = append(doubled(d.options, 1), o), append(doubled(d.arcs, len(path)), path...)
			}
		}
	}
	d.first[len(m.blocks)] = int32(len(d.options))
	floats.ScaleTo(d.price, d.weights.reject/m.weights.reject, m.price)
	d.scale /= 4
	d.radius = slices.Repeat([]float64{d.scale}, len(d.price))
}

// maxScale keeps prices that tie from drifting apart in ever longer steps. Those
// that minimums pay can be far above the rest, and have further to go.
func (d *descent) maxScale() float64 {
	typical := floats.Norm(d.price, 2) / math.Sqrt(float64(max(1, d.priced())))
	return max(0.4*d.weights.reject*math.Sqrt(d.topWorth()), typical)
}

// mayRaise keeps a guess from taking the weights so high that they cost precision.
func (d *descent) mayRaise() bool {
	return d.weights.reject*d.topWorth() <= maxGuessedWeight && d.weights.shortfall <= 100*maxGuessedWeight
}

// raise puts more weight on the higher aims.
func (d *descent) raise() {
	w := weights{d.weights.hop, d.weights.reject * weightGrowth, d.weights.shortfall * weightGrowth}
	d.weights, d.scale = w, d.scale*weightGrowth
	floats.Scale(weightGrowth, d.price)
	floats.Scale(weightGrowth, d.radius)
	floats.AddConst(raiseRadius, d.radius)
	for k := range d.commodities {
		d.of(k)[0].own = w.cost(&d.commodities[k], nil)
	}
}

// raisePremium puts more weight on the minimums, whose prices rise with it.
func (d *descent) raisePremium() {
	before := d.weights.reject*d.topWorth() + d.weights.shortfall
	d.weights.shortfall *= weightGrowth
	d.scale *= weightGrowth
	floats.Scale((d.weights.reject*d.topWorth()+d.weights.shortfall)/before, d.price)
	floats.Scale(weightGrowth, d.radius)
	for k := range d.commodities {
		d.of(k)[0].own = d.weights.cost(&d.commodities[k], nil)
	}
}

// minimumsRationed reports whether most prices are so high that only a minimum could pay two of them.
func (d *descent) minimumsRationed() bool {
	most := d.weights.reject * d.topWorth() / 2
	return d.hasMinimums && 2*floats.Count(func(price float64) bool { return price > most }, d.price) > d.priced()
}

// rationed reports whether three prices in four decide what is rejected, and not just
// which way traffic goes.
func (d *descent) rationed() bool {
	high := floats.Count(func(price float64) bool { return price > d.weights.reject/16 }, d.price)
	return 4*high > 3*d.priced()
}

func (d *descent) priced() int {
	return floats.Count(func(price float64) bool { return price > 0 }, d.price)
}

func (d *descent) leastCosts(costs []float64) {
	for k := range costs {
		costs[k] = math.Inf(1)
		for _, o := range d.of(k) {
			costs[k] = min(costs[k], d.cost(&o))
		}
	}
}

// restock takes up the offers, and drops paths that have been idle.
func (d *descent) restock(found [][]offer) {
	offered := make([]network.Path, len(d.commodities))
	for _, offers := range found {
		for _, o := range offers {
			offered[o.commodity] = o.path
		}
	}
	options, arcs := emptied(d.spareOptions, len(d.options)+len(offered)), d.spareArcs[:0]
	d.spareOptions, d.spareArcs = d.options, d.arcs
	keep := func(o option, path network.Path) {
		o.at, o.hops = int32(len(arcs)), uint16(len(path))
		options, arcs = append(options, o), append(doubled(arcs, len(path)), path...)
	}
	for k, path := range offered {
		old := d.of(k)
		d.first[k] = int32(len(options))
		for i, o := range old {
			o.idle++
			if o.part > 0 || i == 0 {
				o.idle = 0
			}
			if o.idle <= idleBouts {
				keep(o, d.path(&o))
			}
		}
		if path != nil {
			keep(option{own: d.weights.cost(&d.commodities[k], path)}, path)
		}
	}
	d.first[len(offered)], d.options, d.arcs = int32(len(options)), options, arcs
}

// couldGain reports whether a move between two paths is likely to pay at some prices
// within the radii. One that this misjudges waits for the next bout.
func (d *descent) couldGain(own float64, to, from network.Path) bool {
	reach := 0.0
	for _, a := range to {
		own, reach = own+d.price[a], reach+d.radius[a]*d.radius[a]
	}
	for _, a := range from {
		own, reach = own-d.price[a], reach+d.radius[a]*d.radius[a]
	}
	return own <= 0 || own*own <= reach
}

// descend runs a bout. It reports false if ctx cut that short.
func (d *descent) descend(ctx context.Context, steps int) bool {
	b, anchor := &d.bout, slices.Clone(d.price)
	d.gathered.gather(d)
	if ctx.Err() != nil {
		return false
	}
	b.arrange(&d.gathered)
	b.setStrides(d.scale, d.meanDemand())
	copy(b.signed, anchor)
	for step := range steps {
		if ctx.Err() != nil {
			return false
		}
		pull := 1 / float64(step+2)
		b.shiftParts(pull)
		b.shiftPrices(pull, anchor, d.radius, d.price)
	}
	for _, c := range b.choices {
		rest := 1.0
		for _, v := range b.moves[c.from:c.to] {
			d.options[v.option].part, rest = v.next, rest-v.next
			d.options[v.option].idle = 0
		}
		d.options[c.base].part = rest
		if rest < 1e-12 {
			d.options[c.base].part = 0
		}
	}
	d.adapt(anchor)
	return true
}

// adapt sizes the next bout's box by how far prices came from anchor, and its scale
// so that parts and prices have about as far to go.
func (d *descent) adapt(anchor []float64) {
	parts, prices := 0.0, 0.0 // squared distances, each in its own steps
	for _, v := range d.bout.moves {
		parts += (v.next - v.anchor) * (v.next - v.anchor) * v.demand / v.rate
	}
	mean := floats.Distance(d.price, anchor, 1) / float64(len(anchor))
	for a, price := range d.price {
		change := math.Abs(price - anchor[a])
		prices += change * change / d.bout.stride[a]
		d.radius[a] = max(radiusPerMove*max(change, mean), d.radius[a]/2)
	}
	if parts > 0 && prices > 0 {
		factor := math.Sqrt(math.Sqrt(prices / parts / 2))
		d.scale = min(d.scale*min(max(factor, 0.25), 4), d.maxScale())
	}
}

func mostTaken(options []option) (best int) {
	for i := range options {
		if options[i].part > options[best].part {
			best = i
		}
	}
	return best
}

// shares lists the flows, in the memory of out.
func (d *descent) shares(out []share) []share {
	out = out[:0]
	for k := range d.commodities {
		for _, o := range d.of(k)[1:] {
			if flow := math.Round(o.part * float64(d.commodities[k].demand)); flow > 0 {
				out = append(out, share{int32(k), d.path(&o), amount{hi: flow}})
			}
		}
	}
	return out
}
