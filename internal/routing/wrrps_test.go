package routing

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestWRRPSSequenceOfTheAppendix(t *testing.T) {
	var w wrrps
	w.restart([]float64{0.5, 0.25, 0.125, 0.125}, func(int) bool { return true })
	var got []int
	for range 12 {
		got = append(got, w.next()+1)
	}
	if want := []int{1, 2, 1, 3, 1, 2, 1, 4, 1, 2, 1, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWRRPSKeepsItsProportionsAllAlong(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var weights, due []float64
		total, barred := 0.0, rapid.IntRange(1, 8).Draw(t, "barred")
		for i, w := range rapid.SliceOfN(rapid.IntRange(0, 100), 1, 8).Draw(t, "weights") {
			if i == 0 {
				w++
			}
			if weights = append(weights, float64(w)); i == barred {
				w = 0
			}
			due, total = append(due, float64(w)), total+float64(w)
		}
		var w wrrps
		w.restart(weights, func(i int) bool { return i != barred })
		taken := make([]float64, len(weights))
		for n := 1.0; n <= 2000; n++ {
			taken[w.next()]++
			for i := range taken {
				if math.Abs(taken[i]-n*due[i]/total) > 2 || due[i] == 0 && taken[i] > 0 {
					t.Fatalf("after %v turns: %v", n, taken)
				}
			}
		}
	})
}
