// Package engine runs the life of the LSPs of one topology: who waits, who moves, and
// in what order. Package pathcomp chooses the paths.
//
//	 Put            fits
//	─────► queued ───────► bound ── path lost ──► queued, ahead of the rest
//	        ▲  │             │
//	 woken  │  │ does not    └───── edit, drain, backup lost ──► queued, still bound
//	        │  ▼ fit
//	       waiting
//
// Events (Configure, Update, Put, Adopt, Delete) only record what is to be done.
// Solve and Step do it, and decide.go holds the steps of one decision.
//
// The engine is deterministic: it has no Kubernetes, no goroutine that outlives a call,
// and no clock but the one handed in. Its decisions take effect at once in its own books.
// Getting them safely into the API server is the job of package publish.
package engine

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Engine holds the requests of one topology.
type Engine struct {
	reservations
	classes  classIndex
	solveDue bool
	// repairDue says that links were seen to change, and Repair has not been called since.
	repairDue bool

	lsps     map[ID]*lsp
	queue    queue
	waiting  waitlist
	reopt    *reoptimization
	groups   map[groupKey]*group
	tenants  map[string]*tenant // by namespace
	outcomes []Outcome
}

// lsp is a request and what has become of it.
type lsp struct {
	Request
	// held and binding are the same reservation, on the present graph and by name. Both are nil while it is pending.
	held    *pathcomp.Reservation
	binding *Binding
	// lost is the Spec of a binding that it is to get back, and urgent says that this has not been tried yet.
	lost    *Spec
	urgent  bool
	refusal pathcomp.Refusal
	move    Move
	// arrived and granted say what the admission has been told of it.
	arrived, granted bool
	// optimized says that a reoptimization has moved it since its last outcome.
	optimized bool
	// vetted holds the excluded names that the topology was seen to have.
	vetted *pathcomp.Exclusion
	// formerShares are its legs from before it lost a share.
	formerShares []Leg
	// charge is what counts against its namespace's quota.
	charge int64
	// reported is its binding as its last outcome had it, and clashed says whether that shared a risk with its group.
	reported *Binding
	clashed  bool

	indexed
	queued
	waits
}

// New returns an Engine that must be configured before anything else.
func New() *Engine {
	return &Engine{lsps: map[ID]*lsp{}, waiting: newWaitlist(), groups: map[groupKey]*group{}, tenants: map[string]*tenant{}}
}

// NewForPlan is New for an Engine that will settle so many requests and then be dropped.
// It takes the same decisions, but does not prepare to answer a failure quickly.
func NewForPlan(requests int) *Engine {
	e := New()
	e.lsps, e.holders.lazy = make(map[ID]*lsp, requests), true
	return e
}

// Put adds a request or replaces it.
func (e *Engine) Put(req Request) {
	l := e.lsps[req.ID]
	if l == nil {
		l = &lsp{}
		e.lsps[req.ID] = l
	} else if l.held == nil && l.lost == nil && !l.equal(req.Spec) {
		l.move = Move{} // what befell the old spec does not explain why the new one waits
	}
	e.queue.remove(l)
	e.leaveRoster(l)
	l.Request = req
	e.joinRoster(l)
	if l.held != nil {
		e.reclassify(l)
	}
	e.queue.add(l)
}

// reclassify brings a reservation up to date with the parts of a request that are
// not in its Spec: the profiles that it may draw on, and its holding time.
func (e *Engine) reclassify(l *lsp) {
	r, _ := e.resolve(l, l.binding.Spec)
	if r.Class == l.held.Class && r.BackClass == l.held.BackClass {
		l.held.Holding = r.Holding
		return
	}
	e.unbook(l)
	urgent := l.urgent
	e.bind(l, l.binding.Spec, r, pathcomp.Decision{Legs: l.held.Legs})
	l.urgent = urgent
}

// Delete removes a request and frees what it held.
func (e *Engine) Delete(id ID) {
	l := e.lsps[id]
	if l == nil {
		return
	}
	if l.held != nil {
		for d := range l.held.Demands {
			e.pc.Books.Depart(d)
		}
		e.release(l)
	}
	l.lost = nil
	e.leaveRoster(l)
	e.noteHolding(l)
	e.queue.remove(l)
	delete(e.lsps, id)
}

// Advance tells the Engine the time. Call it before each batch of events.
func (e *Engine) Advance(now time.Time) {
	e.pc.Advance(now)
	if in, due := e.RepriceIn(); due && in <= 0 {
		e.solveDue = true
	}
}

// RepriceIn says how soon to call Advance if nothing else happens, or false if
// there is no need. Prices fall as expected traffic fails to come.
func (e *Engine) RepriceIn() (time.Duration, bool) {
	if !e.waiting.onPrice() {
		return 0, false
	}
	return e.pc.Books.RepriceIn(), true
}

