package shadowprice

import (
	"math"
	"testing"

	"github.com/trunkline-te/trunkline/internal/routing"
)

func fitted(circuits int64, loads map[float64]float64) *curve {
	const size = 1000
	c := &curve{}
	for worth, load := range loads {
		c.add(load*size, worth, size)
	}
	var scratch []float64
	for range 20 {
		c.fit(circuits*size, &scratch)
	}
	return c
}

func TestEqualBidsGiveKrishnanAndOttsPrices(t *testing.T) {
	for _, tc := range []struct {
		circuits int64
		load     float64
	}{{1, 1}, {20, 11}, {20, 22}, {100, 150}, {2000, 1950}} {
		c, blocking := fitted(tc.circuits, map[float64]float64{1: tc.load}), routing.ErlangB(tc.load, float64(tc.circuits))
		for free := int64(1); free <= min(tc.circuits, 30); free++ {
			want := blocking / routing.ErlangB(tc.load, float64(tc.circuits-free))
			if got := c.marginal[free-1]; math.Abs(got-want) > 1e-6 || math.Abs(c.price(free*1000, 1000, 1)-want) > negligible {
				t.Errorf("%+v, %d free: price %g, want %g", tc, free, got, want)
			}
		}
		if math.Abs(c.cumulative[0]-blocking) > 1e-6 {
			t.Errorf("%+v: full with chance %g, want %g", tc, c.cumulative[0], blocking)
		}
	}
}

func TestTheLastCircuitsAreKeptForTheHighBids(t *testing.T) {
	c := fitted(50, map[float64]float64{1: 35, 0.2: 60})
	if last, early := c.price(1000, 1000, 1), c.price(25_000, 1000, 1); last <= 0.2 || early >= 0.2 {
		t.Errorf("a bid of 0.2 meets %g at the last circuit and %g at half load", last, early)
	}
}

func TestALongCallPaysNearerToTheMean(t *testing.T) {
	c := fitted(50, map[float64]float64{1: 45})
	for _, free := range []int64{1000, 40_000} {
		usual, long := c.price(free, 1000, 1), c.price(free, 1000, 0.1)
		if math.Abs(long-c.mean) >= math.Abs(usual-c.mean) {
			t.Errorf("with %d free, a long call pays %g and a usual one %g, about a mean of %g", free, long, usual, c.mean)
		}
	}
}
