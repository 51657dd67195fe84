package engine

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
)

// Engine holds the requests of one topology. Events (Configure, Put, Adopt,
// Delete) only record what is to be done; Solve and Step do it.
//
//	 Put            fits
//	─────► queued ───────► bound ── path lost ──► queued, ahead of the rest
//	        ▲  │             │
//	 woken  │  │ does not    └───── edit, drain, backup lost ──► queued, still bound
//	        │  ▼ fit
//	       waiting
type Engine struct {
	r        *Router
	classes  map[classKey]int
	missing  string // why new requests wait for a profile, if they do
	solveDue bool
	depths   map[string]int // the maximum SID depths that routers have announced, by node

	lsps    map[ID]*lsp
	holders []map[*lsp]struct{}     // by arc
	holding [LowestPriority + 1]int // bound LSPs by hold priority

	queue   queue
	waiting waitlist
	// The arcs where room has been freed or taken since the waiting were last looked at.
	freed, taken []network.Arc
	reopt        *reoptimization
	changes      []Change
}

type classKey struct {
	ends
	name string
}

// lsp is a request and what has become of it.
type lsp struct {
	Request
	held    *reservation
	lost    *Terms // those of the binding that it is to be restored to
	owed    *Terms // the same, for as long as the request as it stands would not bring them back
	verdict Verdict
	move    Move
	arrival arrival

	slot   int // its place in the queue, from 1; 0 if it is not queued
	rank   int // its order there
	block  blockage
	ticket *ticket // nil unless it waits
}

// reservation is a Binding in the terms of the present graph.
type reservation struct {
	*Binding
	call         Call
	path, backup network.Path
}

// New returns an Engine that must be configured before anything else.
func New() *Engine {
	return &Engine{lsps: map[ID]*lsp{}, waiting: newWaitlist(), depths: map[string]int{}}
}

// Configure sets the network and its classes. If missing is not empty, it is the
// reason that new requests must wait for a profile.
//
// Every binding is carried over. One whose path broke fails over at once, or is
// queued to be restored after the solve.
func (e *Engine) Configure(net *Network, classes []Class, missing string) error {
	r, err := newRouter(net, classes, e.r)
	if err != nil {
		return err
	}
	e.r, e.missing, e.solveDue = r, missing, true
	e.classes = make(map[classKey]int, len(classes))
	for j, c := range classes {
		e.classes[classKey{ends{c.Ingress, c.Egress}, c.Name}] = j
	}
	e.holders = make([]map[*lsp]struct{}, r.g.NumArcs())
	e.holding, e.freed, e.taken = [LowestPriority + 1]int{}, nil, nil
	for _, l := range e.inOrder() {
		if r.self == nil && r.prices == nil {
			l.arrival = unseen
		}
		if old := l.held; old != nil {
			l.held = nil
			e.carryOver(l, old.Binding, true)
		}
	}
	e.Shed()
	return nil
}

// Put adds a request or replaces its terms.
func (e *Engine) Put(req Request) {
	l := e.lsps[req.ID]
	if l == nil {
		l = &lsp{}
		e.lsps[req.ID] = l
	} else if l.held == nil && l.lost == nil && l.owed == nil && !l.equal(req.Terms) {
		l.move = Move{} // what befell the old terms does not explain why the new ones wait
	}
	e.unqueue(l)
	l.Request = req
	if l.held != nil {
		e.reclassify(l)
	}
	e.enqueue(l)
}

// reclassify brings a reservation up to date with the parts of a request that are
// not terms: the profiles that it may draw on, and its holding time.
func (e *Engine) reclassify(l *lsp) {
	call, _, _ := e.resolve(l, l.held.Terms)
	if call.Class == l.held.call.Class {
		l.held.call.Holding = call.Holding
		return
	}
	old := e.release(l)
	e.hold(l, e.newReservation(old.Terms, call, old.Algorithm, old.path, old.backup))
}

// Delete removes a request and frees what it held.
func (e *Engine) Delete(id ID) {
	if l := e.lsps[id]; l != nil {
		if l.held != nil {
			e.r.depart(&l.held.call)
		}
		e.release(l)
		e.unqueue(l)
		delete(e.lsps, id)
	}
}

// Advance tells the Engine the time. Call it before each batch of events.
func (e *Engine) Advance(now time.Time) {
	e.r.Advance(now)
	if in, due := e.RepriceIn(); due && in <= 0 {
		e.solveDue = true
	}
}

// SolveDue reports whether Step is waiting for Solve.
func (e *Engine) SolveDue() bool { return e.solveDue }

// Solve computes the preallocation, and wakes every waiting request.
func (e *Engine) Solve(ctx context.Context) error {
	e.r.leaving = e.leaving()
	if err := e.r.solve(ctx, !e.reopt.underWay()); err != nil {
		return err
	}
	e.solveDue = false
	e.wakeAll()
	return nil
}

