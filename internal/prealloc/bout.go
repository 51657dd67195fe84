package prealloc

import (
	"cmp"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A bout is a run of gradient steps in which each price stays within its radius.
// Few commodities could change their minds inside that box, and the steps look
// only at those.
//
// A step is that of Chambolle and Pock, taken twice as far and then pulled back
// towards the start of the bout, ever more weakly (Halpern's iteration).
type bout struct {
	choices []choice
	moves   []move
	// A term is an arc that a move loads, or the number of arcs plus one that it relieves.
	terms        []int32
	room         []float64 // by arc: the capacity left if no move is made
	stride       []float64 // by arc: how far an overload of one bit/s moves its price
	signed, load []float64 // by term
}

// A choice is a commodity in doubt. It has a move for each close option but its base.
type choice struct {
	base     int32 // an option
	from, to int32 // in moves
	terms    int32 // how many its moves have
}

// A move takes a part of a commodity from its base to another option.
type move struct {
	own, demand  float64
	rate         float64 // the part that a saving of 1 moves in a step
	part, anchor float64 // now, and at the start of the bout
	next         float64 // after the last step, without the overshoot and the pull
	from, to     int32   // in terms
	option       int32
}

// gather finds the choices that prices within their radii could sway.
func (b *bout) gather(d *descent) {
	b.choices, b.moves, b.terms, b.room = emptied(b.choices, len(d.commodities)), emptied(b.moves, len(d.options)), b.terms[:0], b.room[:0]
	for _, capacity := range d.Capacity {
		b.room = append(b.room, float64(capacity))
	}
	for k := range d.commodities {
		options, demand := d.of(k), float64(d.commodities[k].demand)
		if demand == 0 {
			continue
		}
		c, start := choice{base: d.first[k] + int32(mostTaken(options)), from: int32(len(b.moves))}, len(b.terms)
		base := &d.options[c.base]
		for _, a := range d.path(base) {
			b.room[a] -= demand
		}
		for i := range options {
			if o := &options[i]; o != base {
				to, from := differing(d.path(o), d.path(base))
				if own := o.own - base.own; o.part > 0 || d.couldGain(own, to, from) {
					b.add(move{own: own, demand: demand, part: o.part, anchor: o.part, option: d.first[k] + int32(i)}, to, from)
				}
			}
		}
		c.to, c.terms = int32(len(b.moves)), int32(len(b.terms)-start)
		if c.to > c.from {
			b.choices = append(b.choices, c)
		}
	}
}

func (b *bout) add(v move, to, from network.Path) {
	v.from, b.terms = int32(len(b.terms)), doubled(b.terms, len(to)+len(from))
	for _, a := range to {
		b.terms = append(b.terms, int32(a))
	}
	for _, a := range from {
		b.terms = append(b.terms, int32(len(b.room))+int32(a))
	}
	v.to = int32(len(b.terms))
	b.moves = append(b.moves, v)
}

// arrange copies a gathered bout with like shapes together, so that the processor
// foresees where each of the short loops in a step will end.
func (b *bout) arrange(gathered *bout) {
	order := make([]uint64, len(gathered.choices))
	for i, c := range gathered.choices {
		order[i] = uint64(min(c.to-c.from, 1<<15))<<48 | uint64(min(c.terms, 1<<15))<<32 | uint64(i)
	}
	slices.Sort(order)
	b.choices, b.moves, b.terms = emptied(b.choices, len(order)), emptied(b.moves, len(gathered.moves)), emptied(b.terms, len(gathered.terms))
	for _, key := range order {
		c := gathered.choices[uint32(key)]
		moves := gathered.moves[c.from:c.to]
		c.from = int32(len(b.moves))
		for _, v := range moves {
			terms := gathered.terms[v.from:v.to]
			v.from, b.terms = int32(len(b.terms)), append(b.terms, terms...)
			v.to = int32(len(b.terms))
			b.moves = append(b.moves, v)
		}
		c.to = int32(len(b.moves))
		b.choices = append(b.choices, c)
	}
	b.room = gathered.room
}

// setStrides picks the longest steps that are sure not to swing ever wider: a price
// moves by its arc's overload as a share of the load that the move would draw away.
// Small commodities move by larger parts, so that they pull their weight.
func (b *bout) setStrides(scale, meanDemand float64) {
	arcs := len(b.room)
	b.stride, b.signed, b.load = zeroed(b.stride, arcs), zeroed(b.signed, 2*arcs), zeroed(b.load, 2*arcs)
	for _, c := range b.choices {
		rate := float64(c.to-c.from) / float64(max(1, c.terms)) / scale * math.Sqrt(meanDemand/b.moves[c.from].demand)
		for i := c.from; i < c.to; i++ {
			v := &b.moves[i]
			v.rate = rate
			addToTerms(b.load, b.terms[v.from:v.to], v.demand*rate*float64(v.to-v.from))
		}
	}
	for a := range b.stride {
		// An arc that no move touches goes straight to the edge of the box.
		b.stride[a] = 0.99 / cmp.Or(b.load[a]+b.load[arcs+a], 1e-9/scale)
	}
}

func addToTerms(byTerm []float64, terms []int32, x float64) {
	for _, t := range terms {
		byTerm[t] += x
	}
}

// shiftParts moves every choice towards its cheaper options, and adds up the load.
func (b *bout) shiftParts(pull float64) {
	signed, load := b.signed, b.load
	for a := range b.room {
		signed[len(b.room)+a] = -signed[a]
	}
	clear(load)
	for _, c := range b.choices {
		moves, sum := b.moves[c.from:c.to], 0.0
		for i := range moves {
			v := &moves[i]
			cost := v.own
			for _, t := range b.terms[v.from:v.to] {
				cost += signed[t]
			}
			v.next = max(0, v.part-v.rate*cost)
			sum += v.next
		}
		if len(moves) == 1 {
			moves[0].next = min(sum, 1)
		} else if sum > 1 {
			trim(moves, sum)
		}
		for i := range moves {
			v := &moves[i]
			beyond := 2*v.next - v.part
			v.part = beyond + pull*(v.anchor-beyond)
			addToTerms(load, b.terms[v.from:v.to], beyond*v.demand)
		}
	}
}

// trim takes the same from all parts that have it, until they add up to 1 (Michelot's method).
func trim(moves []move, sum float64) {
	for range moves {
		count := 0
		for i := range moves {
			if moves[i].next > 0 {
				count++
			}
		}
		cut := (sum - 1) / float64(count)
		sum = 0
		for i := range moves {
			moves[i].next = max(0, moves[i].next-cut)
			sum += moves[i].next
		}
		if sum < 1+1e-12 {
			return
		}
	}
}

// shiftPrices moves every price by its arc's overload. It stores where the step
// ends, without the overshoot and the pull, in price.
func (b *bout) shiftPrices(pull float64, anchor, radius, price []float64) {
	for a, start := range anchor {
		old := b.signed[a]
		next := old + b.stride[a]*(b.load[a]-b.load[len(anchor)+a]-b.room[a])
		if next > start+radius[a] {
			next = start + radius[a]
		} else if next < start-radius[a] {
			next = start - radius[a]
		}
		if next < 0 {
			next = 0
		}
		price[a], b.signed[a] = next, (1-pull)*(2*next-old)+pull*start
	}
}
