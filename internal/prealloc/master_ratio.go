package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A costLine is a cost at the present prices, and the rate at which a step changes it.
type costLine struct{ cost, slope float64 }

// A stepLimit is what ends a dual step: an arc's price reaches zero, a column enters the basis, or, with
// neither, the prices reach the edge of a candidate list's box.
type stepLimit struct {
	step   float64
	arc    network.Arc // or NoArc
	column int32       // or -1
	pivot  float64     // how fast its reduced cost falls
}

// before orders step limits. Of two that nearly tie, the one with the larger pivot is more stable.
func (s stepLimit) before(other stepLimit) bool {
	const tie = 1e-11
	if s.pivot > other.pivot {
		return s.step <= other.step+tie/s.pivot
	}
	return s.step < other.step-tie/other.pivot
}

// dualStep moves the prices along direction, which is by arc, for as long as the dual objective rises. It
// rises at dualSlope at first. Slopes that differ by less than minPivot count as equal.
func (m *master) dualStep(direction sparse, dualSlope, minPivot float64) stepLimit {
	zeroPrice := stepLimit{step: math.Inf(1), arc: network.NoArc, column: -1}
	for _, e := range direction {
		if e.value < -minPivot {
			if s := (stepLimit{step: m.price[e.at] / -e.value, arc: network.Arc(e.at), column: -1, pivot: -e.value}); s.before(zeroPrice) {
				zeroPrice = s
			}
		}
	}
	for level, taken := 0, 0.0; ; level++ {
		s, end := &m.candidates[level], zeroPrice
		if reach := s.maxStep(direction, m.price); reach <= 0 {
			continue
		} else if reach < end.step {
			end = stepLimit{step: reach, arc: network.NoArc, column: -1}
		}
		m.findAffected(s, direction)
		if level >= middleLevel {
			m.wideVisits += len(m.affected)
		}
		end, dualSlope = m.ratioTest(s.lines, end, dualSlope, minPivot)
		if math.IsInf(end.step, 1) {
			end.step = 0
		}
		if end.column >= 0 && m.deferred.has(m.owner[end.column>>quadShift]) {
			m.deferred.remove(m.owner[end.column>>quadShift]) // a split commodity is never deferred
		}
		m.advance(level, direction, end.step)
		if end.arc != network.NoArc || end.column >= 0 || s == m.widest() {
			end.step += taken
			return end
		}
		taken += end.step
		zeroPrice.step -= end.step
	}
}

// findAffected sets the slopes in a candidate list, and lists the commodities that have one.
func (m *master) findAffected(s *candidateList, direction sparse) {
	s.setPrices(m.price)
	s.setSlopes(direction, m.quads)
	quads := m.quads.drain(m.affected)
	affected, last := quads[:0], int32(-1)
	for _, q := range quads {
		if k := m.owner[q]; k != last && k >= 0 {
			affected, last = append(affected, k), k
		}
	}
	m.affected, m.visits = affected, m.visits+len(affected)
	m.history.visits += len(affected)
}

// ratioTest is a long-step ratio test over the affected commodities. It returns the limit of the step,
// which is end at the latest, and the dual slope that is left there.
//
// At a breakpoint, another column becomes as cheap as a commodity's key. The whole commodity moves there
// and the dual slope falls, as in a bound flip. That leaves the working basis alone, so one pivot can move
// thousands of classes. The commodity that would use up the slope is split instead, and one that is split
// already ends the step.
func (m *master) ratioTest(lines []costLine, end stepLimit, dualSlope, minPivot float64) (stepLimit, float64) {
	m.breakpoints = m.breakpoints[:0]
	for _, k := range m.affected {
		switch step, j := m.nextBreakpoint(lines, k, minPivot); {
		case j < 0:
		case m.splits[k] > 0:
			if s := (stepLimit{step, network.NoArc, j, lines[m.key[k]].slope - lines[j].slope}); s.before(end) {
				end = s
			}
		case step < end.step:
			m.breakpoints = append(m.breakpoints, keyed[int32]{Key: step, Value: j})
		}
	}
	m.breakpoints = slices.DeleteFunc(m.breakpoints, func(b keyed[int32]) bool { return b.Key >= end.step })
	m.breakpoints.Order()
	for len(m.breakpoints) > 0 {
		step, j := m.breakpoints.Pop()
		k := m.owner[j>>quadShift]
		old := m.key[k]
		pivot := lines[old].slope - lines[j].slope
		slopeLoss := pivot * float64(m.commodities[k].demand)
		if dualSlope <= slopeLoss*(1+1e-9) {
			return stepLimit{step, network.NoArc, j, pivot}, 0
		}
		dualSlope -= slopeLoss
		m.setKey(k, j)
		if next, j := m.nextBreakpoint(lines, k, minPivot); next < end.step {
			m.breakpoints.Push(max(step, next), j)
		}
		if len(m.breakpoints) == 0 && math.IsInf(end.step, 1) {
			// The slope that is left is rounding error.
			m.setKey(k, old)
			return stepLimit{step, network.NoArc, j, pivot}, 0
		}
	}
	return end, dualSlope
}

// nextBreakpoint finds the first column to become as cheap as commodity k's key, or -1.
func (m *master) nextBreakpoint(lines []costLine, k int32, minPivot float64) (firstStep float64, first int32) {
	b, key := m.blocks[k], lines[m.key[k]]
	firstStep, first = unlisted.cost, -1
	if key.cost == unlisted.cost {
		return firstStep, first // its new key is not a candidate
	}
	for i, l := range lines[b.from:b.to] {
		if pivot := key.slope - l.slope; pivot > minPivot && l.cost-key.cost < firstStep*pivot {
			// Rounding error may have given a slope to a column of the basis.
			if j := b.from + int32(i); pivot > 1e-4 || m.splits[k] == 0 || m.nonkeyOf(j) < 0 {
				firstStep, first = (l.cost-key.cost)/pivot, j
			}
		}
	}
	if firstStep < 0 {
		firstStep = 0
	}
	return firstStep, first
}

// advance moves the prices and one candidate list's costs by step, and clears the slopes. The step left
// the boxes of the narrower lists, so they are centered again and take candidates from this one.
func (m *master) advance(level int, direction sparse, step float64) {
	s, narrower := &m.candidates[level], m.candidates[:level]
	for _, e := range direction {
		s.prices[e.at] += step * e.value
		m.price[e.at] = max(0, s.prices[e.at])
		for i := range narrower {
			narrower[i].center[e.at] = m.price[e.at]
		}
	}
	for _, k := range m.affected {
		b := m.blocks[k]
		lines := s.lines[b.from:b.to]
		for j, l := range lines {
			lines[j] = costLine{cost: l.cost + step*l.slope}
		}
		for i := range narrower {
			if narrower[i].width > 0 {
				m.addCandidates(&narrower[i], k, lines)
			}
		}
	}
}
