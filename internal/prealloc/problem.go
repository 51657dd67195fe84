// Package prealloc divides link capacity among traffic classes with a
// multicommodity flow (Suri, Waldvogel, Bauer and Warkhede, "Profile-Based
// Routing and Traffic Engineering", section 6.1).
//
// The aims, in strict order: meet each class's minimum as far as possible,
// carry the most traffic (or share it fairly), cross the fewest links.
package prealloc

import (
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
	// Fairness is how many times more a class's first bit/s is worth than its
	// last, up to MaxFairness. Above 1, the second aim is the most worth.
	Fairness float64
	// Held is, by class, what it was given earlier on top of its Bandwidth.
	// Fairness counts that as the first part of the class. It may be nil.
	Held []int64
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

	Demand, Carried, HopLoad network.Total
	// Gap bounds the relative distance from the optimum. It comes from the
	// prices alone, so it holds whatever the solver did.
	Gap float64
}
