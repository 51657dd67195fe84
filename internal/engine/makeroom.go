package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// makeRoom finds legs for an LSP that is off the books by moving others out of its way, as far
// as the policy allows. It moves nothing unless the request then fits.
func (e *Engine) makeRoom(l *lsp, r *pathcomp.Request) pathcomp.Decision {
	if e.pc.Network().Policy.MakeRoom == 0 {
		return pathcomp.Decision{}
	}
	owners, lists := map[*pathcomp.Reservation]*lsp{}, map[network.Arc][]*pathcomp.Reservation{}
	moves, d := e.pc.MakeRoom(r, l.held, l.lost == nil, func(a network.Arc) []*pathcomp.Reservation {
		if _, listed := lists[a]; !listed {
			lists[a] = nil
			for _, other := range e.movable(a, max(r.Setup, l.BestSetup)) {
				owners[other.held], lists[a] = other, append(lists[a], other.held)
			}
		}
		return lists[a]
	})
	for _, m := range moves {
		other := owners[m.Of]
		e.unbook(other)
		e.rebind(other, other.binding.Spec, &m.Of.Request, m.Decision, Move{Cause: MadeRoom})
		other.refusal = pathcomp.Refusal{}
		e.report(other, Outcome{MakesRoom: true})
	}
	l.needsRoom = d.Legs == nil
	return d
}

// movable lists the LSPs on an arc that a request of some setup priority may move, the weakest and
// youngest first. They are bound just as they ask, and hold no more strongly than it sets up.
func (e *Engine) movable(a network.Arc, setup int) (list []*lsp) {
	for l := range e.holders.of(a) {
		if l.Hold >= setup && l.hasSpec() && l.Denied.Reason == "" && !l.KeepOnly && !e.pc.NeedsMending(l.held) {
			list = append(list, l)
		}
	}
	slices.SortFunc(list, func(x, y *lsp) int {
		if x.Hold != y.Hold {
			return y.Hold - x.Hold
		}
		return byAge(y, x)
	})
	return list
}

// secondLooks are further attempts to make room for the waiting requests. A release on any arc may open a
// detour that one of them needs. An attempt is dear, so they are made in rounds, and only while the queue is empty.
type secondLooks struct {
	waiters tickets // all that room could not be made for
	round   tickets // those of them that are still to be tried, by priority
	due     bool    // something has been freed since the round began
}

func (s *secondLooks) pending() bool { return s.due || len(s.round) > 0 }

// noteRelease calls for another round, if anyone is waiting for one.
func (s *secondLooks) noteRelease() { s.due = len(s.waiters) > 0 }

// lookAgain takes the next step of a round, or begins one.
func (e *Engine) lookAgain() {
	s := &e.waiting.secondLooks
	if len(s.round) == 0 {
		s.waiters = slices.DeleteFunc(s.waiters, (*ticket).void)
		s.round, s.due = slices.Clone(s.waiters), false
		slices.SortFunc(s.round, func(x, y *ticket) int { return byPriority(x.l, y.l) })
		return
	}
	next := s.round[0]
	s.round = s.round[1:]
	if !next.void() {
		e.decide(next.l)
	}
}
