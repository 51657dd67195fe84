package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Settled is an LSP that is bound as it asks and has no bearing on any other but through the room
// that it takes. It is kept in the terms of a graph, so that other Engines can adopt it cheaply. It never changes.
type Settled struct {
	request Request
	held    pathcomp.Reservation
	binding *Binding
	move    Move
	vetted  *pathcomp.Exclusion
}

// Settled returns what Adopt has just made of a trusted binding, or nil if a decision could change that.
func (e *Engine) Settled(id ID) *Settled {
	l := e.lsps[id]
	if !l.hasSpec() || l.Denied.Reason != "" || l.lost != nil || l.refusal.Reason != "" || l.Group.Name != "" || e.pc.NeedsMending(l.held) {
		return nil
	}
	return &Settled{request: l.Request, held: *l.held, binding: l.binding, move: l.move, vetted: l.vetted}
}

// Place is the memory for one LSP. It may be used again once its Engine has been dropped.
type Place struct {
	lsp  lsp
	held pathcomp.Reservation
}

// AdoptSettled is Adopt for an LSP of an Engine whose network and classes differ from this one's only in what is down.
// The LSP is not queued, and has no outcome unless something befalls it later.
//
// If the difference touches the LSP, AdoptSettled does nothing and reports false.
func (e *Engine) AdoptSettled(s *Settled, in *Place) bool {
	g := e.pc.Network().Graph
	isBroken := func(leg pathcomp.Leg) bool { return !s.held.Allow(g, leg.Path) }
	if slices.ContainsFunc(s.held.Legs, isBroken) || e.pc.NeedsMending(&s.held) {
		return false
	}
	l := &in.lsp
	*l, in.held = lsp{}, s.held
	l.Request, l.held, l.binding, l.move, l.vetted = s.request, &in.held, s.binding, s.move, s.vetted
	e.lsps[l.ID], e.solveDue = l, true
	e.book(l)
	e.arrive(l, &l.held.Request)
	e.countGranted(l, &l.held.Request)
	e.noteHolding(l)
	return true
}
