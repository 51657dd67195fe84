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
	vector, direction sparse
	image, overlap    []float64
	leaving, trial    []float64 // rows of the inverse
	violations        minHeap[violation]
	keyFlow           map[int32]amount // of commodities with several nonkeys

	quads       bitset
	affected    []int32 // commodities with a column whose cost is moving
	lines       []costLine
	breakpoints minHeap[int32]
	// arcNorm is the squared length of a slack's row of the inverse, when last seen.
	arcNorm []float64
}

// A violation is a basic variable outside its bounds.
type violation struct {
	kind  variableKind
	index int32 // of the arc, the commodity or the nonkey
	value float64
}

type variableKind uint8

const (
	arcSlack variableKind = iota
	keyColumn
	nonkeyColumn
)

// optimize runs the dual simplex until the flows are feasible and no artificial is left. It reports false
// if ctx or the budget of pivots ended first, or if PDHG should take over.
func (m *master) optimize(ctx context.Context, budget int) bool {
	m.quads = zeroed(m.quads, (len(m.owner)+63)/64)
	for range budget {
		if m.inverse.needsRefactor() {
			m.refactor(ctx)
		}
		if ctx.Err() != nil || m.needsPDHG() {
			return false
		}
		m.adaptLists()
		m.refineFlows()
		// Large violations show despite inexact flows, but small ones need more refinement.
		for tries := 0; !m.findViolations() && m.residual > 1e-10 && tries < 8; tries++ {
			m.refineFlows()
		}
		if len(m.violations) > 0 {
			m.pivot(m.chooseLeaving())
			continue
		}
		i := slices.IndexFunc(m.nonkeys, func(s nonkey) bool { return s.column == artificial })
		if i < 0 {
			return true
		}
		m.leaving = m.inverse.btran(sparse{{int32(i), 1}}, m.leaving)
		m.pivot(i, 0)
	}
	return false
}

// findViolations ranks the violations by their last known steepest-edge weights, and reports whether there
// are any.
func (m *master) findViolations() bool {
	tolerance := 1e-6 + 1e4*m.residual
	m.violations = m.violations[:0]
	add := func(kind variableKind, index int, value, norm float64) {
		m.violations = append(m.violations, keyed[violation]{Key: -value * value / norm, Value: violation{kind, int32(index), value}})
	}
	for a, slack := range m.slack {
		if slack.hi < -tolerance && m.row[a] < 0 {
			add(arcSlack, a, slack.hi, m.arcNorm[a])
		}
	}
	for i := range m.nonkeys {
		s := &m.nonkeys[i]
		if s.flow.hi < -tolerance || s.column == artificial && s.flow.hi > tolerance {
			add(nonkeyColumn, i, s.flow.hi, s.norm)
		}
		if s.column != artificial && m.splits[s.commodity] > 1 {
			m.keyFlow[s.commodity] = m.keyFlow[s.commodity].plus(s.flow)
		}
	}
	for i := range m.nonkeys {
		if s := &m.nonkeys[i]; s.column != artificial {
			k, moved := s.commodity, s.flow
			if m.splits[k] > 1 {
				moved = m.keyFlow[k]
				delete(m.keyFlow, k)
			}
			if flow := float64(m.commodities[k].demand) - moved.hi - moved.lo; flow < -tolerance {
				add(keyColumn, int(k), flow, s.norm)
			}
		}
	}
	m.violations.Order()
	return len(m.violations) > 0
}

// maxTries bounds the rows of the inverse that one choice works out.
const maxTries = 3

