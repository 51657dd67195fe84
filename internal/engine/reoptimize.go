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
}

// claimsPerReoptimization bounds both the claims, and the share of the moves that an interruption wastes.
const claimsPerReoptimization = 8

func (o *reoptimization) pending() bool  { return o != nil && !o.done }
func (o *reoptimization) underWay() bool { return o.pending() && o.started }

// Reoptimize asks for up to Policy.MaxMoves moves. No LSP moves twice.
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
	o, limit := e.reopt, e.r.net.Policy.MaxMoves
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

// reoptimizeNext takes the next step of a pending reoptimization, or reports that it needs a claim first.
func (e *Engine) reoptimizeNext() bool {
	o := e.reopt
	switch {
	case !o.started:
		o.started, e.solveDue = true, true
	case o.claimed-o.left >= e.r.net.Policy.MaxMoves || len(o.todo) == 0 && len(o.moved) == o.movedAtPass:
		o.todo, o.done, e.solveDue = nil, true, true
	case len(o.todo) == 0: // one move can make room for another, so pass again until none moves
		o.todo, o.movedAtPass = e.inOrder(), len(o.moved)
	case o.left == 0:
		return false
	default:
		l, why := o.todo[0], Move{Reoptimized, o.token}
		o.todo = o.todo[1:]
		if l.held != nil && !l.Unwelcome && !o.moved[l.ID] && e.shorten(l, why) {
			o.moved[l.ID] = true
			o.left--
		}
	}
	return true
}

// shorten moves an LSP to the algorithm's present choice, if that is shorter or
// gives it the sound backup that it lacks.
func (e *Engine) shorten(l *lsp, why Move) bool {
	old := e.lift(l)
	res := e.find(old.Terms, old.call, old, false)
	if res != nil && (slices.Equal(res.path, old.path) || !e.needsUpkeep(old) && !routing.Shorter(e.r.scheme().Scheme, e.r.g, res.path, old.path)) {
		res = nil
	}
	e.replace(l, old, res, why)
	if res != nil {
		// The move is announced at once, ahead of whoever takes what it freed.
		e.unqueue(l)
		e.attend(l)
	}
	return res != nil
}
