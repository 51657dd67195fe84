package prealloc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// An estimate spreads flow over all paths that tie, and a basis can hold only as
// many splits as there are tight arcs. The crossover gets rid of the others
// without changing the load on those arcs, so that few pivots are left to do.
type crossover struct {
	*master
	flow, rate []float64 // by column
	moving     []int32   // columns that may have a rate
}

// crossOver makes a master whose basis is close to the estimate. It returns nil if ctx ends.
func (d *descent) crossOver(ctx context.Context) *master {
	d.mergeTwins()
	m := newMaster(d.instance, d.weights)
	for k := range int32(len(d.commodities)) {
		if k%4096 == 0 && ctx.Err() != nil {
			return nil
		}
		for _, o := range d.of(int(k))[1:] {
			m.add(k, d.path(&o))
		}
	}
	c := crossover{master: m, flow: make([]float64, len(m.columns)), rate: make([]float64, len(m.columns))}
	var splits []shift
	for k := range int32(len(d.commodities)) {
		options := d.of(int(k))
		m.setKey(k, m.find(k, d.path(&options[mostTaken(options)])))
		for _, o := range options {
			if flow := o.part * float64(d.commodities[k].demand); flow > 0 {
				j := m.find(k, d.path(&o))
				c.flow[j] += flow
				if j != m.key[k] {
					splits = append(splits, shift{commodity: k, column: j, norm: 1})
				}
			}
		}
	}
	slices.SortStableFunc(splits, func(a, b shift) int { return cmp.Compare(c.flow[b.column], c.flow[a.column]) })
	for a, price := range d.price {
		if price > 0 {
			m.pin(network.Arc(a), price)
		}
	}
	// The largest splits go in at once, and the factorization sorts out those that depend on others.
	for i, s := range splits[:min(len(splits), len(m.shifts))] {
		m.aim(&s)
		m.overwrite(i, s)
		m.splits[s.commodity]++
	}
	m.refactor(ctx)
	for _, s := range splits {
		if m.inverse.due() {
			m.refactor(ctx)
		}
		if ctx.Err() != nil {
			return nil
		}
		if s.column != m.key[s.commodity] && c.flow[s.column] > 0 && (m.splits[s.commodity] == 0 || m.shiftOf(s.column) < 0) {
			c.push(s)
		}
	}
	m.favourBasis(m.weights)
	return m
}

// push moves flow onto or off the column of s, whichever costs less, while the
// shifts keep the tight arcs full. It stops when some column is empty, and s takes
// that one's place. Other arcs may overflow, which the simplex then mends.
func (c *crossover) push(s shift) {
	admitted := c.readmit(s)
	if admitted {
		return
	}
	c.moving = c.moving[:0]
	cost := 0.0
	move := func(s *shift, rate float64) {
		key := c.key[s.commodity]
		c.rate[s.column] += rate
		c.rate[key] -= rate
		c.moving = append(c.moving, s.column, key)
		cost += rate * (c.columns[s.column].own - c.columns[key].own)
	}
	move(&s, 1)
	for i, v := range c.image {
		if math.Abs(v) > 1e-9 && c.shifts[i].column != frozen {
			move(&c.shifts[i], -v)
		}
	}
	sign := -1.0
	if cost < -tieWidth*c.jitter {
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
		c.admit(c.shiftOf(emptied), s)
	case c.splits[k] == 0:
		c.setKey(k, s.column)
	default:
		i := c.demoteKey(k)
		c.aim(&s)
		c.image = c.inverse.times(c.onTightArcs(&s), c.image)
		c.admit(i, s)
	}
}

// A fork is two options of one commodity.
type fork struct {
	demand   float64
	to, from *option
}

func (f fork) split() bool { return f.demand > 0 && f.to.part > 0 && f.from.part > 0 }

// shift moves flow to f.to. It leaves no dust behind, and so can end the split.
func (f fork) shift(flow float64) {
	part := flow / f.demand
	if part > f.from.part*(1-1e-12) {
		part = f.from.part
	}
	f.to.part, f.from.part = f.to.part+part, f.from.part-part
}

// trade moves flow one way in f and the other way in twin until one of them is no
// longer split, and returns the other.
func (f fork) trade(twin fork) fork {
	if f.to.own-f.from.own > twin.to.own-twin.from.own {
		f, twin = twin, f
	}
	flow := min(f.from.part*f.demand, twin.to.part*twin.demand)
	f.shift(flow)
	fork{twin.demand, twin.from, twin.to}.shift(flow)
	if f.split() {
		return f
	}
	return twin
}

// mergeTwins is a quick push for the commonest tie: two commodities that are split
// between the same priced arcs. They are told by a hash, whose errors cost only pivots.
func (d *descent) mergeTwins() {
	hash := func(o *option) (sum int64) {
		for _, a := range d.path(o) {
			if d.price[a] > 0 {
				sum += int64(scatter(uint64(a)) * (1 << 46))
			}
		}
		return sum
	}
	open := map[int64]fork{}
	for k := range d.commodities {
		options := d.of(k)
		for i := range options {
			for j := range i {
				f := fork{float64(d.commodities[k].demand), &options[i], &options[j]}
				if !f.split() {
					continue
				}
				id := hash(f.to) - hash(f.from)
				if id < 0 {
					id, f.to, f.from = -id, f.from, f.to
				}
				if twin := open[id]; id != 0 && twin.split() {
					f = f.trade(twin)
				}
				open[id] = f
			}
		}
	}
}
