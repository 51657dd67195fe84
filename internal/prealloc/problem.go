// Package prealloc divides link capacity among traffic classes with a
// multicommodity flow (Suri, Waldvogel, Bauer and Warkhede, "Profile-Based
// Routing and Traffic Engineering", section 6.1).
//
// The objectives, in strict order, are to meet the classes' minimums as far as possible, to carry the
// most traffic (or share it fairly), and to cross the fewest links. The linear program has one column
// for each path, and is solved by column generation. The files are named by stage:
//
//  1. problem*.go checks the problem and cuts its classes into commodities.
//  2. start_*.go begins from the last solve's basis or from that of a sample, if either is of use.
//  3. pricing*.go finds paths of negative reduced cost, by shortest paths under the arcs' prices (the
//     dual values of the capacity constraints).
//  4. master*.go solves the restricted master, the program over the paths found so far, by a dual
//     simplex with generalized upper bounds (GUB). basis_*.go factors its working basis. Stages 3 and
//     4 alternate, in solver.go, until no such path is left.
//  5. pdhg*.go takes over when pivots grow too costly. It nears the optimum by the restarted
//     primal-dual hybrid gradient method (PDHG), and a crossover gives the simplex a new basis.
//  6. objective.go checks that the weighted optimum respects the order of the objectives. If it does
//     not, the weights rise and stage 3 goes on.
//  7. solution*.go rounds the flows to whole bit/s, and bounds their distance from the optimum.
//
// reference.go is a plain dense solver, against which the tests check all of this.
package prealloc

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Class is one commodity. Its bandwidth may be zero.
type Class struct {
	Ingress, Egress network.Node
	Bandwidth       int64
	Minimum         int64         // at most Bandwidth
	MaxDelay        time.Duration // none if zero
}

// Problem is one instance of the preallocation.
type Problem struct {
	Graph *network.Graph
	// Capacity is what may be given out on each arc. It stands in for the
	// graph's own capacities and states: zero closes an arc.
	Capacity []int64
	Classes  []Class
	// Fairness is how many times more a class's first bit/s is worth than its last, up to MaxFairness.
	// Above 1, the second objective is to carry the most worth.
	Fairness float64
	// Held is, by class, what it was given earlier on top of its Bandwidth.
	// Fairness counts that as the first part of the class. It may be nil.
	Held []int64
	// Length, unless nil, is what each arc counts for in the third objective in place of one hop. Lengths
	// are above 0 and at most 1.
	Length []float64
}

// Flow is the part of a class that follows one path.
type Flow struct {
	Path      network.Path
	Bandwidth int64
}

// Solution is a feasible preallocation in whole bit/s.
type Solution struct {
	Flows     [][]Flow // by class
	Allocated []int64  // by class: the sum of its flows
	Load      []int64  // by arc, never above the problem's capacity
	// Price is, by arc, the carried traffic that one more bit/s would buy, or
	// with fairness its worth.
	Price []float64
	// LengthPrice is, by arc, the length that one more bit/s would save, where traffic that is not
	// carried counts as very long. It is set only if the problem has lengths.
	LengthPrice []float64

	Demand, Carried, HopLoad network.Total
	// Gap bounds the relative distance from the optimum. It is a Lagrangian bound from the prices alone,
	// so it holds even if the solve was cut short.
	Gap float64
}

func (p Problem) check() error {
	if p.Graph == nil {
		return errors.New("the problem has no graph")
	}
	if len(p.Capacity) != p.Graph.NumArcs() {
		return fmt.Errorf("%d capacities are given for %d arcs", len(p.Capacity), p.Graph.NumArcs())
	}
	if !(p.Fairness == 0 || p.Fairness >= 1 && p.Fairness <= MaxFairness) {
		return fmt.Errorf("the fairness is %g, outside 1 to %d", p.Fairness, MaxFairness)
	}
	if p.Held != nil && len(p.Held) != len(p.Classes) {
		return fmt.Errorf("%d held bandwidths are given for %d classes", len(p.Held), len(p.Classes))
	}
	if p.Length != nil && (len(p.Length) != len(p.Capacity) || slices.ContainsFunc(p.Length, func(l float64) bool { return !(l > 0 && l <= 1) })) {
		return errors.New("each arc needs a length above 0 and at most 1")
	}
	for a, c := range p.Capacity {
		if c < 0 || c > network.MaxBandwidth {
			return fmt.Errorf("link %q has a capacity of %d bit/s, outside 0 to 1P", p.Graph.LinkOf(network.Arc(a)).Name, c)
		}
	}
	for i, c := range p.Classes {
		switch {
		case min(c.Ingress, c.Egress) < 0 || int(max(c.Ingress, c.Egress)) >= p.Graph.NumNodes():
			return fmt.Errorf("class %d joins nodes %d and %d, but the graph has %d nodes", i, c.Ingress, c.Egress, p.Graph.NumNodes())
		case c.Ingress == c.Egress:
			return fmt.Errorf("class %d has %q as both ingress and egress", i, p.Graph.Nodes[c.Ingress].Name)
		case c.Bandwidth < 0 || c.Bandwidth > network.MaxBandwidth:
			return fmt.Errorf("class %d has a bandwidth of %d bit/s, outside 0 to 1P", i, c.Bandwidth)
		case c.Minimum < 0 || c.Minimum > c.Bandwidth:
			return fmt.Errorf("class %d has a minimum of %d bit/s, outside 0 to its bandwidth of %d", i, c.Minimum, c.Bandwidth)
		case p.Held != nil && (p.Held[i] < 0 || p.Held[i] > network.MaxBandwidth):
			return fmt.Errorf("class %d holds %d bit/s, outside 0 to 1P", i, p.Held[i])
		case c.MaxDelay < 0:
			return fmt.Errorf("class %d has the negative delay bound %v", i, c.MaxDelay)
		}
	}
	return nil
}
