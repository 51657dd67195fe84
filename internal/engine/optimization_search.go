package engine

import (
	"context"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/optimize"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Search looks for the best placement of the LSPs as they were at one moment. It shares
// nothing that changes with the Engine, so it may run on any goroutine.
type Search struct {
	optimize.Problem
	// Timeout, unless zero, is for the driver to put on the context of Run.
	Timeout time.Duration

	subjects []subject // by the index of the problem's LSPs
	result   *optimize.Result
}

// subject is an LSP as the search saw it.
type subject struct {
	l          *lsp
	generation int64
	binding    *Binding
}

// Run searches. Past the deadline of ctx it settles for the best placement so far, which is no error.
func (s *Search) Run(ctx context.Context) (err error) {
	s.result, err = optimize.Run(ctx, &s.Problem)
	return err
}

// Search returns the search that the Engine waits for, or nil. It is the same one until it is given to Follow.
func (e *Engine) Search() *Search {
	if !e.reopt.pending() || e.reopt.global == nil {
		return nil
	}
	return e.reopt.global.search
}

// newSearch poses the problem of the LSPs as they now are.
func (e *Engine) newSearch() *Search {
	net, books, o := e.pc.Network(), e.pc.Books, e.reopt
	s := &Search{Timeout: net.Policy.SearchTimeout, Problem: optimize.Problem{
		Graph: net.Graph, Objective: o.outcome.Objective, MaxMoves: e.movesLeft(),
	}}
	for a := range network.Arc(net.Graph.NumArcs()) {
		s.SetAside = append(s.SetAside, books.Promised(a)+o.global.abandoned[net.Graph.Name(a)])
		if books.Ledger.Strict() {
			s.Borrowable = append(s.Borrowable, books.Ledger.Residue(a))
		}
	}
	var reservations []pathcomp.Reservation
	promises := map[int]*optimize.Promise{} // by class
	hasFree := map[string]bool{}
	for _, l := range e.lsps {
		hasFree[l.ID.Namespace] = hasFree[l.ID.Namespace] || l.held != nil && o.isFree(l)
	}
	for _, l := range e.inOrder() {
		res := l.held
		if res == nil {
			res = &pathcomp.Reservation{}
			r, refusal := e.grantable(l)
			// A free LSP may be left out, which would make room in its namespace's quota. The limit must allow for that.
			mayGetQuota := refusal == pathcomp.QuotaExceeded && hasFree[l.ID.Namespace]
			if refusal != "" && !mayGetQuota || o.global.silent[l.Ingress] {
				continue
			}
			res.Request = *r
		}
		s.LSPs = append(s.LSPs, e.describe(l, res, promises))
		s.subjects, reservations = append(s.subjects, subject{l, l.Generation, l.binding}), append(reservations, *res)
	}
	s.Router = pathcomp.NewPlacer(net, reservations)
	e.keepQuotas(s)
	return s
}

// grantable returns the request of a waiting LSP, and the reason if more than a path keeps it waiting.
func (e *Engine) grantable(l *lsp) (*pathcomp.Request, pathcomp.Reason) {
	if l.Denied.Reason != "" {
		return nil, l.Denied.Reason
	}
	r, refusal := e.vet(l)
	return r, refusal.Reason
}

// describe puts an LSP in the optimizer's terms. Waiting LSPs of one class share a promise.
func (e *Engine) describe(l *lsp, res *pathcomp.Reservation, promises map[int]*optimize.Promise) optimize.LSP {
	books, o := e.pc.Books, e.reopt
	lsp := optimize.LSP{
		Reservation: *res, Plain: res.Unconstrained(), Borrows: l.held == nil || !books.WithinProfile(&res.Demand),
	}
	guaranteed := books.Guarantees(&res.Demand)
	switch {
	case l.held == nil && guaranteed:
		if promises[res.Class] == nil {
			promises[res.Class] = &optimize.Promise{Room: books.Promise(&res.Demand)}
		}
		lsp.Promise = promises[res.Class]
	case l.held == nil:
	case l.KeepOnly || o.global.silent[l.binding.Spec.Ingress]:
		lsp.Freedom = optimize.Pinned
	case !o.isFree(l):
		lsp.Freedom = optimize.Bound
	case guaranteed:
		lsp.Freedom = optimize.Required
	}
	return lsp
}

// Follow takes the steps of a Search that has ended, unless the Engine has stopped waiting for it.
// A search that failed has none.
func (e *Engine) Follow(s *Search) {
	if s != e.Search() {
		return
	}
	o, g := e.reopt, e.reopt.global
	g.stage, g.search, g.seen = stepping, nil, make(map[*lsp]*Binding, len(s.subjects))
	if s.result == nil {
		return
	}
	o.outcome.Limit = s.result.Limit
	for _, was := range s.subjects {
		g.seen[was.l] = was.binding
		if was.l.held != nil && o.isFree(was.l) {
			e.lift(was.l)
		}
	}
	for _, next := range s.result.Steps {
		was := s.subjects[next.LSP]
		g.steps = append(g.steps, step{was.l, was.generation, s.Graph, next.Legs})
	}
}

// lift takes a free LSP out of the network, until a step sets it up again.
func (e *Engine) lift(l *lsp) {
	e.keepPromises(&l.held.Request, l.held.Legs.Arcs(), func() { e.unbook(l) })
	l.held, l.binding, e.reopt.global.seen[l] = nil, nil, nil
}
