package engine

import "github.com/trunkline-te/trunkline/internal/network"

// holderIndex knows which LSPs hold each arc.
type holderIndex struct {
	byArc []lspSet
	// While lazy is set, byArc is empty, and unindexed lists each LSP that has been booked.
	// Keeping byArc is half the cost of a booking, and most plans never ask for it.
	lazy      bool
	unindexed []*lsp
}

func (x *holderIndex) add(l *lsp) {
	l.booked = true
	if x.lazy {
		if !l.listed {
			x.unindexed, l.listed = append(x.unindexed, l), true
		}
		return
	}
	for _, a := range l.held.Legs.Arcs() {
		if x.byArc[a] == nil {
			x.byArc[a] = lspSet{}
		}
		x.byArc[a][l] = struct{}{}
	}
}

func (x *holderIndex) remove(l *lsp) {
	l.booked = false
	if x.lazy {
		return
	}
	for _, a := range l.held.Legs.Arcs() {
		delete(x.byArc[a], l)
	}
}

// of returns the holders of an arc, which the caller must not change.
func (x *holderIndex) of(a network.Arc) lspSet {
	if x.lazy {
		x.lazy = false
		for _, l := range x.unindexed {
			if l.booked {
				x.add(l)
			}
		}
		x.unindexed = nil
	}
	return x.byArc[a]
}

// indexed is an LSP's part in the holderIndex.
type indexed struct{ booked, listed bool }

// arcSet is a set of arcs that remembers the order in which they were added.
type arcSet struct {
	list []network.Arc
	has  []bool // by arc
}

func (s *arcSet) add(arcs []network.Arc) {
	for _, a := range arcs {
		if !s.has[a] {
			s.list, s.has[a] = append(s.list, a), true
		}
	}
}

// keepFirst removes all but the first n arcs that were added.
func (s *arcSet) keepFirst(n int) {
	for _, a := range s.list[n:] {
		s.has[a] = false
	}
	s.list = s.list[:n]
}
