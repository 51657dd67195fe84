package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A line is a cost at the present prices, and the rate at which a step changes it.
type line struct{ cost, slope float64 }

// A stop ends a step: an arc's price reaches zero, a column joins the basis,
// or, with neither, prices reach the edge of a shortlist's box.
type stop struct {
	step   float64
	arc    network.Arc // or NoArc
	column int32       // or -1
	pivot  float64     // how fast its reduced cost falls
}

// before orders stops. Of two that all but tie, the larger pivot is the safer.
func (s stop) before(other stop) bool {
	const tie = 1e-11
	if s.pivot > other.pivot {
		return s.step <= other.step+tie/s.pivot
	}
	return s.step < other.step-tie/other.pivot
}

// move shifts prices along direction, which is by arc, for as long as the dual
// objective climbs. It starts to climb at the given rate. Slopes that differ by
// less than minPivot count as equal.
func (m *master) move(direction sparse, climb, minPivot float64) stop {
	floor := stop{step: math.Inf(1), arc: network.NoArc, column: -1}
	for _, e := range direction {
		if e.value < -minPivot {
			if s := (stop{step: m.price[e.at] / -e.value, arc: network.Arc(e.at), column: -1, pivot: -e.value}); s.before(floor) {
				floor = s
			}
		}
	}
	for level, gone := 0, 0.0; ; level++ {
		s, end := &m.shortlists[level], floor
		if reach := s.reach(direction, m.price); reach <= 0 {
			continue
		} else if reach < end.step {
			end = stop{step: reach, arc: network.NoArc, column: -1}
		}
		m.touch(s, direction)
		if level >= middleLevel {
			m.wideVisits += len(m.touched)
		}
		end, climb = m.ratioTest(s.lines, end, climb, minPivot)
		if math.IsInf(end.step, 1) {
			end.step = 0
		}
		if end.column >= 0 && m.lazy.has(m.owner[end.column>>quadShift]) {
			m.lazy.remove(m.owner[end.column>>quadShift]) // a split commodity is never lazy
		}
		m.advance(level, direction, end.step)
		if end.arc != network.NoArc || end.column >= 0 || s == m.widest() {
			end.step += gone
			return end
		}
		gone += end.step
		floor.step -= end.step
	}
}

// touch sets the slopes in a shortlist, and lists the commodities that have one.
func (m *master) touch(s *shortlist, direction sparse) {
	s.catchUp(m.price)
	s.spread(direction, m.quads)
	quads := m.quads.drain(m.touched)
	touched, last := quads[:0], int32(-1)
	for _, q := range quads {
		if k := m.owner[q]; k != last && k >= 0 {
			touched, last = append(touched, k), k
		}
	}
	m.touched, m.visits = touched, m.visits+len(touched)
	m.pace.visits += len(touched)
}

// ratioTest finds the stop among the touched commodities, if there is one before
// end, and returns it with the climb that is left.
//
// Whenever a commodity's key is overtaken by another of its columns, the whole
// commodity moves there and the climb flattens. That leaves the working basis
// alone, so one pivot can move thousands of classes. The commodity that would end
// the climb is split instead, and one that is split already cannot be passed.
func (m *master) ratioTest(lines []line, end stop, climb, minPivot float64) (stop, float64) {
	m.breakpoints = m.breakpoints[:0]
	for _, k := range m.touched {
		switch step, j := m.overtaker(lines, k, minPivot); {
		case j < 0:
		case m.splits[k] > 0:
			if s := (stop{step, network.NoArc, j, lines[m.key[k]].slope - lines[j].slope}); s.before(end) {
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
		flattening := pivot * float64(m.commodities[k].demand)
		if climb <= flattening*(1+1e-9) {
			return stop{step, network.NoArc, j, pivot}, 0
		}
		climb -= flattening
		m.setKey(k, j)
		if next, j := m.overtaker(lines, k, minPivot); next < end.step {
			m.breakpoints.Push(max(step, next), j)
		}
		if len(m.breakpoints) == 0 && math.IsInf(end.step, 1) {
			// The climb that is left is rounding error.
			m.setKey(k, old)
			return stop{step, network.NoArc, j, pivot}, 0
		}
	}
	return end, climb
}

// overtaker finds the first column to become as cheap as commodity k's key, or -1.
func (m *master) overtaker(lines []line, k int32, minPivot float64) (firstStep float64, first int32) {
	b, key := m.blocks[k], lines[m.key[k]]
	firstStep, first = unlisted.cost, -1
	if key.cost == unlisted.cost {
		return firstStep, first // it has moved far from those that are listed
	}
	for i, l := range lines[b.from:b.to] {
		if pivot := key.slope - l.slope; pivot > minPivot && l.cost-key.cost < firstStep*pivot {
			// Rounding error may have given a slope to a column of the basis.
			if j := b.from + int32(i); pivot > 1e-4 || m.splits[k] == 0 || m.shiftOf(j) < 0 {
				firstStep, first = (l.cost-key.cost)/pivot, j
			}
		}
	}
	if firstStep < 0 {
		firstStep = 0
	}
	return firstStep, first
}

// advance moves prices and one shortlist's costs by step, and clears the slopes.
// The narrower shortlists could not see so far, and learn from this one.
func (m *master) advance(level int, direction sparse, step float64) {
	s, narrower := &m.shortlists[level], m.shortlists[:level]
	for _, e := range direction {
		s.prices[e.at] += step * e.value
		m.price[e.at] = max(0, s.prices[e.at])
		for i := range narrower {
			narrower[i].center[e.at] = m.price[e.at]
		}
	}
	for _, k := range m.touched {
		b := m.blocks[k]
		lines := s.lines[b.from:b.to]
		for j, l := range lines {
			lines[j] = line{cost: l.cost + step*l.slope}
		}
		for i := range narrower {
			if narrower[i].within > 0 {
				m.enlist(&narrower[i], k, lines)
			}
		}
	}
}
