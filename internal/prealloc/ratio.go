package prealloc

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A stop ends a step: an arc's price reaches zero, a column joins the basis,
// or, with neither, prices reach the edge of the focus.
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

// ratioTest finds how far prices should move along direction, which is by arc.
//
// The dual objective starts to climb at the given rate. Whenever a commodity's
// key is overtaken by another of its columns, the whole commodity moves there
// and the climb flattens. That leaves the working basis alone, so one pivot can
// move thousands of classes. The commodity that would end the climb is split
// instead, and one that is split already cannot be passed. Slopes that differ
// by less than minPivot count as equal.
func (m *master) ratioTest(direction sparse, climb, minPivot float64) stop {
	end := stop{step: m.reach(direction), arc: network.NoArc, column: -1}
	for _, e := range direction {
		if e.value < -minPivot {
			if s := (stop{m.price[e.at] / -e.value, network.Arc(e.at), -1, -e.value}); s.before(end) {
				end = s
			}
		}
	}
	m.spreadSlopes(direction)
	m.breakpoints = m.breakpoints[:0]
	for _, k := range m.touched {
		switch s := m.overtaker(k, minPivot); {
		case s.column < 0:
		case m.splits[k] > 0:
			if s.before(end) {
				end = s
			}
		case s.step < end.step:
			m.breakpoints = append(m.breakpoints, keyed[int32]{s.step, s.column})
		}
	}
	m.breakpoints.order()
	for len(m.breakpoints) > 0 && m.breakpoints[0].key < end.step {
		step, j := m.breakpoints.pop()
		k := m.owner[j]
		pivot := m.lines[m.key[k]].slope - m.lines[j].slope
		flattening := pivot * float64(m.commodities[k].demand)
		if climb <= flattening*(1+1e-9) {
			return stop{step, network.NoArc, j, pivot}
		}
		climb -= flattening
		old := m.key[k]
		m.setKey(k, j)
		if next := m.overtaker(k, minPivot); next.step < end.step {
			m.breakpoints.push(max(step, next.step), next.column)
		}
		if len(m.breakpoints) == 0 && math.IsInf(end.step, 1) {
			// The climb that is left is rounding error.
			m.setKey(k, old)
			return stop{step, network.NoArc, j, pivot}
		}
	}
	if math.IsInf(end.step, 1) {
		end.step = 0
	}
	return end
}

// spreadSlopes sets the slope of every column, and lists their commodities.
func (m *master) spreadSlopes(direction sparse) {
	lines, owner, isTouched, crossing := m.lines, m.owner, m.isTouched, m.crossing
	if m.focus.on {
		crossing = m.focus.nearCrossing
	}
	for _, e := range direction {
		for _, j := range crossing[e.at] {
			lines[j].slope += e.value
			isTouched[owner[j]] = true
		}
	}
	// In commodity order, the passes that follow read memory from front to back.
	m.touched = m.touched[:0]
	if m.focus.on {
		for _, k := range m.focus.near {
			if isTouched[k] {
				m.touched = append(m.touched, k)
			}
		}
	} else {
		for k, touched := range isTouched {
			if touched {
				m.touched = append(m.touched, int32(k))
			}
		}
	}
	clear(isTouched)
}

// overtaker finds the first column to become as cheap as commodity k's key.
func (m *master) overtaker(k int32, minPivot float64) stop {
	first := stop{step: math.Inf(1), arc: network.NoArc, column: -1}
	key, from := m.lines[m.key[k]], m.first[k]
	for j, l := range m.lines[from:m.first[k+1]] {
		if pivot := key.slope - l.slope; pivot > minPivot {
			if step := (l.cost - key.cost) / pivot; step < first.step && !m.isShift(k, from+int32(j)) {
				first.step, first.column, first.pivot = step, from+int32(j), pivot
			}
		}
	}
	first.step = max(first.step, 0)
	return first
}

// isShift guards against a basic column that rounding error has given a slope.
func (m *master) isShift(k, column int32) bool {
	if m.splits[k] == 0 || math.Abs(m.lines[column].slope-m.lines[m.key[k]].slope) > 1e-4 {
		return false
	}
	for i := range m.shifts {
		if m.shifts[i].column == column {
			return true
		}
	}
	return false
}

// advance moves prices and costs by step, and clears the slopes.
func (m *master) advance(direction sparse, step float64) {
	for _, e := range direction {
		m.price[e.at] = max(0, m.price[e.at]+step*e.value)
	}
	for _, k := range m.touched {
		lines := m.lines[m.first[k]:m.first[k+1]]
		for j, l := range lines {
			lines[j] = line{cost: l.cost + step*l.slope}
		}
	}
}
