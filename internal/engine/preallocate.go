package engine

import (
	"context"
	"math/bits"
	"slices"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// Preallocation sums up a solve. Use at the time of the solve counts as carried.
type Preallocation struct {
	Demand, Carried network.Total
	Gap             float64
	Allocated       []int64 // by class; nil if the classes solved for are not the profile's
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
	switch {
	case r.prices != nil:
		return r.solvePrices(ctx, residual)
	case r.net.Policy.Preallocates():
		return r.preallocate(ctx, residual)
	}
	return nil
}

func (r *Router) preallocate(ctx context.Context, residual bool) error {
	classes, use := r.demand()
	residual = residual && (r.self == nil || !r.self.fleeting)
	problem := prealloc.Problem{Graph: r.g, Capacity: make([]int64, r.g.NumArcs()), Classes: slices.Clone(classes)}
	summary := &Preallocation{Allocated: make([]int64, len(classes))}
	problem.Fairness, problem.Held = r.net.Policy.Fairness, make([]int64, len(classes))
	kept, used := make([]int64, r.g.NumArcs()), make([]int64, r.g.NumArcs())
	if residual {
		copy(used, r.ledger.Used())
		r.eachKeptShare(classes, use, func(_ int, a network.Arc, bandwidth int64) { kept[a] += bandwidth })
	}
	for j, c := range classes {
		if residual {
			summary.Allocated[j] = min(use[j], c.Bandwidth)
		}
		problem.Held[j] = summary.Allocated[j]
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
		r.eachKeptShare(classes, use, r.ledger.Allocate)
	}
	allocate(r.ledger, solution)
	for j := range classes {
		summary.Allocated[j] += solution.Allocated[j]
		summary.Demand.Add(classes[j].Bandwidth)
		summary.Carried.Add(summary.Allocated[j])
	}
	if summary.Gap, r.solved = solution.Gap, summary; r.self != nil {
		summary.Allocated = nil
	}
	return nil
}

func allocate(l *ledger.Ledger, solution *prealloc.Solution) {
	for j, flows := range solution.Flows {
		for _, f := range flows {
			for _, a := range f.Path {
				l.Allocate(j, a, f.Bandwidth)
			}
		}
	}
}

// demand returns the classes to solve for, in the ledger's order, and their use.
func (r *Router) demand() (classes []prealloc.Class, use []int64) {
	if r.self != nil {
		if r.ProfileDue() {
			r.self.extrapolate()
		}
		return r.self.classes, r.self.use
	}
	classes = r.profile()
	for j := 0; r.prices != nil && j < len(classes); j++ {
		classes[j].Bandwidth = classes[j].Minimum // the rest competes on price
	}
	use = slices.Clone(r.classUse)
	for j, bandwidth := range r.leaving {
		use[j] -= bandwidth
	}
	return classes, use
}

func (r *Router) profile() []prealloc.Class {
	classes := make([]prealloc.Class, len(r.classes))
	for j, c := range r.classes {
		classes[j] = c.Class
	}
	return classes
}

// eachKeptShare yields the use that stays allocated through a solve: all of it,
// but scaled down to the profile for a class that is over its profile.
func (r *Router) eachKeptShare(classes []prealloc.Class, use []int64, yield func(class int, a network.Arc, bandwidth int64)) {
	for j, c := range classes {
		for _, s := range r.ledger.Shares(j) {
			if s.Used == 0 {
				continue
			}
			if use[j] > c.Bandwidth {
				hi, lo := bits.Mul64(uint64(s.Used), uint64(c.Bandwidth))
				scaled, _ := bits.Div64(hi, lo, uint64(use[j]))
				s.Used = int64(scaled)
			}
			yield(j, s.Arc, s.Used)
		}
	}
}
