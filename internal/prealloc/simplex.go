package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// simplexScratch is memory that pivots reuse.
type simplexScratch struct {
	vector      sparse
	image       []float64
	violations  minHeap[violation]
	keyFlow     []amount // by commodity
	touched     []int32  // commodities with a column whose cost is moving
	isTouched   []bool
	breakpoints minHeap[int32]
	// The squared length of a variable's row of the inverse, when last seen.
	arcNorm, commodityNorm []float64
}

func newSimplexScratch(arcs, commodities int) simplexScratch {
	return simplexScratch{
		keyFlow: make([]amount, commodities), isTouched: make([]bool, commodities),
		arcNorm: slices.Repeat([]float64{1}, arcs), commodityNorm: slices.Repeat([]float64{1}, commodities),
	}
}

// A violation is a basic variable outside its bounds.
type violation struct {
	kind  variableKind
	index int32 // of the arc, the commodity or the shift
	value float64
}

type variableKind uint8

const (
	arcSlack variableKind = iota
	keyColumn
	shiftColumn
)

// optimize runs the dual simplex until the flows are feasible and no shift is
// frozen. It reports false if ctx or the budget of pivots ended first. Either
// way it leaves the columns' costs for recost to renew.
func (m *master) optimize(ctx context.Context, budget int) bool {
	m.focus.on = false
	for pivots := range budget {
		if ctx.Err() != nil {
			return false
		}
		if pivots%128 == 64 {
			m.mendInverse()
		}
		m.balance()
		// Large violations show through a rough balance; small ones need a fine one.
		for tries := 0; !m.findViolations() && m.residual > 1e-10 && tries < 8; tries++ {
			m.balance()
		}
		if len(m.violations) > 0 {
			m.pivot(m.chooseLeaving())
			continue
		}
		i := slices.IndexFunc(m.shifts, func(s shift) bool { return s.column == frozen })
		if i < 0 {
			return true
		}
		m.pivot(i, 0)
	}
	return false
}

// findViolations ranks the violations by the norms last seen, and reports
// whether there are any.
func (m *master) findViolations() bool {
	tolerance := 1e-6 + 1e4*m.residual
	m.violations = m.violations[:0]
	add := func(kind variableKind, index int, value, norm float64) {
		m.violations = append(m.violations, keyed[violation]{-value * value / norm, violation{kind, int32(index), value}})
	}
	for a, slack := range m.slack {
		if slack.hi < -tolerance && m.row[a] < 0 {
			add(arcSlack, a, slack.hi, m.arcNorm[a])
		}
	}
	for i := range m.shifts {
		s := &m.shifts[i]
		if s.flow.hi < -tolerance || s.column == frozen && s.flow.hi > tolerance {
			add(shiftColumn, i, s.flow.hi, 1)
		}
		if s.column != frozen {
			k := m.owner[s.column]
			m.keyFlow[k] = m.keyFlow[k].plus(s.flow.negated())
		}
	}
	for i := range m.shifts {
		if j := m.shifts[i].column; j != frozen {
			k := m.owner[j]
			if flow := m.keyFlow[k].plus(whole(m.commodities[k].demand)).hi; flow < -tolerance {
				add(keyColumn, int(k), flow, m.commodityNorm[k])
			}
			m.keyFlow[k] = amount{}
		}
	}
	m.violations.order()
	return len(m.violations) > 0
}

// chooseLeaving picks the violation along whose edge the dual objective climbs
// most steeply, working out true norms only for those that look best. It makes
// that variable a frozen shift, and returns the shift and its value.
func (m *master) chooseLeaving() (int, float64) {
	var best violation
	var bestRow []float64
	steepest := -1.0
	for tries := 0; tries < 16 && len(m.violations) > 0 && -m.violations[0].key > steepest; tries++ {
		_, v := m.violations.pop()
		row, norm := m.inverseRow(v)
		if steepness := v.value * v.value / norm; !(steepness <= steepest) {
			best, bestRow, steepest = v, row, steepness
		}
	}
	i := int(best.index)
	switch best.kind {
	case arcSlack:
		i = m.tighten(network.Arc(best.index), bestRow)
	case keyColumn:
		i = m.demoteKey(best.index)
	}
	m.freeze(i)
	return i, best.value
}

// inverseRow returns the row of the inverse that v's variable has, or would have
// as a shift, and its squared length.
func (m *master) inverseRow(v violation) (row []float64, norm float64) {
	switch v.kind {
	case keyColumn:
		row = m.inverse.combine(m.siblings(v.index), nil)
		m.commodityNorm[v.index] = floats.Dot(row, row)
		return row, m.commodityNorm[v.index]
	case arcSlack:
		a, effects := network.Arc(v.index), m.vector[:0]
		for i := range m.shifts {
			if on, off := slices.Contains(m.shifts[i].to, a), slices.Contains(m.shifts[i].from, a); on && !off {
				effects = append(effects, entry{int32(i), -1})
			} else if off && !on {
				effects = append(effects, entry{int32(i), 1})
			}
		}
		m.vector, row = effects, m.inverse.combine(effects, nil)
		m.arcNorm[a] = 1 + floats.Dot(row, row)
		return row, m.arcNorm[a]
	}
	row = m.inverse[v.index]
	return row, floats.Dot(row, row)
}

// pivot drives the frozen shift i, whose flow is value, out of the basis. Prices
// move along its row of the inverse, which keeps all other shifts at break-even.
func (m *master) pivot(i int, value float64) {
	m.narrow()
	row := m.inverse[i]
	largest := slices.MaxFunc(row, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) })
	sign := -math.Copysign(1, value)
	if value == 0 {
		// Either way will do. This way some price falls, and so the step must end.
		sign = -math.Copysign(1, largest)
	}
	direction := m.vector[:0]
	for r, v := range row {
		if math.Abs(v) > 1e-11*math.Abs(largest) {
			direction = append(direction, entry{int32(m.tight[r]), sign * v})
		}
	}
	m.vector = direction

	end := m.ratioTest(direction, math.Abs(value), 1e-8*max(1, math.Abs(largest)))
	m.advance(direction, end.step)
	switch {
	case end.arc != network.NoArc:
		m.loosen(end.arc, i)
	case end.column >= 0:
		k := m.owner[end.column]
		m.splits[k]++
		m.replace(i, shift{column: end.column, to: m.columns[end.column].path, from: m.columns[m.key[k]].path})
	case m.focus.on:
		m.widen()
	default:
		// Rejecting everything is feasible, so only a worn inverse finds no end.
		m.mendInverse()
	}
}
