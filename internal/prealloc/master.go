package prealloc

import (
	"context"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// master is the linear program over the paths found so far, with its basis.
//
// Each commodity has a key column, which carries all that its other columns do
// not; that takes the commodities' rows out of the basis. Only tight arcs have a
// row, so the working basis is square in their number, however many classes
// there are. Its variables are the shifts.
//
// The basis is always dual feasible: no price is negative, only tight arcs have
// one, and a commodity uses only its cheapest columns. Capacities may be exceeded
// and flows negative until optimize has run.
type master struct {
	*instance
	pool
	weights weights
	jitter  float64 // maxJitter for these weights

	key    []int32 // by commodity: a column
	splits []int32 // by commodity: how many shifts it has

	price []float64 // by arc
	slack []amount  // by arc: capacity less the keys and the shifts
	row   []int32   // by arc: its place in tight, or -1

	tight   []network.Arc
	shifts  []shift
	inverse inverse
	// residual is the largest slack on a tight arc, which ought to have none.
	residual float64

	shortlists []shortlist // the narrowest first
	unsettled  bitset      // commodities that may have a column cheaper than their key
	visits     int         // to commodities in ratio tests, since the last sweep
	wideVisits int         // beyond the ties, during this solve
	mayRestart bool        // from an estimate
	pace       pace
	isMesh     bool   // it was started from estimated prices
	lazy       bitset // commodities that have leeway; nil once they are woken
	sweepDue   bool
	simplexScratch
}

// A shift is a basic variable: flow moved from a commodity's key to another of
// its columns.
//
// A frozen shift belongs to no commodity and must end at zero. It holds a place
// in the basis when its column stops being a cheapest one, so that the simplex
// can go on from any prices without a new factorization.
type shift struct {
	commodity int32
	column    int32 // or frozen
	to, from  network.Path
	flow      amount
	norm      float64 // the squared length of its row of the inverse
}

const frozen = -1

// newMaster starts with everything rejected.
func newMaster(in *instance, w weights) *master {
	arcs, n := len(in.Capacity), len(in.commodities)
	m := &master{
		instance: in, pool: newPool(n),
		key: make([]int32, n), splits: make([]int32, n),
		price: make([]float64, arcs), slack: make([]amount, arcs),
		row:        slices.Repeat([]int32{-1}, arcs),
		shortlists: newShortlists(arcs), unsettled: newBitset(n),
		simplexScratch: newSimplexScratch(arcs),
	}
	for k, b := range m.blocks {
		m.key[k] = b.from
	}
	for a, capacity := range in.Capacity {
		m.slack[a] = whole(capacity)
	}
	m.reweigh(w)
	return m
}

// setKey moves a commodity to another column. The caller sees to its shifts.
func (m *master) setKey(k, column int32) {
	to, from := differing(m.path(column), m.path(m.key[k]))
	m.divert(to, from, whole(m.commodities[k].demand))
	m.key[k] = column
}

// divert books x as moved from one path to another.
func (m *master) divert(to, from network.Path, x amount) {
	addAlong(m.slack, from, x)
	addAlong(m.slack, to, x.negated())
}

func addAlong(byArc []amount, path network.Path, x amount) {
	for _, a := range path {
		byArc[a] = byArc[a].plus(x)
	}
}

func (m *master) freeze(i int) {
	if s := &m.shifts[i]; s.column != frozen {
		m.splits[s.commodity]--
		s.column = frozen
	}
}

// shiftOf finds a column among the shifts, or returns -1.
func (m *master) shiftOf(column int32) int {
	for i := range m.shifts {
		if m.shifts[i].column == column {
			return i
		}
	}
	return -1
}

// siblings lists the shifts of commodity k, each with the factor -1. Those rows
// of the inverse add up to the row of its key.
func (m *master) siblings(k int32) sparse {
	found := make(sparse, 0, m.splits[k])
	for i := 0; len(found) < cap(found); i++ {
		if s := &m.shifts[i]; s.commodity == k && s.column != frozen {
			found = append(found, entry{int32(i), -1})
		}
	}
	return found
}

// aim sets the arcs that s moves flow between.
func (m *master) aim(s *shift) {
	s.to, s.from = differing(m.path(s.column), m.path(m.key[s.commodity]))
}

// demoteKey trades commodity k's key with one of its shifts, and returns that
// shift. No flow moves.
func (m *master) demoteKey(k int32) int {
	siblings, flow := m.siblings(k), whole(m.commodities[k].demand)
	i := int(siblings[0].at)
	m.inverse.redefine(i, -1, siblings[1:])
	m.key[k], m.shifts[i].column = m.shifts[i].column, m.key[k]
	for _, e := range siblings {
		flow = flow.plus(m.shifts[e.at].flow.negated())
		m.aim(&m.shifts[e.at])
	}
	m.shifts[i].flow = flow
	return i
}

// effectsOn lists how an arc's slack changes with each shift.
func (m *master) effectsOn(a network.Arc) sparse {
	effects := m.vector[:0]
	for i := range m.shifts {
		if on, off := slices.Contains(m.shifts[i].to, a), slices.Contains(m.shifts[i].from, a); on && !off {
			effects = append(effects, entry{int32(i), -1})
		} else if off && !on {
			effects = append(effects, entry{int32(i), 1})
		}
	}
	m.vector = effects
	return effects
}

func slackOf(a network.Arc) shift { return shift{column: frozen, to: network.Path{a}, norm: 1} }

// tighten gives an arc a row, and returns the frozen shift that is its slack.
func (m *master) tighten(a network.Arc) int {
	m.inverse.grow(m.effectsOn(a))
	m.row[a] = int32(len(m.tight))
	m.tight, m.shifts = append(m.tight, a), append(m.shifts, slackOf(a))
	return len(m.shifts) - 1
}

// loosen takes away an arc's row, along with shift i, which must be its slack.
func (m *master) loosen(a network.Arc, i int) {
	r := int(m.row[a])
	m.inverse.shrink(i, r)
	m.row[m.tight[len(m.tight)-1]] = int32(r)
	m.row[a], m.price[a] = -1, 0
	m.tight, m.shifts = removeAt(m.tight, r), removeAt(m.shifts, i)
}

// overwrite puts s, which has no flow yet, in the place of shift i.
func (m *master) overwrite(i int, s shift) {
	m.freeze(i)
	old := &m.shifts[i]
	m.divert(old.from, old.to, old.flow)
	*old = s
}

// onTightArcs is the column of s in the working basis.
func (m *master) onTightArcs(s *shift) sparse {
	v := m.vector[:0]
	for side, path := range [2]network.Path{s.to, s.from} {
		for _, a := range path {
			if r := m.row[a]; r >= 0 {
				v = append(v, entry{r, float64(1 - 2*side)})
			}
		}
	}
	m.vector = v
	return v
}

// balance corrects the shifts so that they fill the tight arcs. It works from
// exact slacks, so errors do not build up, and calling it again refines the result.
func (m *master) balance() {
	m.measureResidual()
	if m.residual < 1e-20 {
		return
	}
	v := m.vector[:0]
	for r, a := range m.tight {
		if left := m.slack[a].hi; math.Abs(left) > 1e-12*m.residual {
			v = append(v, entry{int32(r), left})
		}
	}
	m.vector, m.image = v, m.inverse.times(v, m.image)
	for i, change := range m.image {
		if s := &m.shifts[i]; math.Abs(change) > 1e-14*m.residual {
			s.flow = s.flow.plus(amount{hi: change})
			m.divert(s.to, s.from, amount{hi: change})
		}
	}
	m.measureResidual()
}

func (m *master) measureResidual() {
	worst := 0.0
	for _, a := range m.tight {
		if left := math.Abs(m.slack[a].hi); left > worst {
			worst = left
		}
	}
	m.residual = worst
}

// refactor renews the inverse. A shift that depends on the others gives way to the
// frozen slack of an arc that they leave uncovered. If ctx ends, the inverse stays due.
func (m *master) refactor(ctx context.Context) {
	for !m.inverse.rebuild(ctx, len(m.tight), func(i int) sparse { return m.onTightArcs(&m.shifts[i]) }) && ctx.Err() == nil {
		for n, i := range m.inverse.dependent {
			m.overwrite(int(i), slackOf(m.tight[m.inverse.uncovered[n]]))
		}
	}
}

// basisPrices returns the prices at which every shift breaks even, given the
// columns' own costs. Some may be negative. It corrects the given prices in place,
// and across a frozen shift it keeps their difference.
func (m *master) basisPrices(prices []float64, cost func(commodity, column int32) float64) []float64 {
	for range 2 { // the second pass removes the error of the first
		v := m.vector[:0]
		for i, s := range m.shifts {
			if s.column == frozen {
				continue
			}
			own := cost(s.commodity, m.key[s.commodity]) - cost(s.commodity, s.column)
			if saving := own + sumAlong(s.from, prices) - sumAlong(s.to, prices); saving != 0 {
				v = append(v, entry{int32(i), saving})
			}
		}
		m.vector, m.image = v, m.inverse.combine(v, m.image)
		for r, a := range m.tight {
			prices[a] += m.image[r]
		}
	}
	return prices
}

// shares lists the flows of the present basis, in the memory of out.
func (m *master) shares(out []share) []share {
	out = emptied(out, len(m.key)+len(m.shifts))
	moved := map[int32]amount{}
	for _, s := range m.shifts {
		if s.column != frozen {
			moved[s.commodity] = moved[s.commodity].plus(s.flow)
			if path := m.path(s.column); len(path) > 0 {
				out = append(out, share{s.commodity, path, s.flow})
			}
		}
	}
	for k, j := range m.key {
		if path := m.path(j); len(path) > 0 {
			flow := whole(m.commodities[k].demand)
			if m.splits[k] > 0 {
				flow = flow.plus(moved[int32(k)].negated())
			}
			out = append(out, share{int32(k), path, flow})
		}
	}
	return out
}
