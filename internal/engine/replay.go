package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// Adopt adds a request along with what an earlier engine made of it. Recording
// a known binding is not choosing one, so the admission has no say.
//
// Adopt the trusted bindings first and call Shed. A binding that is not trusted
// is kept only if its working path fits in what they leave, and its backup likewise.
func (e *Engine) Adopt(req Request, was Outcome, trusted bool) {
	e.Delete(req.ID)
	l := &lsp{Request: req, move: was.Move, refusal: was.Refusal}
	e.lsps[req.ID], l.vetted = l, vettedBefore(&req, &was)
	e.joinRoster(l)
	if was.Binding != nil {
		e.solveDue, l.refusal = true, pathcomp.Refusal{}
		e.carryOver(l, was.Binding, trusted)
	} else {
		l.lost = was.Lost
		e.countRefused(l)
	}
	e.noteHolding(l)
	e.queue.add(l)
}

// vettedBefore returns the excluded names that an earlier engine must have found in the topology.
func vettedBefore(req *Request, was *Outcome) *pathcomp.Exclusion {
	unvetted := []pathcomp.Reason{
		"", pathcomp.UnknownNode, pathcomp.UnknownLink, pathcomp.InvalidSpec, pathcomp.Forbidden,
		pathcomp.Terminating, pathcomp.TopologyNotFound, pathcomp.TopologyInvalid,
	}
	switch {
	case was.Generation == req.Generation && !slices.Contains(unvetted, was.Refusal.Reason):
		return req.Exclude
	case was.Binding != nil:
		return was.Binding.Spec.Exclude
	case was.Lost != nil:
		return was.Lost.Exclude
	}
	return nil
}

// countRefused tells the admission, if it wants to know, of a request that an earlier engine had no room for.
func (e *Engine) countRefused(l *lsp) {
	why := l.refusal.Reason
	if !e.pc.Books.Kind.CountsRefused || l.Denied.Reason != "" || why != pathcomp.ProfileExhausted && why != pathcomp.InsufficientCapacity {
		return
	}
	if r, refusal := e.resolve(l, l.Spec); refusal.Reason == "" {
		e.arrive(l, r)
	}
}

// Unsettled lists the requests that are not simply bound as they ask: those whose
// status an earlier engine may have been about to change.
func (e *Engine) Unsettled() []ID {
	var ids []ID
	for _, l := range e.inOrder() {
		if !l.hasSpec() || l.Denied.Reason != "" || e.pc.NeedsMending(l.held) {
			ids = append(ids, l.ID)
		}
	}
	return ids
}
