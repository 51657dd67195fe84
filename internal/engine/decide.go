package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

const preemptedMessage = "a request with a higher priority took the LSP's bandwidth"

var unprotected = pathcomp.Refusal{Reason: pathcomp.Unprotected, Message: "the path carries traffic but has no backup; " +
	"one is reserved as soon as it fits, and reoptimizing the topology may move the path to where it has one"}

// decide brings an LSP as near to its request as the network allows.
func (e *Engine) decide(l *lsp) {
	e.queue.remove(l)
	l.refusal, l.waits = l.Denied, waits{}

	e.makeWhole(l) // 1. Replace the shares that it has lost, or let the others go.
	wasLost := l.lost != nil
	e.grant(l)   // 2. Give it what it asks for, unless it has that.
	e.restore(l) // 3. Failing that, give it back what it lost.
	e.mend(l)    // 4. Move what it holds to where it should be, and find it a backup.
	e.wait(l)    // 5. If it still lacks something, have it woken when that may change.

	e.report(l, Outcome{Draining: e.isDraining(l)})
	if wasLost && l.held != nil && !l.hasSpec() {
		e.queue.add(l) // its edit was judged without the reservation that it now has
	}
}

func (e *Engine) isDraining(l *lsp) bool {
	return l.held != nil && e.pc.Network().Graph.Crosses(l.held.Legs.Arcs(), network.Draining)
}

// hasSpec reports whether the LSP is bound on the Spec that it now asks for.
func (l *lsp) hasSpec() bool { return l.held != nil && l.binding.Spec.equal(l.Spec) }

// change says why the LSP asks for something other than it holds.
func (l *lsp) change() Cause {
	if l.Measured && l.held != nil && l.binding.Spec.shrinks(l.Spec) {
		return Resized
	}
	return Edited
}

// unmet opens the refusal of each kind of change.
var unmet = map[Cause]string{
	Edited:  "the edit does not fit, so the old reservation stands: ",
	Resized: "the growth that its traffic calls for does not fit, so the old reservation stands: ",
}

// grant binds a new or edited request, or records why it cannot.
func (e *Engine) grant(l *lsp) {
	if l.Denied.Reason != "" || l.hasSpec() {
		l.refusal = cmp.Or(l.Denied, e.groupFault(l))
		return
	}
	r, refusal := e.vet(l)
	// Giving bandwidth back needs no profile and no class.
	if refusal.Reason == "" || l.held != nil && l.shrinks(l.binding.Spec) {
		refusal = e.place(l, r)
	}
	if refusal.Reason != "" && l.held != nil {
		refusal.Message = unmet[l.change()] + refusal.Message
	}
	l.refusal = refusal
}

// place finds a request its legs, by moving or preempting others if need be, and binds it make-before-break.
func (e *Engine) place(l *lsp, r *pathcomp.Request) (refusal pathcomp.Refusal) {
	e.arrive(l, r)
	e.unbook(l)
	d := e.pc.Compute(r, l.held)
	d.TooDear = d.TooDear && !l.urgent // an LSP that has just lost its path is not put to the price
	if d.Legs == nil {
		d = e.regroup(l, r)
	}
	if d.Legs == nil || d.TooDear {
		if cleared := e.makeRoom(l, r); cleared.Legs != nil {
			d = cleared
		}
	}
	if gaveUp := d.GaveUp; d.Legs == nil {
		d = e.preempt(r, l.held)
		d.GaveUp = gaveUp
	}
	if d.Legs == nil || d.TooDear {
		refusal, l.blockage = e.pc.Diagnose(r, d)
		// A blockage does not allow for what the request holds or may preempt, nor for the moves of its group.
		l.anyRelease = l.blockage != nil && (d.TooDear || l.held != nil || e.mayPreempt(l.Setup) || l.Group.Name != "")
		e.book(l)
		return refusal
	}
	e.rebind(l, l.Spec, r, d, Move{Cause: l.change()})
	e.countGranted(l, r)
	return refusal
}

// restore binds an LSP that has lost its path, although its request as it stands could not be granted.
func (e *Engine) restore(l *lsp) {
	if l.lost != nil && !l.KeepOnly {
		e.restoreTo(l, *l.lost)
	}
	l.lost, l.urgent = l.owed(), false
	if l.mayReturnWithLess() {
		e.restoreTo(l, l.Spec)
		l.anyRelease = true
	}
	l.anyRelease = l.anyRelease || l.lost != nil
	lacksRoom := l.refusal.Reason == pathcomp.InsufficientCapacity || l.refusal.Reason == pathcomp.ProfileExhausted
	if l.held == nil && l.move.Cause == Preempted && lacksRoom {
		l.refusal = pathcomp.Refusal{Reason: pathcomp.Preempted, Message: preemptedMessage + "; " + l.refusal.Message}
	}
}

