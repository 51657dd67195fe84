package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Adopt adds a request along with what an earlier engine made of it. Recording
// a known binding is not choosing one: admission has no say.
//
// Adopt the trusted bindings first and call Shed. A binding that is not trusted
// is kept only if its path fits in what they leave, and its backup likewise.
func (e *Engine) Adopt(req Request, was Outcome, trusted bool) {
	e.Delete(req.ID)
	l := &lsp{Request: req, move: was.Move, verdict: was.Verdict}
	e.lsps[req.ID] = l
	if b := was.Binding; b != nil {
		e.solveDue = true
		e.carryOver(l, b, trusted)
	} else {
		l.owed = was.Lost
		e.recallRefusal(l)
	}
	e.enqueue(l)
}

func (e *Engine) hasRoom(p network.Path, bandwidth int64) bool {
	return !slices.ContainsFunc(p, func(a network.Arc) bool { return e.r.g.Capacity[a]-e.r.Used()[a] < bandwidth })
}

// carryOver books as much of a binding as the present network still supports.
func (e *Engine) carryOver(l *lsp, b *Binding, trusted bool) {
	g := e.r.g
	call, _, _ := e.resolve(l, b.Terms)
	sound := func(r *Route) network.Path {
		if p := r.Resolve(g); p != nil && call.Keeps(g, p) {
			return p
		}
		return nil
	}
	res := &reservation{b, call, sound(b.Path), sound(b.Backup)}
	fits := func(p network.Path) bool { return trusted || e.hasRoom(p, b.Terms.Bandwidth) }
	if b.Terms.Protection == search.Unprotected || !search.AreDisjoint(g, res.path, res.backup, b.Terms.Protection) || !fits(res.backup) {
		res.backup = nil
	}
	switch {
	case !fits(res.path):
		l.move = Move{Cause: InvalidStatus}
		return
	case res.path == nil || b.Backup != nil && res.backup == nil:
		e.salvage(l, res, PathBroken)
		return
	case b.Class != e.className(&call) || b.Path.Delay != g.PathDelay(res.path) || b.Backup != nil && b.Backup.Delay != g.PathDelay(res.backup):
		res = e.newReservation(b.Terms, call, b.Algorithm, res.path, res.backup)
		e.enqueue(l)
	case e.needsUpkeep(res):
		e.enqueue(l)
	}
	e.hold(l, res)
	e.arrive(l, &call)
	e.observe(l, &call, true)
}

const preemptedMessage = "a request with a higher priority took the LSP's bandwidth"

// salvage books what is left of a reservation that is off the books and has lost
// its path, its backup or both, and queues the LSP for repair.
func (e *Engine) salvage(l *lsp, left *reservation, cause Cause) {
	if left.path == nil {
		left.path, left.backup, l.move = left.backup, nil, Move{Cause: cause}
		if left.path != nil && cause == PathBroken {
			l.move.Cause = Failover
		}
	}
	l.block = blockage{}
	switch {
	case left.path != nil:
		e.hold(l, e.newReservation(left.Terms, left.call, left.Algorithm, left.path, nil))
		l.verdict = unprotected
	case cause == Preempted:
		l.lost, l.verdict = &left.Terms, Verdict{Reason: WasPreempted, Message: preemptedMessage}
	default:
		l.lost, l.verdict = &left.Terms, Verdict{Reason: Restoring, Message: "the LSP lost its path, and another is being sought"}
	}
	e.announce(l, Change{Interim: l.held == nil, Evicted: cause != PathBroken})
	e.enqueue(l)
}

// Shed displaces as little as it can from arcs that hold more than their capacity.
func (e *Engine) Shed() {
	excess := func(a network.Arc) int64 { return e.r.Used()[a] - e.r.g.Capacity[a] }
	var over []network.Arc
	for a := range network.Arc(e.r.g.NumArcs()) {
		if excess(a) > 0 {
			over = append(over, a)
		}
	}
	victims, _ := e.victims(over, 0, excess)
	e.evict(victims, Displaced)
}

// Unsettled lists the requests that are not simply bound as they ask: those whose
// status an earlier engine may have been about to change.
func (e *Engine) Unsettled() []ID {
	var ids []ID
	for _, l := range e.inOrder() {
		if l.held == nil || l.Refusal.Reason != "" || !l.held.Terms.equal(l.Terms) || e.needsUpkeep(l.held) {
			ids = append(ids, l.ID)
		}
	}
	return ids
}
