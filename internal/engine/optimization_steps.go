package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// step gives an LSP the legs that a search chose for it.
type step struct {
	l          *lsp
	generation int64          // of the request that the search saw
	graph      *network.Graph // that the legs are on
	legs       pathcomp.Legs
}

// takeStep takes the next step, drops it, or finds that it has to wait. Steps go in their order,
// so the placement does not depend on how soon moves are confirmed.
func (e *Engine) takeStep() {
	o, g := e.reopt, e.reopt.global
	s := g.steps[0]
	r, legs := e.stepRequest(s), s.legsOn(e.pc.Network().Graph)
	switch {
	case r == nil || !e.allows(s.l, r, legs) || !e.hasRoom(s.l, r, legs, g.abandoned):
		o.outcome.Dropped++
		g.overtaken = true
	case g.awaits(s.l) || !e.hasRoom(s.l, r, legs, g.lingering):
		g.blocked = true
		return
	default:
		e.applyStep(s.l, r, legs)
	}
	g.steps = g.steps[1:]
}

// allows reports whether legs keep an LSP's constraints, were it to have them in place of its own.
func (e *Engine) allows(l *lsp, r *pathcomp.Request, legs pathcomp.Legs) (allowed bool) {
	e.without(l, func() { allowed = e.pc.Allows(r, legs) })
	return allowed
}

// stepRequest returns what a step's LSP is to be bound on, or nil if the LSP is no longer as the step expects.
func (e *Engine) stepRequest(s step) *pathcomp.Request {
	l, g := s.l, e.reopt.global
	switch {
	case e.lsps[l.ID] != l || !g.asSeen(l):
		return nil
	case l.held != nil && !l.KeepOnly && !g.silent[l.binding.Spec.Ingress] && e.movesLeft() > 0:
		return &l.held.Request
	case l.held == nil && l.Generation == s.generation:
		if r, refusal := e.grantable(l); refusal == "" {
			return r
		}
	}
	return nil
}

// asSeen reports whether an LSP was in the search, and nothing but the steps has changed what it holds.
func (g *optimization) asSeen(l *lsp) bool {
	was, seen := g.seen[l]
	is := l.binding
	return seen && (is == was || is != nil && was != nil && is.Spec.equal(was.Spec) && slices.EqualFunc(is.Legs, was.Legs, Leg.Equal))
}

// legsOn finds a step's legs on a later graph. A leg whose links are gone has no path.
func (s step) legsOn(g *network.Graph) pathcomp.Legs {
	if g == s.graph {
		return s.legs
	}
	legs := slices.Clone(s.legs)
	for i := range legs {
		legs[i].Path = network.NewRoute(s.graph, legs[i].Path).Resolve(g)
	}
	return legs
}

// hasRoom reports whether what legs add to an LSP's own fits beside the other LSPs, the room that
// is promised to classes, and some more that is taken. Only a new LSP may draw on its class's promise.
func (e *Engine) hasRoom(l *lsp, r *pathcomp.Request, legs pathcomp.Legs, taken loads) bool {
	g, books := e.pc.Network().Graph, e.pc.Books
	var held pathcomp.Legs
	var promise map[network.Arc]int64
	if l.held != nil {
		held = l.held.Legs
	} else {
		promise = books.Promise(&r.Demand)
	}
	for a, load := range legs.Loads {
		free := max(0, books.Ledger.Free()[a]-taken[g.Name(a)])
		if load-held.Load(a) > min(free, max(0, free-books.Promised(a))+promise[a]) {
			return false
		}
	}
	return true
}

// applyStep moves an LSP, or sets it up.
func (e *Engine) applyStep(l *lsp, r *pathcomp.Request, legs pathcomp.Legs) {
	o := e.reopt
	d := pathcomp.Decision{Legs: legs, Algorithm: string(o.outcome.Objective)}
	setUp := func() {
		e.arrive(l, r)
		e.bind(l, l.Spec, r, d)
		e.countGranted(l, r)
	}
	switch {
	case l.held != nil:
		was := l.held.Legs
		e.keepPromises(r, slices.Concat(was.Arcs(), legs.Arcs()), func() {
			e.unbook(l)
			e.rebind(l, l.binding.Spec, r, d, Move{Reoptimized, o.token})
		})
		o.countMove(l)
		o.global.await(l, e.vacated(was, legs))
	case o.isFree(l) && l.granted:
		e.keepPromises(r, legs.Arcs(), setUp)
	default:
		setUp()
		o.outcome.Admitted++
	}
	o.global.seen[l] = l.binding
	if l.hasSpec() {
		e.decide(l)
	} else {
		e.report(l, Outcome{}) // its edit is tried again when the steps are over
	}
	e.holdBack()
}

// holdBack keeps the room that a step has freed for later steps: those who waited during the search go on
// waiting. An LSP that has lost its path since then, or a new request, may take it.
func (e *Engine) holdBack() {
	asSeen := e.reopt.global.asSeen
	e.wakeForFreedExcept(asSeen)
	e.taken.keepFirst(0)
	for _, l := range slices.Clone(e.queue) { // its group or its namespace has woken it
		if l.held == nil && asSeen(l) {
			e.queue.remove(l)
			e.wait(l)
		}
	}
}

// keepPromises runs a function that moves an LSP onto or off some arcs, and leaves its classes the room that they were promised.
func (e *Engine) keepPromises(r *pathcomp.Request, arcs []network.Arc, move func()) {
	for d := range r.Demands {
		inner := move
		move = func() { e.pc.Books.KeepPromise(d, arcs, inner) }
	}
	move()
}
