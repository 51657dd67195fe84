package optimize

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
)

// The fluid problem has a class for each LSP, with the same index. It knows of no constraint but the delay
// bound, and takes a protected LSP for twice the traffic. That is close enough to guide the search, and the
// limit does not rest on it.

// fluidProblem has the LSPs that may move as minimums, and the rest as a load on the arcs. It leaves out
// the optional LSPs that wanted does not pick.
func (o *optimizer) fluidProblem(wanted func(i int) bool) (p prealloc.Problem, fixed []int64) {
	p = prealloc.Problem{Graph: o.Graph, Capacity: make([]int64, len(o.up)), Classes: make([]prealloc.Class, len(o.LSPs))}
	fixed = make([]int64, len(o.up))
	for i := range o.LSPs {
		l, c := &o.LSPs[i], &p.Classes[i]
		c.Ingress, c.Egress, c.MaxDelay = l.Ingress, l.Egress, l.MaxDelay
		switch {
		case l.Freedom == Pinned || l.Freedom == Bound && !o.onArcsThatAreUp(o.home[i]):
			for _, leg := range o.home[i] {
				for _, a := range leg.Path {
					fixed[a] += leg.Bandwidth
				}
			}
		case l.Freedom != Optional:
			c.Bandwidth, c.Minimum = l.fluidBandwidth(), l.fluidBandwidth()
		case wanted(i) && !o.hopeless[i]:
			c.Bandwidth = l.fluidBandwidth()
		}
	}
	for a, up := range o.up {
		if up {
			p.Capacity[a] = max(0, min(o.mostLoad[a], o.Graph.Capacity[a])-fixed[a])
		}
	}
	return p, fixed
}

func (l *LSP) fluidBandwidth() int64 {
	if l.Protection != search.Unprotected {
		return min(2*l.Bandwidth, network.MaxBandwidth)
	}
	return l.Bandwidth
}

func (o *optimizer) onArcsThatAreUp(legs pathcomp.Legs) bool {
	for a := range legs.Loads {
		if !o.up[a] {
			return false
		}
	}
	return true
}

// solve returns nil if the search has been cancelled.
func (o *optimizer) solve(solver *prealloc.Solver, p prealloc.Problem) *prealloc.Solution {
	if o.ctx.Err() != nil {
		return nil
	}
	solution, _ := solver.Solve(o.ctx, p) // the problem is valid, so the only error is that of the context
	return solution
}

// mostTraffic solves the fluid problem for one priority after another. Each keeps what it was given.
func (o *optimizer) mostTraffic() (solution *prealloc.Solution) {
	p, fixed := o.fluidProblem(func(int) bool { return true })
	var present [Priorities]bool
	for i := range o.LSPs {
		if l := &o.LSPs[i]; l.Freedom == Optional && !o.hopeless[i] {
			present[l.Setup] = true
		}
	}
	var solver prealloc.Solver
	all := p.Classes
	severalPriorities := slices.Contains(present[slices.Index(present[:], true)+1:], true)
	if o.Objective == Throughput && (severalPriorities || o.setsAside) {
		// The limit is on all that is carried, whatever its priority, and on all of the capacity.
		o.proveBy(o.solve(&solver, o.withAllCapacity(p, fixed)))
	}
	for priority := range Priorities {
		if !present[priority] {
			continue
		}
		p.Classes = slices.Clone(all)
		for i := range o.LSPs {
			switch l, c := &o.LSPs[i], &p.Classes[i]; {
			case l.Freedom != Optional:
			case l.Setup > priority:
				c.Bandwidth = 0
			case l.Setup < priority && solution != nil:
				c.Bandwidth, c.Minimum = solution.Allocated[i], solution.Allocated[i]
			}
		}
		solution = o.solve(&solver, p)
	}
	if o.Objective == Throughput {
		o.proveBy(solution)
	}
	return solution
}

// withAllCapacity gives a fluid problem the room that is set aside as well.
func (o *optimizer) withAllCapacity(p prealloc.Problem, fixed []int64) prealloc.Problem {
	p.Capacity = o.Graph.UpCapacity()
	for a, load := range fixed {
		p.Capacity[a] = max(0, p.Capacity[a]-load)
	}
	return p
}

// proveBy takes in the prices of a solution, which may be nil.
func (o *optimizer) proveBy(solution *prealloc.Solution) {
	switch {
	case solution == nil:
	case o.Objective == Latency:
		o.prove(solution.LengthPrice)
	default:
		o.prove(solution.Price)
	}
}

// carriedProblem is the fluid problem of the LSPs that are now carried.
func (o *optimizer) carriedProblem() (p prealloc.Problem, fixed []int64) {
	p, fixed = o.fluidProblem(func(i int) bool { return o.at[i].legs != nil })
	for i := range p.Classes {
		p.Classes[i].Minimum = 0
	}
	return p, fixed
}

