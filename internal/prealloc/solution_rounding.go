package prealloc

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// A pathFlow is the flow of a commodity on a path, before rounding.
type pathFlow struct {
	commodity int32
	path      network.Path
	flow      amount
}

// rounder builds a solution in whole bit/s. Every bit goes through place, which gives no more than is
// left, so the result is feasible whatever the input.
type rounder struct {
	*instance
	room  []int64 // by arc
	unmet []int64 // by commodity
	flows [][]Flow
	spare []Flow // memory for the first flow of each class
}

func newRounder(in *instance) *rounder {
	r := &rounder{
		instance: in,
		room:     slices.Clone(in.Capacity),
		unmet:    make([]int64, len(in.commodities)),
		flows:    make([][]Flow, len(in.Classes)),
		spare:    make([]Flow, len(in.Classes)),
	}
	for k, c := range in.commodities {
		r.unmet[k] = c.demand
	}
	return r
}

// place gives commodity k up to want on path, and returns what it got.
func (r *rounder) place(k int32, path network.Path, want int64) int64 {
	got := min(want, r.unmet[k])
	for _, a := range path {
		got = min(got, r.room[a])
	}
	if got <= 0 || len(path) == 0 {
		return 0
	}
	for _, a := range path {
		r.room[a] -= got
	}
	r.unmet[k] -= got
	class := r.commodities[k].class
	if flows := &r.flows[class]; *flows == nil {
		r.spare[class] = Flow{path, got}
		*flows = r.spare[class : class+1 : class+1]
	} else if i := slices.IndexFunc(*flows, func(f Flow) bool { return slices.Equal(f.Path, path) }); i >= 0 {
		(*flows)[i].Bandwidth += got
	} else {
		*flows = append(*flows, Flow{path, got})
	}
	return got
}

// round places the flows, those of minimums first, so that a bit lost to rounding is taken from other
// traffic where possible.
func (r *rounder) round(ctx context.Context, flows []pathFlow) {
	for _, minimums := range [2]bool{true, false} {
		type remainder struct {
			pathFlow
			fraction float64
		}
		if minimums && !r.hasMinimums {
			continue
		}
		var remainders []remainder
		owed := map[int32]float64{}
		for _, s := range flows {
			if c := &r.commodities[s.commodity]; c.minimum == minimums {
				bits, fraction := s.flow.split(c.demand)
				placed := r.place(s.commodity, s.path, bits)
				if lost := float64(bits-placed) + fraction; lost > 0 {
					remainders = append(remainders, remainder{s, fraction})
					owed[s.commodity] += lost
				}
			}
		}
		// Commodities that the fractional answer serves in full come first.
		short := func(k int32) float64 { return min(1, math.Round(float64(r.unmet[k])-owed[k]+0.49)) }
		slices.SortStableFunc(remainders, func(a, b remainder) int {
			return cmp.Or(cmp.Compare(short(a.commodity), short(b.commodity)), cmp.Compare(b.fraction, a.fraction))
		})
		for _, s := range remainders {
			if owed[s.commodity] > 1e-3 {
				owed[s.commodity] -= float64(r.place(s.commodity, s.path, 1))
			}
		}
		var shortchanged []int32
		for _, s := range remainders {
			if owed[s.commodity] > 1e-3 {
				shortchanged = append(shortchanged, s.commodity)
			}
		}
		r.reroute(ctx, shortchanged, owed)
	}
}

// reroute looks for any path with room for the bits that rounding took from some commodities.
func (r *rounder) reroute(ctx context.Context, shortchanged []int32, owed map[int32]float64) {
	if len(shortchanged) == 0 {
		return
	}
	f, noPrices := newPathSearch(newArcLengths(r.Graph)), make([]float64, len(r.room))
	for _, k := range shortchanged {
		for owed[k] > 1e-3 && ctx.Err() == nil {
			f.set(1, noPrices, r.room)
			var found []newColumn
			f.cheapest(ctx, r.commodities[k:k+1], []int32{0}, &pricingQuery{paid: []float64{math.Inf(1)}, bounds: &costBounds{cost: []float64{0}}, wantPaths: true}, nil, &found)
			var got int64
			if len(found) > 0 {
				got = r.place(k, slices.Clip(found[0].path), int64(math.Ceil(owed[k]-1e-3)))
			}
			owed[k] -= float64(got)
			if got == 0 {
				owed[k] = 0
			}
		}
	}
}

// solution totals what was placed. It leaves the prices and the gap unset.
func (r *rounder) solution() *Solution {
	s := &Solution{Flows: r.flows, Allocated: make([]int64, len(r.Classes)), Load: make([]int64, len(r.room))}
	for i, flows := range r.flows {
		if len(flows) > 1 {
			slices.SortFunc(flows, func(a, b Flow) int {
				return cmp.Or(cmp.Compare(b.Bandwidth, a.Bandwidth), slices.Compare(a.Path, b.Path))
			})
		}
		for _, f := range flows {
			s.Allocated[i] += f.Bandwidth
		}
		s.Demand.Add(r.Classes[i].Bandwidth)
		s.Carried.Add(s.Allocated[i])
	}
	for a, room := range r.room {
		s.Load[a] = r.Capacity[a] - room
		s.HopLoad.Add(s.Load[a])
	}
	return s
}
