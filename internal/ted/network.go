// Package ted is the traffic-engineering database of RFC 4655: the network as it is
// declared, with what is observed laid over it.
//
// A Network never changes. A Database makes a new one for each declaration or
// observation, and Diff tells the engine how little of it is new.
package ted

import (
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// Network is a graph and the rules for routing on it.
type Network struct {
	Graph  *network.Graph
	Pairs  []routing.Pair // derived from the traffic if empty
	Policy Policy
	// Depths holds the maximum SID depth of the ingresses that have one.
	Depths map[network.Node]int
}

// Policy holds a topology's routing settings.
type Policy struct {
	Admission      string // Profile if empty
	Algorithm      string // Auto if empty
	ResiduePercent int
	Fairness       float64       // as in prealloc.Problem
	SolveTimeout   time.Duration // none if zero; the driver puts it on the context of each solve
	Idle           bool          // unallocated capacity is not shared
	Preempt        bool
	MakeRoom       int // the most bound LSPs that may move so that one request fits
	MaxPairs       int // 64 if zero
	MaxMoves       int
	Objective      string        // of a reoptimization; Shortest if empty
	SearchTimeout  time.Duration // none if zero; the driver puts it on the context of a reoptimization's search
	WarmUp         int           // requests before the first self-profile; 100 if zero
	Settings       routing.Settings
}

// DefaultClass is the class of a request that names none.
const DefaultClass = "default"

// Class is a traffic class. Its ends and name are unique within a topology.
type Class struct {
	prealloc.Class
	Name    string
	Profile string // the profile that declares it
}
