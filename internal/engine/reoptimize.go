package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/routing"
)

// reoptimization moves bound LSPs to shorter paths, once the queue is empty.
//
// A residual solve keeps each class's allocation where its LSPs are, and would
// hold them there. So it runs between two solves: one that disregards the bound
// LSPs, and an ordinary one.
type reoptimization struct {
	token         string
	moved         int
	todo          []*lsp
	movedAtPass   int
	started, done bool
}

func (o *reoptimization) pending() bool  { return o != nil && !o.done }
func (o *reoptimization) underWay() bool { return o.pending() && o.started }

// Reoptimize asks for up to Policy.MaxMoves moves. LSPs that an earlier engine
// moved under the same token count against that, and none moves twice.
func (e *Engine) Reoptimize(token string) {
	e.reopt = &reoptimization{token: token, movedAtPass: -1}
	for _, l := range e.lsps {
		if l.move == (Move{Reoptimized, token}) {
			e.reopt.moved++
		}
	}
}

// Reoptimized reports on the latest reoptimization, if it has finished.
func (e *Engine) Reoptimized() (token string, moved int, finished bool) {
	if e.reopt == nil || !e.reopt.done {
		return "", 0, false
	}
	return e.reopt.token, e.reopt.moved, true
}

func (e *Engine) reoptimizeNext() {
	o := e.reopt
	switch {
	case !o.started:
		o.started, e.solveDue = true, true
	case o.moved >= e.r.net.Policy.MaxMoves || len(o.todo) == 0 && o.moved == o.movedAtPass:
		o.todo, o.done, e.solveDue = nil, true, true
	case len(o.todo) == 0: // one move can make room for another, so pass again until none moves
		o.todo, o.movedAtPass = e.inOrder(), o.moved
	default:
		l, why := o.todo[0], Move{Reoptimized, o.token}
		o.todo = o.todo[1:]
		if l.held != nil && !l.Unwelcome && l.move != why && e.shorten(l, why) {
			o.moved++
		}
	}
}

// shorten moves an LSP to the algorithm's present choice, if that is shorter or
// gives it the backup that it lacks.
func (e *Engine) shorten(l *lsp, why Move) bool {
	old := e.lift(l)
	res := e.find(old.Terms, old.call, old, false)
	if res != nil && (slices.Equal(res.path, old.path) || !old.lacksBackup() && !routing.Shorter(e.r.scheme().Scheme, e.r.g, res.path, old.path)) {
		res = nil
	}
	e.replace(l, old, res, why)
	if res != nil {
		e.enqueue(l)
	}
	return res != nil
}
