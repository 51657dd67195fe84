package engine

// reoptimization moves bound LSPs to shorter paths, once the queue is empty. That is
// the objective Shortest. For any other, it hands over to an optimization.
//
// A residual solve keeps each class's allocation where its LSPs are, and would
// hold them there. So it runs between two solves: one that disregards the bound
// LSPs, and an ordinary one.
//
// Moves are claimed in batches before they are made. A driver that keeps the claim
// where its successor finds it stays within MaxMoves even if it is interrupted.
type reoptimization struct {
	token         string
	moved         map[ID]bool
	movedBefore   int // by an earlier engine
	todo          []*lsp
	movedAtPass   int
	left, claimed int // the moves that may be made without a new claim, and all those claimed
	started, done bool

	outcome Optimization
	global  *optimization // nil under Shortest
	free    func(ID) bool // nil except in a Preview
}

// claimsPerReoptimization bounds both the claims, and the share of the moves that an interruption wastes.
const claimsPerReoptimization = 8

func (o *reoptimization) pending() bool      { return o != nil && !o.done }
func (o *reoptimization) underWay() bool     { return o.pending() && o.started }
func (o *reoptimization) shortening() bool   { return o.underWay() && o.global == nil }
func (o *reoptimization) isFree(l *lsp) bool { return o.free != nil && o.free(l.ID) }

func (o *reoptimization) countMove(l *lsp) {
	o.moved[l.ID], l.optimized = true, true
	o.left--
}

// movesLeft is what the reoptimization has not spent of Policy.MaxMoves, claimed or not.
func (e *Engine) movesLeft() int {
	return max(0, e.pc.Network().Policy.MaxMoves-e.reopt.claimed+e.reopt.left)
}

// Reoptimize asks for up to Policy.MaxMoves moves. Under Shortest, no LSP moves twice.
func (e *Engine) Reoptimize(token string) {
	e.reopt = &reoptimization{token: token, moved: map[ID]bool{}, movedAtPass: -1}
}

// ResumeReoptimization is Reoptimize for a token that an earlier engine may have
// begun on. All the moves that it claimed count against MaxMoves.
//
// An LSP whose last move bears the token is not passed over, since that move may
// belong to an older reoptimization that used the same token.
func (e *Engine) ResumeReoptimization(token string, claimed int) {
	e.Reoptimize(token)
	e.reopt.claimed = claimed
	for _, l := range e.lsps {
		if l.move == (Move{Reoptimized, token}) && e.reopt.movedBefore < claimed {
			e.reopt.movedBefore++
		}
	}
}

// ClaimDue reports whether the reoptimization is waiting for Claim, and how many
// moves it will then have claimed in all.
func (e *Engine) ClaimDue() (token string, moves int, due bool) {
	o, limit := e.reopt, e.pc.Network().Policy.MaxMoves
	if !o.underWay() || o.left > 0 || o.claimed >= limit {
		return "", 0, false
	}
	return o.token, min(limit, o.claimed+1+(limit-1)/claimsPerReoptimization), true
}

// Claim grants what ClaimDue asks for, if anything.
func (e *Engine) Claim() {
	if _, moves, due := e.ClaimDue(); due {
		e.reopt.left, e.reopt.claimed = moves-e.reopt.claimed, moves
	}
}

// Reoptimized reports on the latest reoptimization, if it has finished.
func (e *Engine) Reoptimized() (token string, moved int, finished bool) {
	if e.reopt == nil || !e.reopt.done {
		return "", 0, false
	}
	return e.reopt.token, e.reopt.movedBefore + len(e.reopt.moved), true
}

// finished reports whether the moves are used up, or a whole pass has moved nothing.
func (o *reoptimization) finished(maxMoves int) bool {
	return o.claimed-o.left >= maxMoves || len(o.todo) == 0 && len(o.moved) == o.movedAtPass
}

// canStep reports whether there is a next step that does not wait for a claim.
func (o *reoptimization) canStep(maxMoves int) bool {
	if o.pending() && o.global != nil {
		return !o.optimizationWaits() && (o.left > 0 || o.claimed >= maxMoves)
	}
	return o.pending() && (!o.started || o.finished(maxMoves) || len(o.todo) == 0 || o.left > 0)
}

// reoptimizeNext takes the next step of a pending reoptimization.
func (e *Engine) reoptimizeNext() {
	switch o := e.reopt; {
	case !o.started:
		e.beginReoptimization()
	case o.global != nil:
		e.optimizeNext()
	case o.finished(e.pc.Network().Policy.MaxMoves):
		o.todo, o.done, e.solveDue = nil, true, true
	case len(o.todo) == 0: // one move can make room for another, so pass again until none moves
		o.todo, o.movedAtPass = e.inOrder(), len(o.moved)
	default:
		e.shorten(o.todo[0])
		o.todo = o.todo[1:]
	}
}

// shorten moves an LSP to the algorithm's present choice, if that is better.
func (e *Engine) shorten(l *lsp) {
	o := e.reopt
	if l.held == nil || l.KeepOnly || o.moved[l.ID] || o.isFree(l) {
		return
	}
	e.unbook(l)
	d := e.pc.Shorten(l.held)
	e.rebind(l, l.binding.Spec, &l.held.Request, d, Move{Reoptimized, o.token})
	if d.Legs != nil {
		o.countMove(l)
		e.decide(l) // the move is reported at once, ahead of whoever takes what it freed
	}
}
