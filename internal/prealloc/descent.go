package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	// damping stands for the number of priced arcs in which a commodity's paths differ.
	damping     = 2
	scaleGrowth = 5 // at each raise, which multiplies the prices' error too
	idleEpochs  = 3 // after which a path that carries nothing is dropped
)

// descent is the state of the gradient method.
type descent struct {
	*instance
	weights weights
	first   []int32 // by commodity: where its options begin, with its rejection
	options []option
	arcs    []network.Arc
	price   []float64 // by arc
	// scale is the change in price that counts for as much as moving a whole commodity.
	scale float64
}

// An option is a column, with the part of its commodity that takes it.
type option struct {
	span
	own, part float64
}

func newDescent(in *instance, w weights) *descent {
	d := &descent{instance: in, weights: w, first: []int32{0}, price: make([]float64, len(in.Capacity)), scale: w.reject * math.Sqrt(in.topWorth()) / 4}
	for k := range in.commodities {
		d.options = append(d.options, option{own: w.cost(&in.commodities[k], nil), part: 1})
		d.first = append(d.first, int32(k+1))
	}
	return d
}

func (d *descent) of(k int) []option           { return d.options[d.first[k]:d.first[k+1]] }
func (d *descent) path(o *option) network.Path { return d.arcs[o.at:][:o.hops:o.hops] }
func (d *descent) cost(o *option) float64      { return o.own + sumAlong(d.path(o), d.price) }

// raise puts more weight on the higher aims.
func (d *descent) raise() {
	w := weights{d.weights.hop, d.weights.reject * weightGrowth, d.weights.shortfall * weightGrowth}
	d.weights, d.scale = w, d.scale*scaleGrowth
	floats.Scale(weightGrowth, d.price)
	for k := range d.commodities {
		d.of(k)[0].own = w.cost(&d.commodities[k], nil)
	}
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

// restock takes up the offers, and drops paths that have carried nothing of late.
func (d *descent) restock(found [][]offer) {
	offered := make([]network.Path, len(d.commodities))
	for _, offers := range found {
		for _, o := range offers {
			offered[o.commodity] = o.path
		}
	}
	options, arcs := make([]option, 0, len(d.options)+len(offered)/2), make([]network.Arc, 0, 2*len(d.arcs))
	keep := func(o option, path network.Path) {
		o.at, o.hops = int32(len(arcs)), uint16(len(path))
		options, arcs = append(options, o), append(arcs, path...)
	}
	for k, path := range offered {
		old := d.of(k)
		d.first[k] = int32(len(options))
		for i, o := range old {
			if o.idle++; o.part > 0 || i == 0 {
				o.idle = 0
			}
			if o.idle <= idleEpochs {
				keep(o, d.path(&o))
			}
		}
		if path != nil {
			keep(option{own: d.weights.cost(&d.commodities[k], path)}, path)
		}
	}
	d.first[len(offered)], d.options, d.arcs = int32(len(options)), options, arcs
}

// epoch takes a number of steps. It reports false if ctx ended.
func (d *descent) epoch(ctx context.Context) bool {
	arcs := len(d.price)
	// An arc's price moves by its overload as a share of all that could cross it.
	load, exposure := make([]float64, arcs), make([]float64, arcs)
	for k := range d.commodities {
		demand := float64(d.commodities[k].demand)
		for _, o := range d.of(k) {
			for _, a := range d.path(&o) {
				load[a], exposure[a] = load[a]+demand*o.part, exposure[a]+demand
			}
		}
	}
	before := slices.Clone(load)
	for range stepsPerEpoch {
		if ctx.Err() != nil {
			return false
		}
		d.shiftParts(load)
		for a, capacity := range d.Capacity {
			if exposure[a] > 0 {
				d.price[a] = max(0, d.price[a]+d.scale*(2*load[a]-before[a]-float64(capacity))/exposure[a])
			} else {
				d.price[a] = 0
			}
			before[a] = load[a]
		}
	}
	return true
}

// shiftParts moves every commodity towards its cheaper options, and keeps load up to date.
func (d *descent) shiftParts(load []float64) {
	var wishes []float64
	rate := 1 / (damping * d.scale)
	for k := range d.commodities {
		options := d.of(k)
		wishes = wishes[:0]
		for i := range options {
			wishes = append(wishes, options[i].part-rate*d.cost(&options[i]))
		}
		cut, demand := threshold(wishes), float64(d.commodities[k].demand)
		for i, wish := range wishes {
			o, part := &options[i], 0.0
			if wish > cut {
				part = wish - cut
			}
			if change := part - o.part; math.Abs(change) > 1e-12 {
				for _, a := range d.path(o) {
					load[a] += demand * change
				}
			}
			o.part = part
		}
	}
}

// threshold is the level above which the values add up to 1 (Michelot's method).
func threshold(values []float64) float64 {
	top, second := values[0], -math.MaxFloat64
	for _, v := range values[1:] {
		if v > top {
			top, second = v, top
		} else if v > second {
			second = v
		}
	}
	cut := top - 1
	for last := len(values) + 1; second > cut; {
		sum, count := 0.0, 0
		for _, v := range values {
			if v > cut {
				sum, count = sum+v, count+1
			}
		}
		if count >= last {
			break
		}
		cut, last = (sum-1)/float64(count), count
	}
	return cut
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