// SolveDue reports whether Step is waiting for Solve.
func (e *Engine) SolveDue() bool { return e.solveDue }

// Solve has the admission divide the capacity anew, and wakes every waiting request.
func (e *Engine) Solve(ctx context.Context) error {
	if err := e.pc.Books.Solve(ctx, admission.Scope{Fresh: e.reopt.shortening(), Leaving: e.leaving()}); err != nil {
		return err
	}
	e.solveDue, e.repairDue = false, false
	e.waiting.wakeAll(e.queue.add)
	return nil
}

// Step takes up to limit decisions, unless it has to wait for its driver: for a solve, a claim,
// a search or the confirmation of a move.
func (e *Engine) Step(limit int) {
	for ; limit > 0 && !e.solveDue; limit-- {
		e.wakeForFreed()
		switch {
		case len(e.queue) > 0:
			e.decide(e.queue[0])
		case len(e.taken.list) > 0:
			e.wakeForTaken()
		case e.waiting.secondLooks.pending():
			e.lookAgain()
		case e.reopt.canStep(e.pc.Network().Policy.MaxMoves):
			e.reoptimizeNext()
		default:
			return
		}
	}
}

// AtRest reports whether there is nothing to do until the next event.
func (e *Engine) AtRest() bool { return !e.hasWork() && !e.reopt.pending() }

// Idle reports whether the Engine is at rest, but for an optimization that waits for its search or for a move.
func (e *Engine) Idle() bool { return e.AtRest() || !e.hasWork() && e.reopt.optimizationWaits() }

func (e *Engine) hasWork() bool {
	return e.solveDue || len(e.queue) > 0 || len(e.freed) > 0 || len(e.taken.list) > 0 || e.waiting.secondLooks.pending()
}

// Settle solves, searches, claims and steps until the Engine is at rest. It takes every move as confirmed.
func (e *Engine) Settle(ctx context.Context) error {
	return e.SettleWith(ctx, e.Solve, func(ctx context.Context, s *Search) error { return s.Run(ctx) })
}

// SettleWith is Settle for a driver that wraps Solve and Search.Run.
func (e *Engine) SettleWith(ctx context.Context, solve func(context.Context) error, search func(context.Context, *Search) error) error {
	for !e.AtRest() && ctx.Err() == nil {
		if e.solveDue {
			if err := solve(ctx); err != nil {
				return err
			}
		}
		if s := e.Search(); s != nil {
			if err := search(ctx, s); err != nil {
				return err
			}
			e.Follow(s)
		}
		e.ConfirmMoves(func(ID, *Binding) bool { return true })
		e.Claim()
		e.Step(256)
	}
	return ctx.Err()
}

// Outcomes returns those decided since the last call, in order. One may repeat the one before it.
func (e *Engine) Outcomes() []Outcome {
	outcomes := e.outcomes
	e.outcomes = nil
	return outcomes
}

// report completes o with what the LSP now has, and records it.
func (e *Engine) report(l *lsp, o Outcome) {
	o.ID, o.Generation, o.Binding, o.Lost, o.Refusal, o.Move = l.ID, l.Generation, l.binding, l.owed(), l.refusal, l.move
	o.Optimized, l.optimized = l.optimized, false
	e.outcomes = append(e.outcomes, o)
	e.noteHolding(l)
}

// reportMidway is report for an LSP whose own decision is still to come, or to end.
func (e *Engine) reportMidway(l *lsp, o Outcome) {
	refusal := l.refusal
	if l.refusal.Reason == "" && (!l.hasSpec() || l.Denied.Reason != "" || e.pc.NeedsMending(l.held)) {
		l.refusal = pathcomp.Refusal{Reason: pathcomp.Restoring, Message: "the LSP is being placed anew"}
	}
	o.Interim, o.Draining = l.held == nil, e.isDraining(l)
	e.report(l, o)
	l.refusal = refusal
}

// noteHolding tells an LSP's namespace and group what it now holds.
func (e *Engine) noteHolding(l *lsp) {
	e.recharge(l)
	e.tellGroup(l)
	l.reported = l.binding
}

// HasHadPath reports whether a request is bound, or has lost its path.
func (e *Engine) HasHadPath(id ID) bool {
	l := e.lsps[id]
	return l != nil && (l.held != nil || l.move.Cause != "")
}

// Totals counts the bound and pending requests, and sums the bound bandwidth.
func (e *Engine) Totals() (bound, pending int, reserved network.Total) {
	for _, n := range e.byHold {
		bound += n
	}
	return bound, len(e.lsps) - bound, e.reserved
}

func (e *Engine) inOrder() []*lsp { return slices.SortedFunc(maps.Values(e.lsps), byPriority) }
