package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// attend brings an LSP as near to its request as the network allows, and leaves
// it waiting if anything is still lacking.
func (e *Engine) attend(l *lsp) {
	l.verdict, l.block = l.Refusal, blockage{}
	if l.verdict.Reason == "" && (l.held == nil || !l.held.Terms.equal(l.Terms)) {
		if l.verdict = e.grant(l); l.verdict.Reason != "" && l.held != nil {
			l.verdict.Message = "the edit does not fit, so the old reservation stands: " + l.verdict.Message
		}
	}
	lost := cmp.Or(l.lost, l.owed)
	restoring := l.held == nil && lost != nil && !l.Unwelcome
	if restoring {
		e.restore(l, *lost)
	}
	l.lost, l.owed = nil, l.stillOwed()
	l.block.anyRelease = l.block.anyRelease || l.owed != nil
	if l.mayReturnBare() {
		e.restore(l, l.Terms)
		l.block.anyRelease = true
	}
	if l.held != nil {
		e.upkeep(l)
	} else if l.move.Cause == Preempted && (l.verdict.Reason == InsufficientCapacity || l.verdict.Reason == ProfileExhausted) {
		l.verdict = Verdict{Reason: WasPreempted, Message: preemptedMessage + "; " + l.verdict.Message}
	}
	if l.verdict.Reason != "" || l.held != nil && e.needsUpkeep(l.held) {
		e.wait(l)
	}
	e.announce(l, Change{})
	if restoring && l.held != nil && !l.held.Terms.equal(l.Terms) {
		e.enqueue(l) // its edit was judged without the reservation that it now has
	}
}

// stillOwed returns the terms of a lost binding that granting the request would not
// bring back, because it has been edited since or is refused.
func (l *lsp) stillOwed() *Terms {
	lost := cmp.Or(l.lost, l.owed)
	if lost == nil || l.held != nil || l.Unwelcome || lost.equal(l.Terms) && l.Refusal.Reason == "" {
		return nil
	}
	return lost
}

// mayReturnBare reports whether a protected LSP that lost its path, however long
// ago, is refused for want of two paths. One would bring its traffic back.
func (l *lsp) mayReturnBare() bool {
	return l.held == nil && l.Protection != search.Unprotected &&
		slices.Contains([]Cause{PathBroken, Displaced, Preempted}, l.move.Cause) &&
		slices.Contains([]Reason{NoDisjointPath, SearchLimitReached, InsufficientCapacity, ProfileExhausted}, l.verdict.Reason)
}

// grant binds a new or edited request on its present terms, or says why not.
func (e *Engine) grant(l *lsp) Verdict {
	call, refusal, _ := e.resolve(l, l.Terms)
	// Giving bandwidth back needs no profile and no class.
	if l.held != nil && l.shrinks(l.held.Terms) {
		refusal = Verdict{}
	}
	if refusal.Reason != "" {
		return refusal
	}
	e.arrive(l, &call)
	old := e.lift(l)
	res := e.find(l.Terms, call, old, true)
	if l.lost == nil && e.overpriced(res, old) {
		e.replace(l, old, nil, Move{})
		l.block = blockage{anyRelease: true, call: &call, witness: res.arcs(), priced: res.path}
		return tooDear
	}
	if res == nil {
		res = e.preempt(l.Terms, call, old)
	}
	if res == nil {
		refusal, l.block = e.diagnose(l, &call)
		l.block.anyRelease = l.block.call != nil && (old != nil || e.mayPreempt(l.Setup))
	}
	e.replace(l, old, res, Move{Cause: Edited})
	e.observe(l, &call, res != nil)
	return refusal
}

// restore binds an LSP on the terms that it lost, with or without a backup:
// carrying its traffic comes before protecting it.
func (e *Engine) restore(l *lsp, t Terms) {
	call, _, ok := e.resolve(l, t)
	if !ok {
		return
	}
	bare := t
	bare.Protection, bare.Setup = search.Unprotected, max(t.Setup, l.Highest)
	res := e.find(t, call, nil, false)
	if res == nil {
		res = e.find(bare, call, nil, false)
	}
	if res == nil {
		res = e.preempt(bare, call, nil)
	}
	if res == nil {
		// The reason to give is that of the request, but the release to wait for may be any.
		l.block.anyRelease = l.block.anyRelease || l.block.call != nil && !t.equal(l.Terms)
		return
	}
	res.Terms = t
	e.hold(l, res)
	l.block.anyRelease = true
	if l.Refusal.Reason == "" && t.equal(l.Terms) {
		l.verdict = Verdict{}
	}
}

// upkeep moves a bound LSP off paths that it should leave, and finds it the backup that it is owed.
func (e *Engine) upkeep(l *lsp) {
	if !l.Unwelcome && e.needsUpkeep(l.held) {
		old, why := e.lift(l), Move{Cause: TooDeep}
		if e.drains(old.path) {
			why.Cause = Drained
		}
		e.replace(l, old, e.improve(old), why)
	}
	l.block.draining = e.drains(l.held.arcs())
	l.block.anyRelease = l.block.anyRelease || e.needsUpkeep(l.held)
	if l.held.lacksBackup() && l.verdict.Reason == "" {
		l.verdict = unprotected
	}
}

var unprotected = Verdict{Reason: Unprotected, Message: "the path carries traffic but has no backup; " +
	"one is reserved as soon as it fits, and reoptimizing the topology may move the path to where it has one"}

// improve finds a better reservation than old on the same terms, or nil. The
// path moves only if it is draining, or too deep for its ingress.
func (e *Engine) improve(old *reservation) *reservation {
	t, call := old.Terms, old.call
	if !e.drains(old.path) && !e.tooDeep(&call, old.path) {
		q := e.admitBeside(&call, old)
		if backup := e.backupFor(q, old.path, t.Protection); backup != nil {
			return e.newReservation(t, call, old.Algorithm, old.path, backup)
		}
		return nil
	}
	res := e.find(t, call, old, false)
	if res == nil && t.Protection != search.Unprotected {
		bare := t
		bare.Protection = search.Unprotected
		if res = e.find(bare, call, old, false); res != nil {
			res.Terms = t
		}
	}
	return res
}

// replace books res in place of the lifted old, or puts old back if res is nil.
func (e *Engine) replace(l *lsp, old, res *reservation, why Move) {
	switch {
	case res == nil && old != nil:
		e.hold(l, old)
	case res != nil:
		e.hold(l, res)
		e.freed = append(e.freed, old.arcs()...)
		if old != nil && !slices.Equal(old.path, res.path) {
			l.move = why
		}
	}
}

func (e *Engine) needsUpkeep(res *reservation) bool {
	return e.drains(res.arcs()) || res.lacksBackup() || e.tooDeep(&res.call, res.path) || e.tooDeep(&res.call, res.backup)
}

func (e *Engine) drains(arcs []network.Arc) bool {
	return slices.ContainsFunc(arcs, func(a network.Arc) bool { return e.r.g.State[a] == network.Draining })
}

func (res *reservation) lacksBackup() bool {
	return res.Terms.Protection != search.Unprotected && res.backup == nil
}
