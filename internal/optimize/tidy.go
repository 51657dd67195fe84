package optimize

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// tidy takes back the moves that the objective does not need, shortens the paths that are new in any case,
// and fills the room that this frees. It never makes the score worse.
func (o *optimizer) tidy() {
	const maxPasses = 3
	for pass, changed := 0, true; changed && pass < maxPasses; pass++ {
		o.holdFullest()
		before := o.sums
		o.sendHome()
		o.shorten()
		o.liftCeilings()
		o.admit(o.waiting(), fewestHops)
		changed = o.sums != before
	}
}

// holdFullest sets ceilings that keep the fullest arcs from rising, and all others from joining them.
func (o *optimizer) holdFullest() {
	if o.Objective != Balance {
		return
	}
	last := o.score().fullest[fullestCounted-1]
	for a := range network.Arc(len(o.load)) {
		o.ceiling[a] = max(o.load[a], o.loadAt(a, last))
	}
}

// sendHome tries the smallest LSPs first, since more of them fit.
func (o *optimizer) sendHome() {
	moved := o.movedLSPs()
	slices.SortStableFunc(moved, func(i, j int) int { return cmp.Compare(o.LSPs[i].Bandwidth, o.LSPs[j].Bandwidth) })
	for _, i := range moved {
		was := o.lift(i)
		if o.noSlower(o.home[i], was.legs) && o.mayTake(i, o.home[i]) {
			o.put(i, o.home[i])
		} else {
			o.putBack(i, was)
		}
	}
}

func (o *optimizer) shorten() {
	var fanout search.Fanout
	hop := slices.Repeat([]int64{1}, len(o.up))
	for ingress, group := range o.byIngress {
		if len(group) > 0 {
			fanout.Grow(o.Graph, network.Node(ingress), o.up, hop)
		}
		for _, i := range group {
			l, at := &o.LSPs[i], o.at[i]
			if at.legs == nil || l.Freedom >= Bound && !at.moved || o.ctx.Err() != nil {
				continue
			}
			if fewest, _ := fanout.Distance(l.Egress); len(at.legs) == 1 && len(at.legs[0].Path) <= int(fewest) {
				continue
			}
			was := o.lift(int(i))
			legs := o.cheapest(int(i), fewestHops, o.roomFor(int(i)))
			if legs != nil && o.noSlower(legs, was.legs) && costOf(legs, fewestHops) < costOf(was.legs, fewestHops)*(1-1e-9) {
				o.put(int(i), legs)
			} else {
				o.putBack(int(i), was)
			}
		}
	}
}

// noSlower reports whether legs are as good as others for Latency, or that is not the objective.
func (o *optimizer) noSlower(legs, others pathcomp.Legs) bool {
	return o.Objective != Latency || o.delayOf(legs).Compare(o.delayOf(others)) <= 0
}

// delayOf is what legs add to sums.delay.
func (s *placement) delayOf(legs pathcomp.Legs) network.Total {
	var alone sums
	alone.count(s.Graph, &LSP{}, &position{legs: legs}, +1)
	return alone.delay
}

func (s *placement) movedLSPs() (list []int) {
	for i := range s.at {
		if s.at[i].moved {
			list = append(list, i)
		}
	}
	return list
}
