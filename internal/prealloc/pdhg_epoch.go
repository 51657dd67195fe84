package prealloc

import (
	"cmp"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// An epoch is the PDHG iterations between two restarts. Each price stays within a trust region, so few
// commodities can change paths, and the iterations visit only that active set.
//
// An iteration is Chambolle and Pock's step, reflected, and then averaged with the epoch's starting point
// (the anchor) under a falling weight. This is the reflected Halpern iteration.
type epoch struct {
	active    []activeCommodity
	variables []variable
	// terms are the entries of the constraint matrix: a for an arc that a variable loads, and the number
	// of arcs plus a for one that it relieves.
	terms        []int32
	room         []float64 // by arc: the capacity left if every variable is zero
	dualStep     []float64 // by arc: how far an overload of one bit/s moves its price
	signed, load []float64 // by term; signed holds the prices and then their negatives
}

// An activeCommodity may change paths in this epoch. It has a variable for each column that competes with
// its base, which is the column that carries most of it.
type activeCommodity struct {
	base     int32 // a column
	from, to int32 // in variables
	terms    int32 // how many its variables have
}

// A variable is the fraction of a commodity that is moved from its base to another column.
type variable struct {
	own, demand      float64
	primalStep       float64 // the fraction that a reduced cost of 1 moves in a step
	fraction, anchor float64 // now, and at the start of the epoch
	next             float64 // after the last step, before reflection and averaging
	from, to         int32   // in terms
	column           int32
}

// gather builds the active set: the commodities that prices within the trust region could move.
func (b *epoch) gather(d *pdhg) {
	b.active, b.variables, b.terms, b.room = emptied(b.active, len(d.commodities)), emptied(b.variables, len(d.columns)), b.terms[:0], b.room[:0]
	for _, capacity := range d.Capacity {
		b.room = append(b.room, float64(capacity))
	}
	for k := range d.commodities {
		columns, demand := d.columnsOf(k), float64(d.commodities[k].demand)
		if demand == 0 {
			continue
		}
		c, start := activeCommodity{base: d.first[k] + int32(largestFraction(columns)), from: int32(len(b.variables))}, len(b.terms)
		base := &d.columns[c.base]
		for _, a := range d.path(base) {
			b.room[a] -= demand
		}
		for i := range columns {
			if o := &columns[i]; o != base {
				to, from := differing(d.path(o), d.path(base))
				if own := o.own - base.own; o.fraction > 0 || d.couldGain(own, to, from) {
					b.add(variable{own: own, demand: demand, fraction: o.fraction, anchor: o.fraction, column: d.first[k] + int32(i)}, to, from)
				}
			}
		}
		c.to, c.terms = int32(len(b.variables)), int32(len(b.terms)-start)
		if c.to > c.from {
			b.active = append(b.active, c)
		}
	}
}

func (b *epoch) add(v variable, to, from network.Path) {
	v.from, b.terms = int32(len(b.terms)), doubled(b.terms, len(to)+len(from))
	for _, a := range to {
		b.terms = append(b.terms, int32(a))
	}
	for _, a := range from {
		b.terms = append(b.terms, int32(len(b.room))+int32(a))
	}
	v.to = int32(len(b.terms))
	b.variables = append(b.variables, v)
}

// arrange copies a gathered epoch with commodities of equal size together, so that the processor predicts
// where each of the short loops in an iteration ends.
func (b *epoch) arrange(gathered *epoch) {
	order := make([]uint64, len(gathered.active))
	for i, c := range gathered.active {
		order[i] = uint64(min(c.to-c.from, 1<<15))<<48 | uint64(min(c.terms, 1<<15))<<32 | uint64(i)
	}
	slices.Sort(order)
	b.active, b.variables, b.terms = emptied(b.active, len(order)), emptied(b.variables, len(gathered.variables)), emptied(b.terms, len(gathered.terms))
	for _, key := range order {
		c := gathered.active[uint32(key)]
		variables := gathered.variables[c.from:c.to]
		c.from = int32(len(b.variables))
		for _, v := range variables {
			terms := gathered.terms[v.from:v.to]
			v.from, b.terms = int32(len(b.terms)), append(b.terms, terms...)
			v.to = int32(len(b.terms))
			b.variables = append(b.variables, v)
		}
		c.to = int32(len(b.variables))
		b.active = append(b.active, c)
	}
	b.room = gathered.room
}

// setStepSizes is diagonal preconditioning: it gives each variable and each price the longest step that
// still converges. Small commodities get longer steps, so that they move as readily as large ones.
func (b *epoch) setStepSizes(primalWeight, meanDemand float64) {
	arcs := len(b.room)
	b.dualStep, b.signed, b.load = zeroed(b.dualStep, arcs), zeroed(b.signed, 2*arcs), zeroed(b.load, 2*arcs)
	for _, c := range b.active {
		rate := float64(c.to-c.from) / float64(max(1, c.terms)) / primalWeight * math.Sqrt(meanDemand/b.variables[c.from].demand)
		for i := c.from; i < c.to; i++ {
			v := &b.variables[i]
			v.primalStep = rate
			addToTerms(b.load, b.terms[v.from:v.to], v.demand*rate*float64(v.to-v.from))
		}
	}
	for a := range b.dualStep {
		// The price of an arc with no variable goes straight to the edge of the trust region.
		b.dualStep[a] = 0.99 / cmp.Or(b.load[a]+b.load[arcs+a], 1e-9/primalWeight)
	}
}

func addToTerms(byTerm []float64, terms []int32, x float64) {
	for _, t := range terms {
		byTerm[t] += x
	}
}

// updatePrimal moves every active commodity towards its cheaper columns, and adds up the load.
func (b *epoch) updatePrimal(anchorWeight float64) {
	signed, load := b.signed, b.load
	for a := range b.room {
		signed[len(b.room)+a] = -signed[a]
	}
	clear(load)
	for _, c := range b.active {
		variables, sum := b.variables[c.from:c.to], 0.0
		for i := range variables {
			v := &variables[i]
			cost := v.own
			for _, t := range b.terms[v.from:v.to] {
				cost += signed[t]
			}
			v.next = max(0, v.fraction-v.primalStep*cost)
			sum += v.next
		}
		if len(variables) == 1 {
			variables[0].next = min(sum, 1)
		} else if sum > 1 {
			projectOntoSimplex(variables, sum)
		}
		for i := range variables {
			v := &variables[i]
			reflected := 2*v.next - v.fraction
			v.fraction = reflected + anchorWeight*(v.anchor-reflected)
			addToTerms(load, b.terms[v.from:v.to], reflected*v.demand)
		}
	}
}

// projectOntoSimplex lowers all positive fractions equally until they add up to 1 (Michelot's method).
func projectOntoSimplex(variables []variable, sum float64) {
	for range variables {
		count := 0
		for i := range variables {
			if variables[i].next > 0 {
				count++
			}
		}
		cut := (sum - 1) / float64(count)
		sum = 0
		for i := range variables {
			variables[i].next = max(0, variables[i].next-cut)
			sum += variables[i].next
		}
		if sum < 1+1e-12 {
			return
		}
	}
}

// updateDual moves every price by its arc's overload. It stores the result of the plain step, before
// reflection and averaging, in price.
func (b *epoch) updateDual(anchorWeight float64, anchor, radius, price []float64) {
	for a, start := range anchor {
		old := b.signed[a]
		next := old + b.dualStep[a]*(b.load[a]-b.load[len(anchor)+a]-b.room[a])
		if next > start+radius[a] {
			next = start + radius[a]
		} else if next < start-radius[a] {
			next = start - radius[a]
		}
		if next < 0 {
			next = 0
		}
		price[a], b.signed[a] = next, (1-anchorWeight)*(2*next-old)+anchorWeight*start
	}
}
