package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// optimization is a reoptimization that places all LSPs together. It acts only when the queue is empty.
//
//	mending ───► searching ───► stepping ───► minimizing ───► closing
//	                 ▲             │
//	                 └─────────────┘ events overtook some of the steps
//
// The driver runs the Search, beside the engine's other work, and hands it back to Follow.
// It also confirms each move once the network has followed it. See confirm.go.
type optimization struct {
	stage    stage
	search   *Search // while searching
	searches int

	steps []step
	// seen holds the binding that the steps expect of each LSP in the search, or nil for one that waits.
	seen      map[*lsp]*Binding
	overtaken bool
	confirmations
}

type stage uint8

const (
	// mending gives LSPs what they wish for themselves, such as a backup. The search would see only its cost.
	mending stage = iota
	searching
	stepping
	// minimizing gives each LSP with a measure of its own the best path that the steps have left.
	minimizing
	// closing lets the admission divide the capacity anew, and the waiting requests try again.
	closing
)

// maxSearches bounds the searches of one optimization on a network that never stands still.
const maxSearches = 3

// Optimization describes a reoptimization.
type Optimization struct {
	Objective optimize.Objective
	optimize.Figures
	// Admitted counts the waiting requests that it bound, and Dropped the steps that it had to leave out.
	Admitted, Dropped int
}

// Preview is Reoptimize for an engine that no network follows. The requests that free
// picks are not set up yet, so they may be placed anywhere, and at the cost of no move.
func (e *Engine) Preview(token string, free func(ID) bool) {
	e.Reoptimize(token)
	e.reopt.free = free
}

// RecallStart tells a resumed reoptimization the value that an earlier engine started from.
func (e *Engine) RecallStart(objective optimize.Objective, before float64) {
	e.reopt.outcome = Optimization{Objective: objective, Figures: optimize.Figures{Before: before}}
}

// Optimization describes the latest reoptimization, which must have begun. Under Shortest only Before
// is set: ShortestFigures has the rest.
func (e *Engine) Optimization() Optimization { return e.reopt.outcome }

// ShortestFigures gives the mean hop count of the bound LSPs, and the least that it could be.
func (e *Engine) ShortestFigures() (now, limit float64) {
	return e.value(optimize.Shortest), optimize.FewestHops(e.pc.Network().Graph, e.reservationsHeld)
}

func (e *Engine) value(objective optimize.Objective) float64 {
	return optimize.Value(objective, e.pc.Network().Graph, e.reservationsHeld)
}

func (e *Engine) reservationsHeld(yield func(*pathcomp.Reservation) bool) {
	for _, l := range e.lsps {
		if l.held != nil && !yield(l.held) {
			return
		}
	}
}

// beginReoptimization fixes the objective, and takes the value to start from.
func (e *Engine) beginReoptimization() {
	o, objective := e.reopt, cmp.Or(optimize.Objective(e.pc.Network().Policy.Objective), optimize.Shortest)
	o.started = true
	if o.outcome.Objective != objective {
		e.RecallStart(objective, e.value(objective))
	}
	if objective == optimize.Shortest {
		e.solveDue = true
		return
	}
	o.global = &optimization{confirmations: newConfirmations()}
	o.todo = slices.DeleteFunc(e.inOrder(), func(l *lsp) bool { return l.held == nil || !e.pc.PrefersOwnChoice(l.held) })
	for _, l := range e.lsps {
		if l.move.Cause == Reoptimized { // an earlier engine, or an earlier token, may have left it on its way
			o.global.await(l, nil)
		}
	}
}

// optimizeNext takes the next step of an optimization that does not wait.
func (e *Engine) optimizeNext() {
	o := e.reopt
	switch g := o.global; {
	case len(g.steps) > 0:
		e.takeStep()
	case len(g.unconfirmed) > 0:
		g.blocked = true
	case g.stage == mending && len(o.todo) > 0 && e.movesLeft() > 0:
		e.mendFirst(o.todo[0])
		o.todo = o.todo[1:]
	case g.stage == mending || g.stage == stepping && g.overtaken && g.searches < maxSearches:
		g.stage, g.search, g.overtaken = searching, e.newSearch(), false
		g.searches++
	case g.stage == stepping:
		g.stage = minimizing
		o.todo = slices.DeleteFunc(e.inOrder(), func(l *lsp) bool { return l.held == nil || l.held.Minimize == pathcomp.NoMeasure })
	case g.stage == minimizing && len(o.todo) > 0:
		e.minimize(o.todo[0])
		o.todo = o.todo[1:]
	case g.stage == minimizing:
		e.closeOptimization()
	default:
		o.outcome.After = e.value(o.outcome.Objective)
		o.done, o.global, o.todo = true, nil, nil
	}
}

// mendFirst moves an LSP as Shortest would.
func (e *Engine) mendFirst(l *lsp) {
	if e.lsps[l.ID] != l || l.held == nil {
		return
	}
	was := l.held.Legs
	e.shorten(l)
	if !was.Equal(l.held.Legs) {
		e.reopt.global.await(l, e.vacated(was, l.held.Legs))
	}
}

// minimize moves an LSP to the best path by its own measure. For a free one that is no move.
func (e *Engine) minimize(l *lsp) {
	o := e.reopt
	if e.lsps[l.ID] != l || l.held == nil || l.KeepOnly || !o.isFree(l) && (e.movesLeft() == 0 || o.global.silent[l.Ingress]) {
		return
	}
	was, why := l.held.Legs, Move{Reoptimized, o.token}
	if o.isFree(l) {
		why = l.move
	}
	e.unbook(l)
	d := e.pc.Shorten(l.held)
	e.rebind(l, l.binding.Spec, &l.held.Request, d, why)
	if d.Legs == nil {
		return
	}
	if !o.isFree(l) {
		o.countMove(l)
		o.global.await(l, e.vacated(was, d.Legs))
	}
	e.decide(l)
}

// closeOptimization calls for the solve that wakes every waiting request, and has the free
// requests that were left out told why.
func (e *Engine) closeOptimization() {
	o := e.reopt
	o.global.stage, e.solveDue = closing, true
	for l := range o.global.seen {
		if l.held == nil && o.isFree(l) {
			e.queue.add(l)
		}
	}
}

// optimizationWaits reports whether an optimization cannot go on until its search ends, or a move is confirmed.
func (o *reoptimization) optimizationWaits() bool {
	return o.pending() && o.global != nil && (o.global.stage == searching || o.global.blocked)
}

// Reoptimizing reports whether a reoptimization has been asked for and has not finished.
func (e *Engine) Reoptimizing() bool { return e.reopt.pending() }

// Optimizing reports whether the next decision is a step of an optimization.
func (e *Engine) Optimizing() bool {
	return !e.hasWork() && e.reopt.pending() && e.reopt.global != nil
}
