package prealloc

import (
	"math"
	"slices"
)

// focus narrows the ratio test to the commodities that are close to changing
// their key. Most pivots move prices very little, and among many commodities
// few are that close. It holds while prices stay in a box around where it began;
// meanwhile the costs of the others' columns are out of date.
//
// The box is sized for paths that differ in a few priced arcs. A commodity that
// this misjudges stays on a dearer key until settle moves it.
type focus struct {
	on           bool
	near         []int32
	isNear       []bool    // by commodity
	lead         []float64 // by commodity: how much cheaper its key is than the runner-up
	nearCrossing [][]int32 // by arc: the columns of near commodities on it
	center       []float64 // by arc
	radius       float64

	// These adapt to how long a focus has been lasting.
	fraction    float64 // of the commodities to take
	age         int     // pivots since it began or ended
	pause, wait int     // pivots to do without: the next time, and this time
}

const (
	minFocusCommodities = 2000
	minFocusFraction    = 1.0 / 64
	maxFocusFraction    = 1.0 / 4
	leadPerRadius       = 3
	// A focus must last shortFocus pivots to repay its making.
	shortFocus, longFocus = 8, 40
)

func newFocus(arcs, commodities int) focus {
	return focus{
		isNear: make([]bool, commodities), lead: make([]float64, commodities),
		nearCrossing: make([][]int32, arcs), fraction: maxFocusFraction / 2, wait: shortFocus,
	}
}

// narrow begins a focus if it is time for one.
func (m *master) narrow() {
	f := &m.focus
	if f.age++; f.on || f.age <= f.wait || len(m.key) < minFocusCommodities {
		return
	}
	var sample []float64
	for k, key := range m.key {
		runnerUp := math.Inf(1)
		for j := m.first[k]; j < m.first[k+1]; j++ {
			if cost := m.lines[j].cost; cost < runnerUp && j != key {
				runnerUp = cost
			}
		}
		if f.lead[k] = runnerUp - m.lines[key].cost; k%(len(m.key)/512) == 0 {
			sample = append(sample, f.lead[k])
		}
	}
	slices.Sort(sample)
	limit := max(sample[int(f.fraction*float64(len(sample)))], m.maxJitter()/100)
	for a := range f.nearCrossing {
		f.nearCrossing[a] = f.nearCrossing[a][:0]
	}
	f.near = f.near[:0]
	for k, lead := range f.lead {
		if f.isNear[k] = lead < limit || m.splits[k] > 0; f.isNear[k] {
			f.near = append(f.near, int32(k))
			for j := m.first[k]; j < m.first[k+1]; j++ {
				for _, a := range m.columns[j].path {
					f.nearCrossing[a] = append(f.nearCrossing[a], j)
				}
			}
		}
	}
	f.on, f.age, f.radius, f.center = true, 0, limit/leadPerRadius, append(f.center[:0], m.price...)
}

// reach is how far prices can move along direction and stay in the box.
func (m *master) reach(direction sparse) float64 {
	f, reach := &m.focus, math.Inf(1)
	if f.on {
		for _, e := range direction {
			edge := f.center[e.at] + math.Copysign(f.radius, e.value)
			reach = min(reach, max(0, (edge-m.price[e.at])/e.value))
		}
	}
	return reach
}

// widen ends the focus, and brings the costs that it left out up to date.
func (m *master) widen() {
	f := &m.focus
	for a, price := range m.price {
		if change := price - f.center[a]; change != 0 {
			for _, j := range m.crossing[a] {
				if !f.isNear[m.owner[j]] {
					m.lines[j].cost += change
				}
			}
		}
	}
	switch {
	case f.age > longFocus:
		f.fraction, f.pause = max(f.fraction/2, minFocusFraction), 0
	case f.age >= shortFocus:
		f.pause = 0
	case f.fraction < maxFocusFraction:
		f.fraction *= 2
	default:
		f.pause = min(2*f.pause+shortFocus, 2*longFocus)
	}
	// One pivot always goes without, so that each focus is followed by progress.
	f.on, f.age, f.wait = false, 0, 1+f.pause
}