// leastDelay solves the fluid problem of Latency.
func (o *optimizer) leastDelay() *prealloc.Solution {
	p, fixed := o.carriedProblem()
	for _, delay := range o.delayCost {
		p.Length = append(p.Length, max(delay, 1e-9))
	}
	if o.setsAside {
		o.proveBy(o.solve(new(prealloc.Solver), o.withAllCapacity(p, fixed)))
	}
	solution := o.solve(new(prealloc.Solver), p)
	o.proveBy(solution)
	return solution
}

// proveFullest raises the limit of Balance to the fluid optimum, by Newton's method. With every arc held to a
// share that is too low, some traffic is not carried, and the prices of that solve prove a higher share.
// The first try is just below the present placement, which is seldom far from the optimum.
func (o *optimizer) proveFullest() {
	const maxSolves = 12
	p, fixed := o.carriedProblem()
	var solver prealloc.Solver
	c := o.score()
	f := o.figures(&c)
	share, step := f.After, 0.005
	for range maxSolves {
		proven := o.figures(&c).Limit
		share = max(proven*(1+goodEnough/10), share*(1-step))
		if share >= f.After || o.finished() {
			return
		}
		for a := range network.Arc(len(fixed)) {
			if o.up[a] {
				p.Capacity[a] = max(1, o.loadAt(a, share)-fixed[a])
			}
		}
		solution := o.solve(&solver, p)
		if solution == nil {
			return
		}
		var limit float64
		if solution.Carried.Float64() < solution.Demand.Float64()*(1-1e-9) {
			limit = o.prove(solution.Price)
		}
		switch {
		case limit > share:
			step = 1
		case share <= proven*(1+goodEnough):
			return
		default:
			step = min(1, 4*step)
		}
	}
}

// round moves the LSPs to the paths of a fluid optimum, as far as they fit whole, and places the rest by cost.
func (o *optimizer) round(fluid *prealloc.Solution, cost arcCost) {
	o.liftUnbound()
	o.followFlows(fluid, cost)
	waiting := o.waiting()
	served := func(i int) float64 { return float64(fluid.Allocated[i]) / float64(max(1, o.LSPs[i].fluidBandwidth())) }
	// Those that the optimum carries whole on one path go first, as they are sure to fit together.
	slices.SortStableFunc(waiting, func(i, j int) int {
		return cmp.Or(cmp.Compare(served(j), served(i)), len(fluid.Flows[i])-len(fluid.Flows[j]))
	})
	for _, i := range waiting {
		if legs := o.alongFlow(i, fluid.Flows[i]); legs != nil {
			o.put(i, legs)
		} else if served(i) > 0 {
			o.admit([]int{i}, cost)
		}
	}
	waiting = o.waiting()
	price := make([]float64, len(o.LSPs))
	for _, i := range waiting {
		price[i] = costOf(o.cheapest(i, cost, o.roomFor(i)), cost) / float64(max(1, o.LSPs[i].Bandwidth))
	}
	waiting = slices.DeleteFunc(waiting, func(i int) bool { return price[i] == 0 && o.LSPs[i].Bandwidth > 0 })
	slices.SortStableFunc(waiting, func(i, j int) int { return cmp.Or(o.LSPs[i].rank()-o.LSPs[j].rank(), cmp.Compare(price[i], price[j])) })
	o.admit(waiting, cost)
}

// followFlows moves the Bound LSPs that the fluid optimum has elsewhere, those that save the most first.
// One move can make room for another, so it passes over them until none fits.
func (o *optimizer) followFlows(fluid *prealloc.Solution, cost arcCost) {
	var astray []int
	saving := make([]float64, len(o.LSPs))
	for i, flows := range fluid.Flows {
		l, legs := &o.LSPs[i], o.at[i].legs
		follows := func(f prealloc.Flow) bool { return slices.Equal(f.Path, legs[0].Path) }
		if l.Freedom == Bound && len(flows) > 0 && !slices.ContainsFunc(flows, follows) {
			astray, saving[i] = append(astray, i), costOf(legs, cost)-costOf(l.along(flows[0].Path), cost)*float64(len(legs))
		}
	}
	slices.SortStableFunc(astray, func(i, j int) int { return cmp.Compare(saving[j], saving[i]) })
	for before := len(astray) + 1; len(astray) < before && o.ctx.Err() == nil; {
		before = len(astray)
		astray = slices.DeleteFunc(astray, func(i int) bool {
			if !o.mayMove(i) {
				return true
			}
			was := o.lift(i)
			legs := o.alongFlow(i, fluid.Flows[i])
			if legs == nil {
				o.putBack(i, was)
				return false
			}
			o.put(i, legs)
			return true
		})
	}
}

// alongFlow returns legs for a lifted LSP on the largest of its flows that it may take, or nil.
func (o *optimizer) alongFlow(i int, flows []prealloc.Flow) pathcomp.Legs {
	slices.SortStableFunc(flows, func(a, b prealloc.Flow) int { return cmp.Compare(b.Bandwidth, a.Bandwidth) })
	for _, f := range flows {
		if legs := o.LSPs[i].along(f.Path); legs != nil && o.mayTake(i, legs) {
			return legs
		}
	}
	return nil
}
