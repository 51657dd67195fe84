// Package engine routes the LSPs of one topology. It is plain and deterministic:
// no Kubernetes, no goroutine that outlives a call, no clock but the one handed in.
//
// A Router takes one decision at a time: admit, weigh, search, reserve. The
// simulator drives it directly. An Engine adds the life of a request around
// that: waiting, edits, failures, preemption. Its decisions take effect at once
// in its own ledger; getting them safely into the API server is package publish's job.
package engine

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/routing"
)

// MaxHops bounds every path, as the TTL of an MPLS label does.
const MaxHops = 255

// Network is a graph and the rules for routing on it.
type Network struct {
	Graph  *network.Graph
	Pairs  []routing.Pair // derived from the traffic if empty
	Policy Policy
	// Depths holds the maximum SID depth of the ingresses that are declared to have one.
	Depths map[network.Node]int
}

// Admission decides which arcs a call may use.
type Admission string

// The admissions.
const (
	ByProfile     Admission = "Profile"
	BySelfProfile Admission = "SelfProfile"
	ByPrice       Admission = "Priced"
	ByCapacity    Admission = "Capacity"
)

// Policy holds a topology's routing settings.
type Policy struct {
	Admission      Admission
	Algorithm      string
	ResiduePercent int
	Fairness       float64       // as in prealloc.Problem
	SolveTimeout   time.Duration // none if zero; the driver puts it on the context of each Solve
	Idle           bool          // unallocated capacity is not shared
	Preempt        bool
	MaxPairs       int // 64 if zero
	MaxMoves       int
	WarmUp         int // requests before the first self-profile; 100 if zero
	Settings       routing.Settings
}

// Preallocates reports whether the admission sets capacity aside for classes.
func (p Policy) Preallocates() bool { return p.Admission != ByCapacity }

// ReadsProfile reports whether the profiles bear on admission, so that requests wait for those that are due.
func (p Policy) ReadsProfile() bool { return p.Admission == ByProfile || p.Admission == ByPrice }

// NeedsProfile reports whether there must be a profile, and it must have the class that a request names.
func (p Policy) NeedsProfile() bool { return p.Admission == ByProfile }

// DefaultClass is the class of a request that names none.
const DefaultClass = "default"

// Class is a traffic class. Its ends and name are unique within a topology.
type Class struct {
	prealloc.Class
	Name    string
	Profile string // the profile that declares it
}

// Affinity limits a path to links of certain colors, as in RFC 3209.
type Affinity struct{ ExcludeAny, IncludeAny, IncludeAll []string }

// Allows reports whether a link passes. A nil Affinity passes all.
func (f *Affinity) Allows(l *network.LinkSpec) bool {
	if f == nil {
		return true
	}
	has := func(color string) bool { return slices.Contains(l.Colors, color) }
	return !slices.ContainsFunc(f.ExcludeAny, has) &&
		(len(f.IncludeAny) == 0 || slices.ContainsFunc(f.IncludeAny, has)) &&
		!slices.ContainsFunc(f.IncludeAll, func(color string) bool { return !has(color) })
}

func (f *Affinity) equal(g *Affinity) bool {
	if f == nil || g == nil {
		return f == g
	}
	return slices.Equal(f.ExcludeAny, g.ExcludeAny) && slices.Equal(f.IncludeAny, g.IncludeAny) &&
		slices.Equal(f.IncludeAll, g.IncludeAll)
}

// Limits are what a path must keep to, apart from having room.
type Limits struct {
	MaxDelay time.Duration // none if zero
	MaxHops  int           // none if zero
	Affinity *Affinity
}

// Keeps reports whether p is within the limits and crosses no arc that is down.
func (l Limits) Keeps(g *network.Graph, p network.Path) bool {
	return (l.MaxDelay == 0 || g.PathDelay(p) <= l.MaxDelay) && (l.MaxHops == 0 || len(p) <= l.MaxHops) &&
		!slices.ContainsFunc(p, func(a network.Arc) bool {
			return g.State[a] == network.Down || !l.Affinity.Allows(g.LinkOf(a))
		})
}

// Call is a request in the terms of one graph.
type Call struct {
	Ingress, Egress network.Node
	Class           int // an index into the classes, or ledger.Classless
	Bandwidth       int64
	Holding         time.Duration // unknown if zero
	MaxDepth        int           // of its segment list; none if zero
	Limits
}
