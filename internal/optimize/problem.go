// Package optimize places all the LSPs of a network together. It gives a placement, a proven limit on how
// good any placement can be, and an order of make-before-break steps that leads to the placement.
//
// LSPs stay whole, which makes the problem NP-hard, so the placement comes from a local search. The limit
// comes from the fluid problem, in which traffic may split at will. Run, in run.go, joins these stages:
//
//  1. fluid.go solves the fluid problem by column generation, and rounds its flows to whole LSPs.
//  2. descent.go lets each LSP in turn take its cheapest legs (best response), the largest gains first.
//     balance.go drives it with link costs that are exponential in utilization.
//  3. ejection.go and trial.go make room for one LSP by moving others, and keep the change if the score is no worse.
//  4. tidy.go takes back the moves that turned out not to be needed, and shortens paths.
//  5. exhaust.go tries every placement, if there are only a few LSPs.
//  6. order.go puts the moves in an order in which each one fits.
//  7. limit.go turns any link prices into a Lagrangian bound.
//
// The package keeps the books of bandwidth. All other constraints are left to a Router, which is a pathcomp.Placer.
// The answer depends on the problem alone, unless the context ends the search early.
package optimize

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Objective is what a placement is judged by. Each first carries the most bandwidth, by priority.
type Objective string

// The objectives.
const (
	Throughput Objective = "Throughput" // its value is the carried bit/s
	Balance    Objective = "Balance"    // the share of its capacity that the fullest arc holds
	Latency    Objective = "Latency"    // the mean delay in seconds, weighted by bandwidth
)

// Shortest is a reoptimization that looks at one LSP at a time, which the engine does itself. This package
// only measures it: its value is the mean hop count, weighted by bandwidth.
const Shortest Objective = "Shortest"

// Objectives lists them all, the default first.
var Objectives = []Objective{Shortest, Throughput, Balance, Latency}

// Priorities is the number of priorities. The strongest is 0.
const Priorities = 8

// Freedom says what the optimizer may do with an LSP.
type Freedom uint8

// The degrees of freedom.
const (
	// Optional is an LSP that is not set up yet. It may be placed anywhere, or left out.
	Optional Freedom = iota
	// Required is not set up yet either, but has legs and must go on having some.
	Required
	// Bound carries traffic. It changes legs only by a step, which counts as a move.
	Bound
	// Pinned carries traffic and may not move.
	Pinned
)

// LSP is one request.
type LSP struct {
	// Reservation has its legs, which are nil if it is not carried. For an LSP that is not set up, they
	// are a proposal to improve on. Of its constraints, the delay bound and the protection guide the search.
	pathcomp.Reservation
	Freedom Freedom
	// Plain says that any one path with room will do, so that the Router need not be asked or told.
	Plain bool
	// Promise, unless nil, is room that it may use on top of what is open to all.
	Promise *Promise
	// Borrows says that what it takes beyond its Promise counts against Problem.Borrowable.
	Borrows bool
}

// Promise is room that is set aside for some LSPs, such as the unused allocation of a traffic class.
type Promise struct{ Room map[network.Arc]int64 }

// Router knows the constraints of the LSPs that are not Plain, which it tells apart by their index.
// Weights are by arc, for one bit/s, and not negative.
type Router interface {
	// Cheapest returns the legs of least weight that keep an LSP's constraints, and that take
	// no more than the room of any arc, or nil. It may miss the least where that is NP-hard.
	Cheapest(lsp int, weight, room func(network.Arc) int64) pathcomp.Legs
	// Allows reports whether legs keep all of an LSP's constraints, whatever the room.
	Allows(lsp int, legs pathcomp.Legs) bool
	// LeastCost is a cost, for one bit/s of the LSP, that no allowed legs can beat wherever the other
	// LSPs are. Working legs pay working, and the rest pay other. It is false if no legs are allowed.
	LeastCost(lsp int, working, other []int64) (int64, bool)
	// Place tells where an LSP now is, for constraints that tie LSPs to each other. At first each is nowhere.
	Place(lsp int, legs pathcomp.Legs)
}

// Problem is a network and its LSPs. Their legs fit together.
type Problem struct {
	Graph     *network.Graph
	LSPs      []LSP
	Router    Router // may be nil if all LSPs are Plain
	Objective Objective
	// MaxMoves is the most steps that Bound LSPs may take.
	MaxMoves int
	// SetAside, unless nil, is the room on each arc that an LSP may take only as part of its Promise.
	SetAside []int64
	// Borrowable, unless nil, is the most that may be borrowed on each arc.
	Borrowable []int64

	// Tolerance ends the search once the gap is no larger. With zero it goes on while it finds gains.
	Tolerance float64
	// Trials is how many random trials in a row may gain nothing before a stage of the search ends; 3000 if zero.
	Trials int
	// Progress, unless nil, is called whenever the search has new figures.
	Progress func(Figures)
}

// Figures are values of the objective.
type Figures struct {
	Before, After float64
	// Limit is proven: no placement that carries as much as this one does better, with any number of moves.
	// That holds even for a placement that takes what is set aside.
	Limit float64
}

// Gap is the distance between After and Limit, as a share of the larger.
func (f Figures) Gap() float64 {
	if f.After == f.Limit {
		return 0
	}
	return 1 - min(f.After, f.Limit)/max(f.After, f.Limit)
}

// Step gives an LSP new legs. They fit in what the steps before it leave, together with what the LSP held.
type Step struct {
	LSP  int
	Legs pathcomp.Legs
}

// Result is a placement, and the way to it.
type Result struct {
	Figures
	// Steps first move Bound LSPs, and then set up each of the others that is carried.
	Steps []Step
	// Moves counts the steps of Bound LSPs.
	Moves int
}