// leaving sums, by class, the LSPs on draining paths. A solve counts them as
// demand, so that it makes room for them elsewhere.
func (e *Engine) leaving() map[int]int64 {
	sums := map[int]int64{}
	for _, l := range e.lsps {
		if l.held != nil && l.held.call.Class != ledger.Classless && e.drains(l.held.path) {
			sums[l.held.call.Class] += l.held.call.Bandwidth
		}
	}
	return sums
}

// Step takes up to limit decisions, unless it has to wait for a solve or a claim.
func (e *Engine) Step(limit int) {
	for ; limit > 0 && !e.solveDue; limit-- {
		switch e.wake(); {
		case len(e.queue) > 0:
			l := e.queue[0]
			e.unqueue(l)
			e.attend(l)
		case len(e.taken) > 0:
			e.review()
		case !e.reopt.pending() || !e.reoptimizeNext():
			return
		}
	}
}

// AtRest reports whether there is nothing to do until the next event.
func (e *Engine) AtRest() bool {
	return !e.solveDue && len(e.queue) == 0 && len(e.freed) == 0 && len(e.taken) == 0 && !e.reopt.pending()
}

// Settle solves, claims and steps until the Engine is at rest.
func (e *Engine) Settle(ctx context.Context) error { return e.SettleWith(ctx, e.Solve) }

// SettleWith is Settle for a driver that wraps Solve.
func (e *Engine) SettleWith(ctx context.Context, solve func(context.Context) error) error {
	for !e.AtRest() && ctx.Err() == nil {
		if e.solveDue {
			if err := solve(ctx); err != nil {
				return err
			}
		}
		e.Claim()
		e.Step(256)
	}
	return ctx.Err()
}

// Changes returns the outcomes decided since the last call, in order. An outcome
// may repeat the one before it.
func (e *Engine) Changes() []Change {
	changes := e.changes
	e.changes = nil
	return changes
}

// Router gives access to the present network, classes and use.
func (e *Engine) Router() *Router { return e.r }

// Totals counts the bound and pending requests, and sums the bound bandwidth.
func (e *Engine) Totals() (bound, pending int, reserved network.Total) {
	for _, n := range e.holding {
		bound += n
	}
	return bound, len(e.lsps) - bound, e.r.inUse
}

// Holders counts the paths and backups on an arc.
func (e *Engine) Holders(a network.Arc) int { return len(e.holders[a]) }

func (e *Engine) inOrder() []*lsp {
	return slices.SortedFunc(maps.Values(e.lsps), func(a, b *lsp) int {
		if d := a.setup() - b.setup(); d != 0 {
			return d
		}
		return byAge(a, b)
	})
}

// announce completes c with the LSP's present outcome, and records it.
func (e *Engine) announce(l *lsp, c Change) {
	c.ID, c.Outcome = l.ID, Outcome{Verdict: l.verdict, Move: l.move}
	if l.held != nil {
		c.Binding, c.Draining = l.held.Binding, l.block.draining
	} else {
		c.Lost = l.stillOwed()
	}
	e.changes = append(e.changes, c)
}

// hold books a reservation for an LSP that has none.
func (e *Engine) hold(l *lsp, res *reservation) {
	l.held, l.owed, e.taken = res, nil, append(e.taken, res.arcs()...)
	e.r.Reserve(&res.call, res.path)
	e.r.use(&res.call, res.backup, res.call.Bandwidth)
	for _, a := range res.arcs() {
		if e.holders[a] == nil {
			e.holders[a] = map[*lsp]struct{}{}
		}
		e.holders[a][l] = struct{}{}
	}
	e.holding[res.Terms.Hold]++
}

// lift takes an LSP's reservation, if any, off the books and wakes no one. The
// caller puts it back, or replaces it.
func (e *Engine) lift(l *lsp) *reservation {
	res := l.held
	if res == nil {
		return nil
	}
	l.held = nil
	e.r.unreserve(&res.call, res.path)
	e.r.use(&res.call, res.backup, -res.call.Bandwidth)
	for _, a := range res.arcs() {
		delete(e.holders[a], l)
	}
	e.holding[res.Terms.Hold]--
	return res
}

// release is lift for good.
func (e *Engine) release(l *lsp) *reservation {
	res := e.lift(l)
	e.freed = append(e.freed, res.arcs()...)
	return res
}

func (res *reservation) arcs() []network.Arc {
	switch {
	case res == nil:
		return nil
	case res.backup == nil:
		return res.path
	}
	return slices.Concat(res.path, res.backup)
}

func (e *Engine) newReservation(t Terms, c Call, algorithm string, path, backup network.Path) *reservation {
	b := &Binding{Terms: t, Class: e.className(&c), Algorithm: algorithm, Path: NewRoute(e.r.g, path), Backup: NewRoute(e.r.g, backup)}
	return &reservation{b, c, path, backup}
}
