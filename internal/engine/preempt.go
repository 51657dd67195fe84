package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// victim is one leg of an LSP. Legs can be taken away singly.
type victim struct {
	l     *lsp
	index int
}

func (v victim) leg() pathcomp.Leg { return v.l.held.Legs[v.index] }
func (v victim) hold() int         { return v.l.binding.Spec.Hold }

func (rs *reservations) mayPreempt(setup int) bool {
	return rs.pc.Network().Policy.Preempt && setup < LowestPriority
}

// preempt finds legs for a request by taking bandwidth from LSPs whose hold priority is
// weaker than its setup priority (RFC 3209, section 4.7.1). It takes nothing unless the request then fits.
func (e *Engine) preempt(r *pathcomp.Request, held *pathcomp.Reservation) pathcomp.Decision {
	d := e.planPreemption(r, held)
	victims, _ := e.victims(d.Legs.Arcs(), r.Setup+1, func(a network.Arc) int64 { return e.pc.Shortage(r, held, a) })
	e.evict(victims, Preempted)
	return d
}

// planPreemption returns the legs that preempt would find. It changes nothing.
func (rs *reservations) planPreemption(r *pathcomp.Request, held *pathcomp.Reservation) pathcomp.Decision {
	if !rs.mayPreempt(r.Setup) || slices.Max(rs.byHold[r.Setup+1:]) == 0 {
		return pathcomp.Decision{}
	}
	shortage := func(a network.Arc) int64 { return rs.pc.Shortage(r, held, a) }
	// An arc costs the number of its victims, and a little more the stronger they are.
	return rs.pc.Displace(r, held, func(a network.Arc) (cost int64, possible bool) {
		victims, enough := rs.victims([]network.Arc{a}, r.Setup+1, shortage)
		for _, v := range victims {
			cost += int64(64 + LowestPriority - v.hold())
		}
		return cost, enough
	})
}

// victims picks legs with a hold priority of strongest or weaker whose removal ends
// the shortage on every one of the arcs. It leaves the books as they were.
//
// It takes the weakest first and then spares, strongest first, every leg that
// turns out not to be needed. So no victim could be left in place.
func (rs *reservations) victims(arcs []network.Arc, strongest int, shortage func(network.Arc) int64) (victims []victim, enough bool) {
	book := func(v victim, sign int64) { rs.pc.Books.Use(&v.l.held.Demand, v.leg().Path, sign*v.leg().Bandwidth) }
	short := func(a network.Arc) bool { return shortage(a) > 0 }
	wanted := func(a network.Arc) bool { return slices.Contains(arcs, a) && short(a) }
	taken := map[victim]bool{}
	for _, a := range arcs {
		if !short(a) {
			continue
		}
		candidates := rs.candidates(a, func(v victim) bool { return v.hold() >= strongest && !taken[v] }, wanted)
		for len(candidates) > 0 && short(a) {
			i := bestFit(candidates, shortage(a))
			v := candidates[i].victim
			copy(candidates[1:], candidates[:i])
			candidates, victims, taken[v] = candidates[1:], append(victims, v), true
			book(v, -1)
		}
	}
	enough = !slices.ContainsFunc(arcs, short)
	slices.Reverse(victims)
	slices.SortStableFunc(victims, func(a, b victim) int { return a.hold() - b.hold() })
	victims = slices.DeleteFunc(victims, func(v victim) bool {
		book(v, +1)
		needed := enough && slices.ContainsFunc(v.leg().Path, wanted)
		if needed {
			book(v, -1)
		}
		return !needed
	})
	for _, v := range victims {
		book(v, +1)
	}
	return victims, enough
}

type candidate struct {
	victim
	// tier orders by weakest priority, then backups before other legs, then most arcs relieved.
	tier [3]int
}

// candidates lists the eligible legs on an arc by tier, then largest and youngest first.
func (rs *reservations) candidates(a network.Arc, eligible func(victim) bool, wanted func(network.Arc) bool) (list []candidate) {
	for l := range rs.holders[a] {
		for i, leg := range l.held.Legs {
			c := candidate{victim{l, i}, [3]int{-l.binding.Spec.Hold}}
			if !eligible(c.victim) || !slices.Contains(leg.Path, a) {
				continue
			}
			if leg.Role == pathcomp.Backup {
				c.tier[1]--
			}
			for _, b := range leg.Path {
				if wanted(b) {
					c.tier[2]--
				}
			}
			list = append(list, c)
		}
	}
	slices.SortFunc(list, func(a, b candidate) int {
		if order := cmp.Or(slices.Compare(a.tier[:], b.tier[:]), cmp.Compare(b.leg().Bandwidth, a.leg().Bandwidth)); order != 0 {
			return order
		}
		return cmp.Or(byAge(b.l, a.l), b.index-a.index)
	})
	return list
}

// bestFit picks, from the first tier, the smallest leg that ends the shortage alone, else the largest.
func bestFit(list []candidate, shortage int64) (best int) {
	for i := 1; i < len(list) && list[i].tier == list[0].tier && list[i].leg().Bandwidth >= shortage; i++ {
		if list[i].leg().Bandwidth < list[best].leg().Bandwidth {
			best = i
		}
	}
	return best
}

// evict takes the victims away from their LSPs.
func (e *Engine) evict(victims []victim, cause Cause) {
	lost := map[*lsp][]int{}
	for _, v := range victims {
		lost[v.l] = append(lost[v.l], v.index)
	}
	for _, v := range victims {
		l, held, binding := v.l, v.l.held, v.l.binding
		if lost[l] == nil {
			continue
		}
		var left pathcomp.Legs
		for i, leg := range held.Legs {
			if !slices.Contains(lost[l], i) {
				left = append(left, leg)
			}
		}
		delete(lost, l)
		e.release(l)
		e.salvage(l, binding, &held.Request, left, cause)
	}
}