// restoreTo binds an LSP on a spec, with or without a backup, apart from its group or not, and whatever the price.
func (e *Engine) restoreTo(l *lsp, spec Spec) {
	r, _ := e.resolve(l, spec)
	if r == nil {
		return
	}
	d := e.pc.Restore(r, nil)
	bare := r.Unprotected()
	bare.Setup = max(spec.Setup, l.BestSetup)
	if d.Legs == nil {
		d = e.makeRoom(l, bare)
	}
	if d.Legs == nil {
		d = e.preempt(bare, nil)
	}
	if d.Legs == nil && r.Group.Name != "" {
		d = e.preempt(bare.Alone(), nil)
	}
	if d.Legs == nil {
		return
	}
	e.bind(l, spec, r, d)
	l.anyRelease = true
	if l.Denied.Reason == "" && l.hasSpec() {
		l.refusal = pathcomp.Refusal{}
	}
}

// owed returns the Spec of a lost binding that granting the request would not
// bring back, because the request has been edited since or is denied.
func (l *lsp) owed() *Spec {
	if l.lost == nil || l.KeepOnly || l.lost.equal(l.Spec) && l.Denied.Reason == "" {
		return nil
	}
	return l.lost
}

// mayReturnWithLess reports whether an LSP that lost its path, however long ago, may be refused for
// want of a backup or of a path apart from its group. Any one path would bring its traffic back.
func (l *lsp) mayReturnWithLess() bool {
	lacking := []pathcomp.Reason{pathcomp.NoDisjointPath, pathcomp.SearchLimitReached, pathcomp.InsufficientCapacity, pathcomp.ProfileExhausted}
	return l.held == nil && (l.Protection != search.Unprotected || l.Group.Name != "") &&
		slices.Contains([]Cause{PathBroken, Displaced, Preempted}, l.move.Cause) && slices.Contains(lacking, l.refusal.Reason)
}

// mend moves a bound LSP off paths that it should leave, and finds it the backup that it is owed.
func (e *Engine) mend(l *lsp) {
	if l.held == nil || !e.pc.NeedsMending(l.held) {
		return
	}
	if !l.KeepOnly {
		e.improve(l, func() pathcomp.Decision { return e.pc.Mend(l.held) })
		if l.held.Group.Name != "" && e.pc.Misplaced(l.held) {
			e.improve(l, func() pathcomp.Decision { return e.regroup(l, l.held.AsProtected()) })
		}
	}
	l.unmended = e.pc.NeedsMending(l.held)
	l.refusal = cmp.Or(l.refusal, e.pc.Shortfall(l.held))
	if l.held.LacksBackup() && l.refusal.Reason == "" {
		l.refusal = unprotected
	}
}

// improve gives a bound LSP the legs, if any, that find comes up with while it is off the books.
func (e *Engine) improve(l *lsp, find func() pathcomp.Decision) {
	why, before := Move{Cause: TooDeep}, l.held
	switch {
	case e.pc.Network().Graph.Crosses(slices.Concat(l.held.Legs.Paths(pathcomp.Working)...), network.Draining):
		why.Cause = Drained
	case e.pc.Clashes(l.held):
		why.Cause = Separated
	case e.pc.BypassesVia(l.held):
		why.Cause = Reverted
	}
	e.unbook(l)
	e.rebind(l, l.binding.Spec, &l.held.Request, find(), why)
	if !l.held.Legs.SameWorkingPaths(before.Legs) && before.LacksBackup() && l.held.LacksBackup() {
		e.improve(l, func() pathcomp.Decision { return e.pc.Mend(l.held) }) // its new path may leave room for one
	}
}

// arrive tells the admission of a request, once however often it is tried.
func (e *Engine) arrive(l *lsp, r *pathcomp.Request) {
	if !l.arrived {
		l.arrived = true
		e.pc.Arrive(r)
		e.solveDue = e.solveDue || e.pc.Books.SolveDue()
	}
}

// countGranted tells the admission, once, that a request got its bandwidth.
func (e *Engine) countGranted(l *lsp, r *pathcomp.Request) {
	if !l.granted {
		l.granted = true
		for d := range r.Demands {
			e.pc.Books.Grant(d)
		}
	}
}
