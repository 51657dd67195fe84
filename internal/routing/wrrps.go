package routing

import (
	"cmp"
	"slices"
)

// wrrps is the weighted round robin of the appendix of "Adaptive Proportional
// Routing", which keeps to its proportions over as short a window as it can.
//
// Paths stand heaviest first. Each takes the turn unless it has had a run as long
// as its weight allows, or more than its share beside the paths after it; then
// those decide among themselves in the same way.
type wrrps struct{ turns []turn }

type turn struct {
	path         int
	weight, rest float64 // its own, and that of all after it
	taken        float64
	passed       float64
	run          float64
}

// restart begins a new sequence over the eligible paths. If they all weigh
// nothing, they weigh the same.
func (w *wrrps) restart(weights []float64, eligible func(path int) bool) {
	w.turns = w.turns[:0]
	for path, weight := range weights {
		if eligible(path) {
			w.turns = append(w.turns, turn{path: path, weight: weight})
		}
	}
	slices.SortStableFunc(w.turns, func(a, b turn) int { return cmp.Compare(b.weight, a.weight) })
	weightless, rest := w.turns[0].weight == 0, 0.0
	for i := len(w.turns) - 1; i >= 0; i-- {
		if weightless {
			w.turns[i].weight = 1
		}
		w.turns[i].rest = rest
		rest += w.turns[i].weight
	}
}

func (w *wrrps) next() int {
	for i := 0; ; i++ {
		t := &w.turns[i]
		if t.rest == 0 || t.run*t.rest < t.weight && t.rest*t.taken <= t.weight*t.passed {
			t.taken++
			t.run++
			return t.path
		}
		t.passed++
		t.run = 0
	}
}
