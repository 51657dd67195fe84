package optimize

import (
	"cmp"
	"slices"
)

// order finds steps that lead the Bound LSPs from home to the present placement, and makes that their
// home. If some moves cannot be ordered it says so, and the placement is what the other steps lead to.
func (o *optimizer) order() (steps []Step, complete bool) {
	target := o.snapshot()
	steps, complete = o.walkTo(target)
	for i := range o.LSPs {
		if o.at[i].moved {
			at := o.lift(i)
			o.home[i], at.moved = at.legs, false
			o.putBack(i, at)
		}
	}
	o.budget -= len(steps)
	for i, at := range target {
		if o.LSPs[i].Freedom < Bound && at.legs != nil && (complete || o.mayTake(i, at.legs)) {
			o.putBack(i, at)
		}
	}
	if !complete {
		o.admit(o.waiting(), fewestHops)
	}
	return steps, complete
}

// orderable reports whether order would be complete.
func (o *optimizer) orderable() bool {
	target := o.snapshot()
	_, complete := o.walkTo(target)
	o.restore(target)
	return complete
}

// walkTo lifts all LSPs that are not set up, sends the others home, and moves them to a target step by step.
//
// It takes the moves in the order in which the search made them, which fits if each was made once. A move
// that does not fit waits for a later pass. If LSPs are left that wait for each other, it starts again with
// those first. In the end it lets one of them step aside to a third path, at the cost of a move.
func (o *optimizer) walkTo(target []position) (steps []Step, complete bool) {
	const restarts = 3
	moved := o.movedLSPs()
	slices.SortFunc(moved, func(i, j int) int { return cmp.Compare(target[i].since, target[j].since) })
	o.liftUnbound()
	var stuck []int
	for range restarts {
		for _, i := range moved {
			o.put(i, o.home[i])
		}
		steps, stuck = o.takeSteps(nil, slices.Clone(moved), target)
		if len(stuck) == 0 {
			return steps, true
		}
		moved = slices.Concat(stuck, slices.DeleteFunc(moved, func(i int) bool { return slices.Contains(stuck, i) }))
	}
	for tries := 2 * len(stuck); tries > 0 && len(stuck) > 0 && len(steps)+len(stuck) < o.budget && o.ctx.Err() == nil; tries-- {
		aside, found := o.stepAside(stuck, target)
		if !found {
			break
		}
		steps, stuck = o.takeSteps(append(steps, aside), stuck, target)
	}
	return steps, len(stuck) == 0
}

// takeSteps moves LSPs to their targets until none of the rest fits. It returns the steps, and the rest.
func (o *optimizer) takeSteps(steps []Step, due []int, target []position) ([]Step, []int) {
	for before := len(due) + 1; len(due) < before; {
		before = len(due)
		due = slices.DeleteFunc(due, func(i int) bool {
			was := o.lift(i)
			if !o.mayTake(i, target[i].legs) {
				o.putBack(i, was)
				return false
			}
			o.putBack(i, target[i])
			steps = append(steps, Step{i, target[i].legs})
			return true
		})
	}
	return steps, due
}

// stepAside moves one of some stuck LSPs to legs that hold less of the room that the others lack.
func (o *optimizer) stepAside(stuck []int, target []position) (Step, bool) {
	lacking := make([]float64, len(o.up))
	for _, i := range stuck {
		was := o.lift(i)
		for a, need := range target[i].legs.Loads {
			if need > o.room(&o.LSPs[i], a) {
				lacking[a]++
			}
		}
		o.putBack(i, was)
	}
	cost := lookUp(lacking)
	for _, i := range stuck {
		was := o.lift(i)
		legs := o.cheapest(i, cost, o.roomFor(i))
		if legs != nil && costOf(legs, cost) < costOf(was.legs, cost)-float64(o.LSPs[i].Bandwidth)/2 {
			o.put(i, legs)
			return Step{i, legs}, true
		}
		o.putBack(i, was)
	}
	return Step{}, false
}
