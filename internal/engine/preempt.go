package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// victim is one forward leg of an LSP, with its way back if it has one. Legs can be taken away singly.
type victim struct {
	l     *lsp
	index int
}

func (v victim) leg() pathcomp.Leg   { return v.l.held.Legs[v.index] }
func (v victim) legs() pathcomp.Legs { return v.l.held.Legs.Together(v.index) }
func (v victim) hold() int           { return v.l.binding.Spec.Hold }

func (rs *reservations) mayPreempt(setup int) bool {
	return rs.pc.Network().Policy.Preempt && setup < LowestPriority
}

// preempt finds legs for a request by taking bandwidth from LSPs whose hold priority is
// weaker than its setup priority (RFC 3209, section 4.7.1). It takes nothing unless the request then fits.
func (e *Engine) preempt(r *pathcomp.Request, held *pathcomp.Reservation) pathcomp.Decision {
	d := e.planPreemption(r, held)
	e.preemptFor(r, held, d.Legs)
	return d
}

// preemptFor takes the room that some legs of a request lack.
func (e *Engine) preemptFor(r *pathcomp.Request, held *pathcomp.Reservation, legs pathcomp.Legs) {
	victims, _ := e.victimsOf(r, held, legs)
	e.evict(victims, Preempted)
}

func (rs *reservations) victimsOf(r *pathcomp.Request, held *pathcomp.Reservation, legs pathcomp.Legs) (victims []victim, enough bool) {
	return rs.victims(legs.Arcs(), r.Setup+1, func(a network.Arc) int64 { return rs.pc.Lack(r, held, legs, a) })
}

func (rs *reservations) hasPrey(setup int) bool {
	return rs.mayPreempt(setup) && slices.Max(rs.byHold[setup+1:]) > 0
}

// planPreemption returns the legs that preempt would find. It changes nothing.
func (rs *reservations) planPreemption(r *pathcomp.Request, held *pathcomp.Reservation) pathcomp.Decision {
	if !rs.hasPrey(r.Setup) {
		return pathcomp.Decision{}
	}
	// An arc costs the number of its victims, and a little more the stronger they are.
	d := rs.pc.Displace(r, held, func(a network.Arc) (cost int64, possible bool) {
		victims, enough := rs.victimsOf(r, held, rs.pc.Hop(r, a))
		for _, v := range victims {
			cost += int64(64 + LowestPriority - v.hold())
		}
		return cost, enough
	})
	if d.Legs == nil && r.MaxPaths > 1 {
		return rs.withoutPrey(r.Setup, func() pathcomp.Decision { return rs.pc.Split(r, held) })
	}
	return d
}

// withoutPrey decides as if every LSP that a setup priority may preempt were gone.
func (rs *reservations) withoutPrey(setup int, decide func() pathcomp.Decision) pathcomp.Decision {
	for l := range rs.on(rs.arcsWhere(func(network.Arc) bool { return true })) {
		if l.binding.Spec.Hold > setup {
			rs.pc.Use(&l.held.Request, l.held.Legs, -1)
			defer rs.pc.Use(&l.held.Request, l.held.Legs, +1)
		}
	}
	return decide()
}

// victims picks legs with a hold priority of strongest or weaker whose removal ends
// the shortage on every one of the arcs. It leaves the books as they were.
//
// It takes the weakest first and then spares, strongest first, every leg that
// turns out not to be needed. So no victim could be left in place.
func (rs *reservations) victims(arcs []network.Arc, strongest int, shortage func(network.Arc) int64) (victims []victim, enough bool) {
	book := func(v victim, sign int64) { rs.pc.Use(&v.l.held.Request, v.legs(), sign) }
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
		needed := enough && slices.ContainsFunc(v.legs().Arcs(), wanted)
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
	for l := range rs.holders.of(a) {
		for i, leg := range l.held.Legs.Forward() {
			c := candidate{victim{l, i}, [3]int{-l.binding.Spec.Hold}}
			arcs := c.legs().Arcs()
			if !eligible(c.victim) || !slices.Contains(arcs, a) {
				continue
			}
			if leg.Role == pathcomp.Backup {
				c.tier[1]--
			}
			for _, b := range arcs {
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
			if !slices.Contains(lost[l], i%len(held.Legs.Forward())) {
				left = append(left, leg)
			}
		}
		delete(lost, l)
		e.release(l)
		e.salvage(l, binding, &held.Request, left, cause)
	}
}
