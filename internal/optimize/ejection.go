package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// aim is what an ejection search tries to improve. It never makes any part of the score worse for a lesser one.
type aim uint8

const (
	carryAim aim = iota
	balanceAim
	delayAim
)

// smallProblem is the most LSPs for which a search goes on after the gap has closed, to break ties,
// and checks at every gain that the moves can be ordered.
const smallProblem = 24

// defaultTrials stands in for Problem.Trials, and maxTrials is the most trials of one search.
const (
	defaultTrials = 3000
	maxTrials     = 60000
)

// ejection is a randomized search by ejection chains. Each trial forces an LSP onto new legs, clears its way
// by moving or dropping others, and lets a few more LSPs answer. It is undone if the score has got worse.
// Bound LSPs move only into room that is free, so each trial can be carried out make-before-break.
type ejection struct {
	*optimizer
	aim aim
	// Either cost or potential gives the costs of the arcs.
	cost      arcCost
	potential *exponentialCosts
	// enough is the carried bandwidth at which a search for more ends.
	enough float64

	// By arc, the LSPs that have been on it, and those that would like to be. Entries may be out of date.
	holders, suitors [][]int32
	wishful          []int // the LSPs that are not on their cheapest legs
	journal          []change
	chained          bool // the trial has cleared a way for an LSP that was itself in the way
}

type change struct {
	lsp int
	was position
}

// eject runs an ejection search, and ends on the best placement that it has seen.
//
// While moves are scarce, a trial must gain a threshold for each move that it adds. The threshold halves as the
// trials that meet it run out, so that the budget goes to those that help most.
func (o *optimizer) eject(e ejection) {
	const batch = 200
	e.optimizer = o
	small, now := len(o.LSPs) <= smallProblem, o.score()
	if !small && e.done() || o.finished() {
		return
	}
	e.index()
	var b best
	b.consider(o.placement)
	threshold := math.Inf(1)
	for trials, gainedAt := 0, 0; trials < maxTrials && trials-gainedAt < cmp.Or(o.Trials, defaultTrials); trials += batch {
		began, refused, added := now, 0.0, false
		for range batch {
			if o.ctx.Err() != nil {
				break
			}
			e.journal, e.chained = e.journal[:0], false
			changed := e.trial()
			if !changed {
				e.undo()
				continue
			}
			next := o.score()
			gain, moves := next.gainOver(&now), float64(next.moves-now.moves)
			switch {
			case gain < 0 || next.moves > o.budget:
				e.undo()
			case moves > 0 && gain < threshold*moves && !small:
				refused = max(refused, gain/moves)
				e.undo()
			case small && next.beats(&b.score) && !o.orderable():
				e.undo()
			default:
				now, added = next, added || moves > 0
				if small {
					b.consider(o.placement)
				}
			}
		}
		if !added && refused > 0 {
			threshold = min(threshold, refused) / 2
		}
		if now.gainOver(&began) > goodEnough/50 {
			gainedAt = trials + batch
		}
		b.consider(o.placement)
		if !small && e.done() || o.finished() {
			break
		}
	}
	o.restore(b.at)
}

func (e *ejection) done() bool {
	if e.aim == carryAim {
		return e.totalCarried() >= e.enough
	}
	return e.closeToLimit()
}

// index finds who holds each arc, and who would take it if there were room.
func (e *ejection) index() {
	e.holders, e.suitors = make([][]int32, len(e.up)), make([][]int32, len(e.up))
	for i := range e.LSPs {
		if e.LSPs[i].Freedom == Pinned || e.hopeless[i] || e.ctx.Err() != nil {
			continue
		}
		e.noteHolder(i)
		if e.aim == balanceAim || e.aim == carryAim && e.at[i].legs != nil {
			continue
		}
		was, cost := e.lift(i), e.costFor(i)
		wish := e.cheapest(i, cost, e.emptyNetwork)
		e.putBack(i, was)
		if was.legs == nil || costOf(wish, cost) < costOf(was.legs, cost)*(1-1e-9) {
			e.noteWish(i, wish)
		}
	}
}

func (e *ejection) noteHolder(i int) {
	for a := range e.at[i].legs.Loads {
		e.holders[a] = append(e.holders[a], int32(i))
	}
}

func (e *ejection) noteWish(i int, wish pathcomp.Legs) {
	e.wishful = append(e.wishful, i)
	for a := range wish.Loads {
		e.suitors[a] = append(e.suitors[a], int32(i))
	}
}

func (e *ejection) costFor(i int) arcCost {
	if e.potential != nil {
		return e.potential.adding(e.LSPs[i].Bandwidth)
	}
	return e.cost
}

// holderOf draws one of the LSPs on an arc, or returns -1 if there is none.
func (e *ejection) holderOf(a network.Arc) int {
	for list := &e.holders[a]; len(*list) > 0; {
		k := e.random.IntN(len(*list))
		switch i := int((*list)[k]); {
		case e.at[i].legs.Crosses(a):
			return i
		case !e.wasOn(i, a): // the entry is out of date
			(*list)[k] = (*list)[len(*list)-1]
			*list = (*list)[:len(*list)-1]
		case e.random.IntN(8) == 0: // perhaps no entry is on the arc now
			return -1
		}
	}
	return -1
}

// wasOn reports whether undoing the trial might bring an LSP back to an arc.
func (e *ejection) wasOn(i int, a network.Arc) bool {
	return slices.ContainsFunc(e.journal, func(c change) bool { return c.lsp == i && c.was.legs.Crosses(a) })
}

// move is put, with a record for undo.
func (e *ejection) move(i int, legs pathcomp.Legs) {
	was := e.at[i]
	e.journal = append(e.journal, change{i, was})
	e.put(i, legs)
	for a := range legs.Loads {
		if !was.legs.Crosses(a) {
			e.holders[a] = append(e.holders[a], int32(i))
		}
	}
}

func (e *ejection) undo() {
	for _, c := range slices.Backward(e.journal) {
		for a := range e.at[c.lsp].legs.Loads {
			if list := e.holders[a]; !c.was.legs.Crosses(a) && len(list) > 0 && list[len(list)-1] == int32(c.lsp) {
				e.holders[a] = list[:len(list)-1]
			}
		}
		e.putBack(c.lsp, c.was)
	}
}
