package prealloc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

	key    []int32 // by commodity: a column
	splits []int32 // by commodity: how many shifts it has

	price []float64 // by arc
	free  []amount  // by arc: capacity less the whole demand of the keys on it
	slack []amount  // by arc: free, after the shifts
	row   []int32   // by arc: its place in tight, or -1

	tight   []network.Arc
	shifts  []shift
	inverse inverse
	// residual is the largest slack on a tight arc, which ought to have none.
	residual float64

	focus focus
	simplexScratch
}

// A shift is a basic variable: flow moved from a commodity's key to another of
// its columns.
//
// A frozen shift belongs to no commodity and must end at zero. It holds a place
// in the basis when its column stops being a cheapest one, so that the simplex
// can go on from any prices without a new factorization.
type shift struct {
	column   int32 // or frozen
	to, from network.Path
	flow     amount
}

const frozen = -1

func newMaster(in *instance, w weights) *master {
	arcs, n := len(in.Capacity), len(in.commodities)
	m := &master{
		instance: in, pool: newPool(in), weights: w,
		key: make([]int32, n), splits: make([]int32, n),
		price: make([]float64, arcs), free: make([]amount, arcs), slack: make([]amount, arcs),
		row:            slices.Repeat([]int32{-1}, arcs),
		focus:          newFocus(arcs, n),
		simplexScratch: newSimplexScratch(arcs, n),
	}
	copy(m.key, m.first)
	for a, capacity := range in.Capacity {
		m.free[a] = whole(capacity)
	}
	return m
}

// setKey moves a commodity to another column. The caller sees to its shifts.
func (m *master) setKey(k, column int32) {
	demand := whole(m.commodities[k].demand)
	addAlong(m.free, m.columns[m.key[k]].path, demand)
	addAlong(m.free, m.columns[column].path, demand.negated())
	m.key[k] = column
}

func addAlong(byArc []amount, path network.Path, x amount) {
	for _, a := range path {
		byArc[a] = byArc[a].plus(x)
	}
}

func (m *master) freeze(i int) {
	if s := &m.shifts[i]; s.column != frozen {
		m.splits[m.owner[s.column]]--
		s.column = frozen
	}
}

// siblings lists the shifts of commodity k, each with the factor -1. Those rows
// of the inverse add up to the row of its key.
func (m *master) siblings(k int32) sparse {
	var found sparse
	for i := range m.shifts {
		if j := m.shifts[i].column; j >= m.first[k] && j < m.first[k+1] {
			found = append(found, entry{int32(i), -1})
		}
	}
	return found
}

// demoteKey trades commodity k's key with one of its shifts, and returns that shift.
func (m *master) demoteKey(k int32) int {
	siblings, old, flow := m.siblings(k), m.key[k], whole(m.commodities[k].demand)
	i := int(siblings[0].at)
	m.inverse[i] = m.inverse.combine(siblings, nil)
	m.setKey(k, m.shifts[i].column)
	for _, e := range siblings {
		flow = flow.plus(m.shifts[e.at].flow.negated())
		m.shifts[e.at].from = m.columns[m.key[k]].path
	}
	m.shifts[i] = shift{old, m.columns[old].path, m.shifts[i].from, flow}
	return i
}

// tighten gives an arc a row, and returns the frozen shift that is its slack.
// slackRow is that variable's row of the inverse.
func (m *master) tighten(a network.Arc, slackRow []float64) int {
	m.inverse.grow(slackRow)
	m.row[a] = int32(len(m.tight))
	m.tight = append(m.tight, a)
	m.shifts = append(m.shifts, shift{column: frozen, to: network.Path{a}, flow: m.slack[a]})
	return len(m.shifts) - 1
}

// loosen takes away an arc's row, along with shift i.
func (m *master) loosen(a network.Arc, i int) {
	r := int(m.row[a])
	m.replace(i, shift{column: frozen, to: network.Path{a}})
	m.inverse.shrink(i, r)
	m.row[m.tight[len(m.tight)-1]] = int32(r)
	m.row[a], m.price[a] = -1, 0
	m.tight, m.shifts = removeAt(m.tight, r), removeAt(m.shifts, i)
}

// replace puts s in the place of the frozen shift i.
func (m *master) replace(i int, s shift) {
	m.image = m.inverse.times(m.onTightArcs(s), m.image)
	m.inverse.replace(i, m.image)
	m.shifts[i] = s
}

// onTightArcs is the column of s in the working basis.
func (m *master) onTightArcs(s shift) sparse {
	v := make(sparse, 0, len(s.to)+len(s.from))
	for side, path := range [2]network.Path{s.to, s.from} {
		for _, a := range path {
			if r := m.row[a]; r >= 0 {
				v = append(v, entry{r, float64(1 - 2*side)})
			}
		}
	}
	return v
}

// balance corrects the shifts so that they fill the tight arcs. It works from
// exact slacks, so errors do not build up, and calling it again refines the result.
func (m *master) balance() {
	m.measure()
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
			addAlong(m.slack, s.to, amount{hi: -change})
			addAlong(m.slack, s.from, amount{hi: change})
		}
	}
	m.measureResidual()
}

func (m *master) measure() {
	copy(m.slack, m.free)
	for i := range m.shifts {
		s := &m.shifts[i]
		addAlong(m.slack, s.to, s.flow.negated())
		addAlong(m.slack, s.from, s.flow)
	}
	m.measureResidual()
}

func (m *master) measureResidual() {
	m.residual = 0
	for _, a := range m.tight {
		m.residual = max(m.residual, math.Abs(m.slack[a].hi))
	}
}

// mendInverse rebuilds the inverse if updates have worn it. Should the basis
// have become singular, it starts over from the present prices.
func (m *master) mendInverse() {
	columns := make([]sparse, len(m.shifts))
	for i, s := range m.shifts {
		columns[i] = m.onTightArcs(s)
	}
	if m.inverse.drift(columns) < 1e-8 || m.inverse.rebuild(columns) && m.inverse.drift(columns) < 1e-6 {
		return
	}
	for i, a := range m.tight {
		m.freeze(i)
		m.shifts[i] = shift{column: frozen, to: network.Path{a}}
		clear(m.inverse[i])
		m.inverse[i][i] = 1
	}
}

// basisPrices returns the prices at which every shift breaks even, given the
// columns' own costs. Some may be negative. No shift may be frozen.
func (m *master) basisPrices(cost func(column int32) float64) []float64 {
	prices := make([]float64, len(m.price))
	byRow := make([]float64, len(m.tight))
	for range 2 { // the second pass removes the error of the first
		v := m.vector[:0]
		for i, s := range m.shifts {
			key := m.key[m.owner[s.column]]
			if saving := cost(key) - cost(s.column) + sumAlong(s.from, prices) - sumAlong(s.to, prices); saving != 0 {
				v = append(v, entry{int32(i), saving})
			}
		}
		m.vector, m.image = v, m.inverse.combine(v, m.image)
		floats.Add(byRow, m.image)
		for r, a := range m.tight {
			prices[a] = byRow[r]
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
			k := m.owner[s.column]
			moved[k] = moved[k].plus(s.flow)
			if len(s.to) > 0 {
				out = append(out, share{k, s.to, s.flow})
			}
		}
	}
	for k, j := range m.key {
		if path := m.columns[j].path; len(path) > 0 {
			flow := whole(m.commodities[k].demand)
			if m.splits[k] > 0 {
				flow = flow.plus(moved[int32(k)].negated())
			}
			out = append(out, share{int32(k), path, flow})
		}
	}
	return out
}
