// Package ledger records who holds what on each arc.
//
// It stores each class's allocation A and use U. The rest follows from those:
//
//	own room     max(0, A − U)
//	shared room  capacity − Σ max(A, U) − classless use
//	borrowed     Σ max(0, U − A) + classless use
//
// A strict ledger also keeps the shared room within the residue less what is
// borrowed. A class may take its own room and the shared room together, as in
// Algorithm 1 of "Profile-Based Routing and Traffic Engineering".
package ledger

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Classless is the class of traffic that has no allocation.
const Classless = -1

// Share is one class's part of one arc.
type Share struct {
	Arc             network.Arc
	Allocated, Used int64
}

// Ledger holds the accounts of one graph. It records whatever it is told;
// callers ask for the room first.
type Ledger struct {
	g       *network.Graph
	residue int64 // percent
	strict  bool
	shares  [][]Share // by class; a class touches few arcs
	spare   []Share   // memory for Expect to hand out

	// By arc. The last two are caches, and are zero where the arc is not up.
	used, allocated, borrowed []int64
	free, shared              []int64
}

// New returns an empty ledger.
func New(g *network.Graph, residuePercent int, strict bool) *Ledger {
	byArc := func() []int64 { return make([]int64, g.NumArcs()) }
	l := &Ledger{
		residue: int64(residuePercent), strict: strict,
		used: byArc(), allocated: byArc(), borrowed: byArc(), free: byArc(), shared: byArc(),
	}
	l.SetGraph(g)
	return l
}

// SetGraph moves the ledger to a graph with the same arcs, whose states and capacities may differ.
func (l *Ledger) SetGraph(g *network.Graph) {
	l.g = g
	for a := range network.Arc(g.NumArcs()) {
		l.refresh(a)
	}
}

// Clone returns a copy that later changes to l do not reach.
func (l *Ledger) Clone() *Ledger {
	c := *l
	c.spare = nil
	for _, byArc := range []*[]int64{&c.used, &c.allocated, &c.borrowed, &c.free, &c.shared} {
		*byArc = slices.Clone(*byArc)
	}
	c.shares = make([][]Share, len(l.shares))
	for class, shares := range l.shares {
		c.shares[class] = slices.Clone(shares)
	}
	return &c
}

// Use adds bandwidth, or with a negative one releases it, for a class on an arc.
func (l *Ledger) Use(class int, a network.Arc, bandwidth int64) {
	l.used[a] += bandwidth
	if class == Classless {
		l.borrowed[a] += bandwidth
		l.refresh(a)
		return
	}
	l.change(class, a, 0, bandwidth)
}

// Expect makes room for a class that has never had a share to get so many. It only saves time.
func (l *Ledger) Expect(class, shares int) {
	const blockSize = 1024
	if class == Classless || cap(l.Shares(class)) > 0 {
		return
	}
	if len(l.spare) < shares {
		l.spare = make([]Share, max(shares, min(len(l.shares), blockSize)))
	}
	l.addClass(class)
	l.shares[class], l.spare = l.spare[:0:shares], l.spare[shares:]
}

func (l *Ledger) addClass(class int) {
	for len(l.shares) <= class {
		l.shares = append(l.shares, nil)
	}
}

// Allocate sets more bandwidth aside for a class on an arc.
func (l *Ledger) Allocate(class int, a network.Arc, bandwidth int64) {
	l.change(class, a, bandwidth, 0)
}

// ClearAllocations takes back every allocation, which makes all use borrowed.
func (l *Ledger) ClearAllocations() {
	for class, shares := range l.shares {
		shares = slices.DeleteFunc(shares, func(s Share) bool { return s.Used == 0 })
		for i := range shares {
			shares[i].Allocated = 0
		}
		l.shares[class] = shares
	}
	clear(l.allocated)
	copy(l.borrowed, l.used)
	l.SetGraph(l.g)
}

func (l *Ledger) change(class int, a network.Arc, allocated, used int64) {
	l.addClass(class)
	i := l.find(class, a)
	if i < 0 {
		i = len(l.shares[class])
		l.shares[class] = append(l.shares[class], Share{Arc: a})
	}
	s := &l.shares[class][i]
	l.borrowed[a] -= max(0, s.Used-s.Allocated)
	s.Allocated += allocated
	s.Used += used
	l.borrowed[a] += max(0, s.Used-s.Allocated)
	l.allocated[a] += allocated
	if s.Allocated == 0 && s.Used == 0 {
		l.shares[class] = slices.Delete(l.shares[class], i, i+1)
	}
	l.refresh(a)
}

func (l *Ledger) find(class int, a network.Arc) int {
	return slices.IndexFunc(l.Shares(class), func(s Share) bool { return s.Arc == a })
}

func (l *Ledger) refresh(a network.Arc) {
	if l.g.State[a] != network.Up {
		l.free[a], l.shared[a] = 0, 0
		return
	}
	shared := l.g.Capacity[a] - l.allocated[a] - l.borrowed[a]
	if l.strict {
		shared = min(shared, l.Residue(a)-l.borrowed[a])
	}
	l.free[a], l.shared[a] = max(0, l.g.Capacity[a]-l.used[a]), max(0, shared)
}

// Residue is the part of an arc's capacity that is never allocated.
func (l *Ledger) Residue(a network.Arc) int64 { return l.g.Capacity[a] * l.residue / 100 }

// Used is, by arc, the bandwidth in use. The caller must not change it.
func (l *Ledger) Used() []int64 { return l.used }

// Free is, by arc, what could still be used if there were no allocations. The
// caller must not change it.
func (l *Ledger) Free() []int64 { return l.free }

// Shares lists the arcs where a class has an allocation or is in use, until the next change.
func (l *Ledger) Shares(class int) []Share {
	if class == Classless || class >= len(l.shares) {
		return nil
	}
	return l.shares[class]
}

// Room is the most that a class may still take on an arc.
func (l *Ledger) Room(class int, a network.Arc) int64 {
	if i := l.find(class, a); i >= 0 {
		return l.room(l.shares[class][i])
	}
	return l.shared[a]
}

// Own is the part of a class's allocation on an arc that it does not use.
func (l *Ledger) Own(class int, a network.Arc) int64 {
	if i := l.find(class, a); i >= 0 {
		return max(0, l.shares[class][i].Allocated-l.shares[class][i].Used)
	}
	return 0
}

// SetOwn changes a class's allocation on an arc so that Own gives own.
func (l *Ledger) SetOwn(class int, a network.Arc, own int64) {
	var s Share
	if i := l.find(class, a); i >= 0 {
		s = l.shares[class][i]
	}
	if own > 0 || s.Allocated > s.Used {
		l.change(class, a, s.Used+own-s.Allocated, 0)
	}
}

// Strict reports whether only the residue may be borrowed.
func (l *Ledger) Strict() bool { return l.strict }

// Unused is all that classes have been allocated on an arc and do not use.
func (l *Ledger) Unused(a network.Arc) int64 { return l.allocated[a] + l.borrowed[a] - l.used[a] }

func (l *Ledger) room(s Share) int64 {
	return min(l.free[s.Arc], max(0, s.Allocated-s.Used)+l.shared[s.Arc])
}

// Admit sets usable, by arc, to whether the class has room for bandwidth.
func (l *Ledger) Admit(class int, bandwidth int64, usable []bool) {
	usable = usable[:len(l.shared)]
	for a, shared := range l.shared {
		usable[a] = shared >= bandwidth
	}
	for _, s := range l.Shares(class) {
		usable[s.Arc] = l.room(s) >= bandwidth
	}
}
