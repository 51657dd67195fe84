package engine

import (
	"context"
	"math/bits"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// Preallocation sums up a solve. Use at the time of the solve counts as carried.
type Preallocation struct {
	Demand, Carried network.Total
	Gap             float64
	Allocated       []int64 // by class
}

// Preallocation is the latest solve, or nil if there has been none.
func (r *Router) Preallocation() *Preallocation { return r.solved }

// Solve divides what is left of the network among what is left of the profile
// ("Profile-Based Routing and Traffic Engineering", section 6.4). It moves no
// LSP, and does nothing under an admission that has no preallocation.
func (r *Router) Solve(ctx context.Context) error { return r.solve(ctx, true) }

// solve with residual false disregards the bound LSPs, and so shows where they
// would be if they could move.
func (r *Router) solve(ctx context.Context, residual bool) error {
	if !r.net.Policy.Preallocates() {
		return nil
	}
	problem := prealloc.Problem{Graph: r.g, Capacity: make([]int64, r.g.NumArcs()), Classes: make([]prealloc.Class, len(r.classes))}
	summary := &Preallocation{Allocated: make([]int64, len(r.classes))}
	kept, used := make([]int64, r.g.NumArcs()), make([]int64, r.g.NumArcs())
	if residual {
		copy(used, r.ledger.Used())
		r.eachKeptShare(func(_ int, a network.Arc, bandwidth int64) { kept[a] += bandwidth })
	}
	for j, c := range r.classes {
		if residual {
			summary.Allocated[j] = min(r.classUse[j], c.Bandwidth)
		}
		problem.Classes[j] = c.Class
		problem.Classes[j].Bandwidth -= summary.Allocated[j]
		problem.Classes[j].Minimum = max(0, c.Minimum-summary.Allocated[j])
	}
	for a := range network.Arc(r.g.NumArcs()) {
		if r.g.State[a] == network.Up {
			// Borrowed bandwidth sits in the residue for as long as it fits there.
			problem.Capacity[a] = max(0, r.g.Capacity[a]-kept[a]-max(r.ledger.Residue(a), used[a]-kept[a]))
		}
	}
	solution, err := r.solver.Solve(ctx, problem)
	if err != nil {
		return err
	}

	r.ledger.ClearAllocations()
	if residual {
		r.eachKeptShare(r.ledger.Allocate)
	}
	for j, flows := range solution.Flows {
		for _, f := range flows {
			for _, a := range f.Path {
				r.ledger.Allocate(j, a, f.Bandwidth)
			}
		}
		summary.Allocated[j] += solution.Allocated[j]
		summary.Demand.Add(r.classes[j].Bandwidth)
		summary.Carried.Add(summary.Allocated[j])
	}
	summary.Gap, r.solved = solution.Gap, summary
	return nil
}

// eachKeptShare yields the use that stays allocated through a solve: all of it,
// but scaled down to the profile for a class that is over its profile.
func (r *Router) eachKeptShare(yield func(class int, a network.Arc, bandwidth int64)) {
	for j, c := range r.classes {
		for _, s := range r.ledger.Shares(j) {
			if s.Used == 0 {
				continue
			}
			if r.classUse[j] > c.Bandwidth {
				hi, lo := bits.Mul64(uint64(s.Used), uint64(c.Bandwidth))
				scaled, _ := bits.Div64(hi, lo, uint64(r.classUse[j]))
				s.Used = int64(scaled)
			}
			yield(j, s.Arc, s.Used)
		}
	}
}
