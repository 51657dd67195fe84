package admission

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

// preallocate divides what is left of the network among what is left of the classes
// ("Profile-Based Routing and Traffic Engineering", section 6.4). Classes and their
// use are in the order of the ledger's accounts. A fresh solve disregards all use.
func (b *Books) preallocate(ctx context.Context, classes []prealloc.Class, use []int64, fresh bool) error {
	g := b.net.Graph
	problem := prealloc.Problem{
		Graph: g, Capacity: make([]int64, g.NumArcs()), Classes: slices.Clone(classes),
		Fairness: b.net.Policy.Fairness, Held: make([]int64, len(classes)),
	}
	kept, used := make([]int64, g.NumArcs()), make([]int64, g.NumArcs())
	if !fresh {
		copy(used, b.Ledger.Used())
		b.eachKeptShare(classes, use, func(_ int, a network.Arc, bandwidth int64) { kept[a] += bandwidth })
		for j, c := range classes {
			problem.Held[j] = min(use[j], c.Bandwidth)
			problem.Classes[j].Bandwidth -= problem.Held[j]
			problem.Classes[j].Minimum = max(0, c.Minimum-problem.Held[j])
		}
	}
	for a := range network.Arc(g.NumArcs()) {
		if g.State[a] == network.Up {
			// Borrowed bandwidth sits in the residue for as long as it fits there.
			problem.Capacity[a] = max(0, g.Capacity[a]-kept[a]-max(b.Ledger.Residue(a), used[a]-kept[a]))
		}
	}
	solution, err := b.solver.Solve(ctx, problem)
	if err != nil {
		return err
	}

	b.Ledger.ClearAllocations()
	if !fresh {
		b.eachKeptShare(classes, use, b.Ledger.Allocate)
	}
	allocate(b.Ledger, solution)
	b.Solved = &Preallocation{Gap: solution.Gap, Allocated: make([]int64, len(classes))}
	for j := range classes {
		b.Solved.Allocated[j] = problem.Held[j] + solution.Allocated[j]
		b.Solved.Demand.Add(classes[j].Bandwidth)
		b.Solved.Carried.Add(b.Solved.Allocated[j])
	}
	return nil
}

func allocate(l *ledger.Ledger, solution *prealloc.Solution) {
	for j, flows := range solution.Flows {
		for _, f := range flows {
			l.Expect(j, len(f.Path))
			for _, a := range f.Path {
				l.Allocate(j, a, f.Bandwidth)
			}
		}
	}
}

// commodities returns the profile's classes as the solver takes them.
func (b *Books) commodities() []prealloc.Class {
	classes := make([]prealloc.Class, len(b.Classes))
	for j, c := range b.Classes {
		classes[j] = c.Class
	}
	return classes
}

// staying is each class's use, less what is about to leave its path.
func (b *Books) staying(s Scope) []int64 {
	use := slices.Clone(b.ClassUse)
	for j, bandwidth := range s.Leaving {
		use[j] -= bandwidth
	}
	return use
}

// eachKeptShare yields the use that stays allocated through a solve: all of it,
// but scaled down to the profile for a class that is over its profile.
func (b *Books) eachKeptShare(classes []prealloc.Class, use []int64, yield func(class int, a network.Arc, bandwidth int64)) {
	for j, c := range classes {
		for _, s := range b.Ledger.Shares(j) {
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
