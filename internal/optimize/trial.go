package optimize

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// trial changes the placement, and reports whether there is anything to judge.
func (e *ejection) trial() bool {
	for kicks := 1 + e.random.IntN(3)/2; kicks > 0; kicks-- {
		i, avoid := e.subject()
		if i < 0 || !e.mayMove(i) {
			return false
		}
		from := len(e.journal)
		forced := e.force(i, avoid)
		if !forced {
			return false
		}
		e.answer(from)
	}
	return true
}

// subject draws the LSP that a trial starts with, and an arc that it must leave, if any.
func (e *ejection) subject() (lsp int, avoid network.Arc) {
	if e.aim != balanceAim && len(e.wishful) > 0 && e.random.IntN(4) > 0 {
		i := e.wishful[e.random.IntN(len(e.wishful))]
		if e.aim == delayAim || e.at[i].legs == nil {
			return i, network.NoArc
		}
	}
	if e.aim == balanceAim && (len(e.LSPs) > smallProblem || e.random.IntN(2) == 0) {
		a := e.fullArc()
		return e.holderOf(a), a
	}
	i := e.random.IntN(len(e.LSPs))
	legs := e.at[i].legs
	switch {
	case e.hopeless[i]:
		return -1, network.NoArc
	case legs == nil:
		return i, network.NoArc
	}
	path := legs[e.random.IntN(len(legs))].Path
	return i, path[e.random.IntN(len(path))]
}

// fullArc draws one of the fullest arcs.
func (e *ejection) fullArc() (fullest network.Arc) {
	spread, most := e.random.Float64()*e.random.Float64()*0.05, -1.0
	for a := range network.Arc(len(e.load)) {
		if share := e.share(a); share*(1+spread) > most {
			if share *= 1 + spread*e.random.Float64(); share > most {
				fullest, most = a, share
			}
		}
	}
	return fullest
}

// noisy scatters costs, so that a trial does not always choose the same among paths that cost much the same.
func (e *ejection) noisy(cost arcCost) arcCost {
	seed, spread := e.random.Uint64(), e.random.Float64()
	spread *= spread
	floor := spread * spread * 0.3
	if e.aim == balanceAim {
		floor *= 0.01
	}
	return func(a network.Arc) float64 {
		hash := (seed + uint64(a)) * 0x9e3779b97f4a7c15
		hash = (hash ^ hash>>32) * 0xbf58476d1ce4e5b9
		u := float64(hash>>40) / (1 << 24)
		return cost(a)*(1+spread*u) + floor*u*u
	}
}

// force puts an LSP on its cheapest legs as if it could have any room, and clears its way.
func (e *ejection) force(i int, avoid network.Arc) bool {
	l := &e.LSPs[i]
	was, cost, penalty := e.lift(i), e.noisy(e.costFor(i)), e.random.Float64()
	legs := e.cheapest(i, func(a network.Arc) float64 {
		if lacking := l.Bandwidth - e.room(l, a); lacking > 0 {
			return cost(a) + penalty*penalty*float64(lacking)/float64(max(1, l.Bandwidth))
		}
		return cost(a)
	}, func(a network.Arc) int64 {
		if a == avoid {
			return -1
		}
		return e.mostLoad[a]
	})
	e.putBack(i, was)
	if legs == nil || legs.Equal(was.legs) {
		return false
	}
	if l.Freedom < Bound {
		e.move(i, nil)
	}
	cleared := e.clearWay(i, legs)
	if !cleared {
		return false
	}
	was = e.lift(i)
	possible := e.mayTake(i, legs)
	e.putBack(i, was)
	if possible {
		e.move(i, legs)
	}
	return possible
}

// clearWay makes room for legs. It moves Bound LSPs out of the way, and drops others.
func (e *ejection) clearWay(i int, legs pathcomp.Legs) bool {
	l, held := &e.LSPs[i], e.at[i].legs
	claim := func(sign int64) {
		for _, leg := range legs {
			for _, a := range leg.Path {
				e.open[a] -= sign * max(0, leg.Bandwidth-held.Load(a))
			}
		}
	}
	tries := 24
	for a, need := range legs.Loads {
		for need > e.room(l, a)+held.Load(a) {
			j := e.holderOf(a)
			tries--
			switch {
			case tries < 0:
				return false
			case j < 0 || j == i || !e.mayMove(j):
			case e.LSPs[j].Freedom < Bound:
				e.move(j, nil)
			default:
				claim(+1)
				e.moveOff(j, a)
				claim(-1)
			}
		}
	}
	return true
}

// moveOff has a Bound LSP leave an arc. If it has nowhere to go, a search for more traffic
// may clear a way for it in turn. That is dear, so it is done once in a trial.
func (e *ejection) moveOff(i int, a network.Arc) {
	e.reroute(i, a)
	if e.aim == carryAim && !e.chained && e.at[i].legs.Crosses(a) && e.random.IntN(3) == 0 {
		e.chained = true
		e.force(i, a)
	}
}

// reroute gives an LSP the cheapest legs that have room and avoid an arc, if there are any. Where it is
// now on that arc, it may keep the other arcs that it holds.
func (e *ejection) reroute(i int, avoid network.Arc) {
	l := &e.LSPs[i]
	was := e.lift(i)
	legs := e.cheapest(i, e.noisy(e.costFor(i)), func(a network.Arc) int64 {
		if a == avoid {
			return -1
		}
		return max(e.room(l, a), was.legs.Load(a))
	})
	e.putBack(i, was)
	if legs != nil && !legs.Equal(was.legs) {
		e.move(i, legs)
	}
}

// answer lets other LSPs respond to the changes from a place in the journal on. Those that were dropped look for
// new legs. Then a few take room that was freed, or under Balance leave the arcs that have become fuller.
func (e *ejection) answer(from int) {
	changes := slices.Clone(e.journal[from:])
	for _, k := range e.random.Perm(len(changes)) {
		if i := changes[k].lsp; e.at[i].legs == nil {
			e.reroute(i, network.NoArc)
		}
	}
	if e.aim == balanceAim {
		for answers := e.random.IntN(4); answers > 0; answers-- {
			a := e.fullArc()
			i := e.holderOf(a)
			if i >= 0 && e.mayMove(i) {
				e.reroute(i, a)
			}
		}
		return
	}
	for _, c := range changes {
		if c.was.legs != nil && e.at[c.lsp].legs == nil && e.random.IntN(4) == 0 && !slices.Contains(e.wishful, c.lsp) {
			e.noteWish(c.lsp, c.was.legs)
		}
		for a := range c.was.legs.Loads {
			e.offer(a)
		}
	}
}

// offer lets a few of the LSPs that would like an arc take it, if it now has room for them.
func (e *ejection) offer(a network.Arc) {
	const draws, searches = 12, 2
	list, left := e.suitors[a], searches
	for k := 0; k < min(draws, 2*len(list)) && left > 0; k++ {
		i := int(list[e.random.IntN(len(list))])
		l, legs := &e.LSPs[i], e.at[i].legs
		if e.room(l, a) >= l.Bandwidth && e.mayMove(i) && (legs == nil || e.aim == delayAim && !legs.Crosses(a)) {
			left--
			e.reroute(i, network.NoArc)
		}
	}
}