// chooseLeaving picks the leaving variable by dual steepest edge, with exact weights only for those that
// look best. It makes that variable an artificial, stores its row of the inverse in leaving, and returns
// its place and its value.
func (m *master) chooseLeaving() (int, float64) {
	var best violation
	steepest := -1.0
	for tries := 0; tries < maxTries && len(m.violations) > 0 && -m.violations[0].Key > steepest*(1+1e-6); tries++ {
		_, v := m.violations.Pop()
		steepness := v.value * v.value / m.edgeNorm(v)
		if !(steepness <= steepest) {
			best, steepest = v, steepness
			m.leaving, m.trial = m.trial, m.leaving
		}
	}
	i := int(best.index)
	switch best.kind {
	case arcSlack:
		i = m.addRow(network.Arc(best.index))
		m.leaving = append(m.leaving, 1)
	case keyColumn:
		i = m.swapKey(best.index)
	}
	m.makeArtificial(i)
	return i, best.value
}

// edgeNorm stores in trial the row of the inverse that v's variable has, or would have as a nonkey, and
// returns its squared length.
func (m *master) edgeNorm(v violation) float64 {
	length := func(rows sparse) float64 {
		m.trial = m.inverse.btran(rows, m.trial)
		return floats.Dot(m.trial, m.trial)
	}
	switch v.kind {
	case keyColumn:
		return length(m.nonkeysOf(v.index))
	case arcSlack:
		m.arcNorm[v.index] = 1 + length(m.effectsOn(network.Arc(v.index)))
		return m.arcNorm[v.index]
	}
	m.nonkeys[v.index].norm = length(sparse{{v.index, 1}})
	return m.nonkeys[v.index].norm
}

// pivot drives the artificial i, whose flow is value, out of the basis. Prices move along its row of the
// inverse, which keeps the reduced costs of all other nonkeys at zero.
func (m *master) pivot(i int, value float64) {
	largest := 0.0
	for _, v := range m.leaving {
		if math.Abs(v) > math.Abs(largest) {
			largest = v
		}
	}
	sign := -math.Copysign(1, value)
	if value == 0 {
		// Either way will do. This way some price falls, and so the step must end.
		sign = -math.Copysign(1, largest)
	}
	m.direction, m.vector = m.direction[:0], m.vector[:0]
	for r, v := range m.leaving {
		if math.Abs(v) > 1e-11*math.Abs(largest) {
			m.direction, m.vector = append(m.direction, entry{int32(m.tight[r]), sign * v}), append(m.vector, entry{int32(r), v})
		}
	}
	m.overlap = m.inverse.ftran(m.vector, m.overlap)

	end := m.dualStep(m.direction, math.Abs(value), 1e-8*max(1, math.Abs(largest)))
	m.history.record(end.step * math.Abs(largest))
	switch {
	case end.arc != network.NoArc:
		m.exchange(i, slackOf(end.arc), end.pivot)
		m.removeRow(end.arc, i)
	case end.column >= 0:
		s := nonkey{commodity: m.owner[end.column>>quadShift], column: end.column}
		m.setArcs(&s)
		m.splits[s.commodity]++
		m.exchange(i, s, end.pivot)
	default:
		// Rejecting everything is feasible, so only an inaccurate inverse gives an unbounded step.
		m.inverse.inaccurate = true
	}
}

// exchange puts s in the place of the leaving variable i, and updates the steepest-edge weights as Forrest
// and Goldfarb do. pivot is what the ratio test took s's entry to be.
func (m *master) exchange(i int, s nonkey, pivot float64) {
	m.overwrite(i, s)
	m.image = m.inverse.ftran(m.onTightArcs(&s), m.image)
	if !(math.Abs(math.Abs(m.image[i])-pivot) < 1e-7*pivot) {
		m.inverse.inaccurate = true
		return
	}
	m.inverse.replace(i, m.image)
	norm, scale := floats.Dot(m.leaving, m.leaving), 1/m.image[i]
	for j, v := range m.image {
		if other := &m.nonkeys[j]; v != 0 {
			v *= scale
			// The row times its own column is 1, which bounds the row's length from below.
			other.norm = max(other.norm+v*(v*norm-2*m.overlap[j]), 1/float64(len(other.to)+len(other.from)))
		}
	}
	m.nonkeys[i].norm = norm * scale * scale
}
