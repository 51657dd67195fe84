package prealloc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// crossover turns the PDHG solution into a basis. PDHG spreads flow over all paths that tie, but a basis
// holds only as many split flows as there are tight arcs. The crossover removes the others without
// changing the load on those arcs, so that few pivots remain.
type crossover struct {
	*master
	flow, rate []float64 // by column
	moving     []int32   // columns that may have a rate
}

// crossOver makes a master whose basis is close to the PDHG solution. It returns nil if ctx ends.
func (d *pdhg) crossOver(ctx context.Context) *master {
	d.cancelParallelSplits()
	m := newMaster(d.instance, d.weights)
	for k := range int32(len(d.commodities)) {
		if k%4096 == 0 && ctx.Err() != nil {
			return nil
		}
		for _, o := range d.columnsOf(int(k))[1:] {
			m.add(k, d.path(&o))
		}
	}
	c := crossover{master: m, flow: make([]float64, len(m.columns)), rate: make([]float64, len(m.columns))}
	var splits []nonkey
	for k := range int32(len(d.commodities)) {
		columns := d.columnsOf(int(k))
		m.setKey(k, m.find(k, d.path(&columns[largestFraction(columns)])))
		for _, o := range columns {
			if flow := o.fraction * float64(d.commodities[k].demand); flow > 0 {
				j := m.find(k, d.path(&o))
				c.flow[j] += flow
				if j != m.key[k] {
					splits = append(splits, nonkey{commodity: k, column: j, norm: 1})
				}
			}
		}
	}
	slices.SortStableFunc(splits, func(a, b nonkey) int { return cmp.Compare(c.flow[b.column], c.flow[a.column]) })
	for a, price := range d.price {
		if price > 0 {
			m.addPricedRow(network.Arc(a), price)
		}
	}
	// The largest splits go in at once, and the factorization sorts out those that depend on others.
	for i, s := range splits[:min(len(splits), len(m.nonkeys))] {
		m.setArcs(&s)
		m.overwrite(i, s)
		m.splits[s.commodity]++
	}
	m.refactor(ctx)
	for _, s := range splits {
		if m.inverse.needsRefactor() {
			m.refactor(ctx)
		}
		if ctx.Err() != nil {
			return nil
		}
		if s.column != m.key[s.commodity] && c.flow[s.column] > 0 && (m.splits[s.commodity] == 0 || m.nonkeyOf(s.column) < 0) {
			c.push(s)
		}
	}
	m.unperturbBasis(m.weights)
	return m
}

// push is the primal push of a crossover. It moves flow onto or off the column of s, whichever costs less,
// while the nonkeys keep the tight arcs full. When some column is empty, s takes its place in the basis.
// Other arcs may overflow, which the simplex repairs later.
func (c *crossover) push(s nonkey) {
	admitted := c.replaceArtificial(s)
	if admitted {
		return
	}
	c.moving = c.moving[:0]
	cost := 0.0
	move := func(s *nonkey, rate float64) {
		key := c.key[s.commodity]
		c.rate[s.column] += rate
		c.rate[key] -= rate
		c.moving = append(c.moving, s.column, key)
		cost += rate * (c.columns[s.column].own - c.columns[key].own)
	}
	move(&s, 1)
	for i, v := range c.image {
		if math.Abs(v) > 1e-9 && c.nonkeys[i].column != artificial {
			move(&c.nonkeys[i], -v)
		}
	}
	sign := -1.0
	if cost < -tieWidth*c.perturbation {
		sign = 1
	}
	step, emptied := math.Inf(1), s.column
	for _, j := range c.moving {
		if rate := -sign * c.rate[j]; rate > 1e-5 && c.flow[j]+1 < step*rate {
			step, emptied = (c.flow[j]+1)/rate, j // the extra bit favours a large rate among empty columns
		}
	}
	step = c.flow[emptied] / math.Abs(c.rate[emptied])
	for _, j := range c.moving {
		c.flow[j], c.rate[j] = max(0, c.flow[j]+sign*step*c.rate[j]), 0
	}
	c.flow[emptied] = 0
	switch k := c.owner[emptied>>quadShift]; {
	case emptied == s.column:
	case emptied != c.key[k]:
		c.enterBasis(c.nonkeyOf(emptied), s)
	case c.splits[k] == 0:
		c.setKey(k, s.column)
	default:
		i := c.swapKey(k)
		c.setArcs(&s)
		c.image = c.inverse.ftran(c.onTightArcs(&s), c.image)
		c.enterBasis(i, s)
	}
}

// A split is a pair of columns of one commodity.
type split struct {
	demand   float64
	to, from *pdhgColumn
}

func (f split) inUse() bool { return f.demand > 0 && f.to.fraction > 0 && f.from.fraction > 0 }

// move moves flow to f.to. A remainder within rounding error goes along, which ends the split.
func (f split) move(flow float64) {
	fraction := flow / f.demand
	if fraction > f.from.fraction*(1-1e-12) {
		fraction = f.from.fraction
	}
	f.to.fraction, f.from.fraction = f.to.fraction+fraction, f.from.fraction-fraction
}

// cancel moves flow one way in f and the opposite way in other, until one of them uses a single column. It
// returns the one that may still use two.
func (f split) cancel(other split) split {
	if f.to.own-f.from.own > other.to.own-other.from.own {
		f, other = other, f
	}
	flow := min(f.from.fraction*f.demand, other.to.fraction*other.demand)
	f.move(flow)
	split{other.demand, other.from, other.to}.move(flow)
	if f.inUse() {
		return f
	}
	return other
}

// cancelParallelSplits is a quick push for the commonest tie: two commodities that are split between the
// same priced arcs. They are matched by a hash, and a collision costs only pivots.
func (d *pdhg) cancelParallelSplits() {
	hash := func(o *pdhgColumn) (sum int64) {
		for _, a := range d.path(o) {
			if d.price[a] > 0 {
				sum += int64(unitHash(uint64(a)) * (1 << 46))
			}
		}
		return sum
	}
	open := map[int64]split{}
	for k := range d.commodities {
		columns := d.columnsOf(k)
		for i := range columns {
			for j := range i {
				f := split{float64(d.commodities[k].demand), &columns[i], &columns[j]}
				if !f.inUse() {
					continue
				}
				id := hash(f.to) - hash(f.from)
				if id < 0 {
					id, f.to, f.from = -id, f.from, f.to
				}
				if other := open[id]; id != 0 && other.inUse() {
					f = f.cancel(other)
				}
				open[id] = f
			}
		}
	}
}
