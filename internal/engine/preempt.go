package engine

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// leg is an LSP's path or its backup, which can be taken away singly.
type leg struct {
	l      *lsp
	backup bool
}

func (g leg) arcs() network.Path {
	if g.backup {
		return g.l.held.backup
	}
	return g.l.held.path
}

func (g leg) bandwidth() int64 { return g.l.held.call.Bandwidth }

func (e *Engine) mayPreempt(setup int) bool { return e.r.net.Policy.Preempt && setup < LowestPriority }

// preempt finds paths for a call by taking bandwidth from LSPs whose hold
// priority is weaker than its setup priority (RFC 3209, section 4.7.1). It takes
// nothing unless the call then fits.
func (e *Engine) preempt(t Terms, c Call, old *reservation) *reservation {
	path, backup, victims := e.preemption(t, c, old)
	if path == nil {
		return nil
	}
	e.evict(victims, Preempted)
	return e.newReservation(t, c, e.r.scheme().Name, path, backup)
}

// preemption is what preempt would do. It changes nothing.
func (e *Engine) preemption(t Terms, c Call, old *reservation) (path, backup network.Path, victims []leg) {
	weaker := t.Setup + 1
	if !e.mayPreempt(t.Setup) || slices.Max(e.holding[weaker:]) == 0 {
		return nil, nil, nil
	}
	admitted := slices.Clone(e.admitBeside(&c, old).Usable)
	shortage := func(a network.Arc) int64 {
		if admitted[a] {
			return 0
		}
		return c.Bandwidth - e.r.room(&c, a)
	}
	// An arc weighs the number of its victims, and a little more the stronger they are.
	weight := make([]int64, e.r.g.NumArcs())
	q := e.r.suppose(&c, func(a network.Arc) bool {
		if admitted[a] || e.r.g.State[a] != network.Up || e.r.g.Capacity[a] < c.Bandwidth {
			return admitted[a]
		}
		victims, enough := e.victims([]network.Arc{a}, weaker, shortage)
		for _, v := range victims {
			weight[a] += int64(64 + LowestPriority - v.l.held.Terms.Hold)
		}
		return enough
	})
	if path, backup = e.lightestLegs(&c, q, weight, t.Protection); path != nil {
		victims, _ = e.victims(slices.Concat(path, backup), weaker, shortage)
	}
	return path, backup, victims
}

func (e *Engine) lightestLegs(c *Call, q *search.Query, weight []int64, kind search.Disjointness) (path, backup network.Path) {
	s := e.r.view.Search
	if candidates, only := e.r.candidates(c); only {
		path = lightestOf(candidates, q.Usable, weight)
	} else {
		path = s.Lightest(q, weight)
	}
	if path == nil || kind == search.Unprotected {
		return path, nil
	}
	rest := *q
	rest.Usable = slices.Clone(q.Usable)
	search.Exclude(e.r.g, path, kind, rest.Usable)
	if backup = s.Lightest(&rest, weight); backup == nil {
		path, backup, _ = s.Pair(q, kind)
	}
	return path, backup
}

func lightestOf(paths []network.Path, usable []bool, weight []int64) (best network.Path) {
	var least int64
	for _, p := range paths {
		if sum := p.Sum(weight); (best == nil || sum < least) && !slices.ContainsFunc(p, func(a network.Arc) bool { return !usable[a] }) {
			best, least = p, sum
		}
	}
	return best
}

// victims picks legs with a hold priority of weakest or weaker whose removal ends
// the shortage on every one of the arcs. It leaves the books as they were.
//
// It takes the weakest first and then spares, strongest first, every leg that
// turns out not to be needed. So no victim could be left in place.
func (e *Engine) victims(arcs []network.Arc, weakest int, shortage func(network.Arc) int64) (victims []leg, enough bool) {
	book := func(g leg, sign int64) { e.r.use(&g.l.held.call, g.arcs(), sign*g.bandwidth()) }
	short := func(a network.Arc) bool { return shortage(a) > 0 }
	taken := map[leg]bool{}
	for _, a := range arcs {
		if !short(a) {
			continue
		}
		candidates := e.candidates(a, weakest, taken, func(b network.Arc) bool { return slices.Contains(arcs, b) && short(b) })
		for len(candidates) > 0 && short(a) {
			i := bestFit(candidates, shortage(a))
			g := candidates[i].leg
			copy(candidates[1:], candidates[:i])
			candidates, victims, taken[g] = candidates[1:], append(victims, g), true
			book(g, -1)
		}
	}
	enough = !slices.ContainsFunc(arcs, short)
	slices.Reverse(victims)
	slices.SortStableFunc(victims, func(a, b leg) int { return a.l.held.Terms.Hold - b.l.held.Terms.Hold })
	victims = slices.DeleteFunc(victims, func(g leg) bool {
		book(g, +1)
		if enough && slices.ContainsFunc(g.arcs(), func(a network.Arc) bool { return slices.Contains(arcs, a) && short(a) }) {
			book(g, -1)
			return false
		}
		return true
	})
	for _, g := range victims {
		book(g, +1)
	}
	return victims, enough
}

type candidate struct {
	leg
	// tier orders by weakest priority, then backups before paths, then most arcs relieved.
	tier [3]int
}

// candidates lists the legs on an arc by tier, then largest and youngest first.
func (e *Engine) candidates(a network.Arc, weakest int, taken map[leg]bool, wanted func(network.Arc) bool) []candidate {
	var list []candidate
	for l := range e.holders[a] {
		c := candidate{leg: leg{l, slices.Contains(l.held.backup, a)}, tier: [3]int{-l.held.Terms.Hold}}
		if l.held.Terms.Hold < weakest || taken[c.leg] {
			continue
		}
		if c.backup {
			c.tier[1]--
		}
		for _, b := range c.arcs() {
			if wanted(b) {
				c.tier[2]--
			}
		}
		list = append(list, c)
	}
	slices.SortFunc(list, func(a, b candidate) int {
		if order := cmp.Or(slices.Compare(a.tier[:], b.tier[:]), cmp.Compare(b.bandwidth(), a.bandwidth())); order != 0 {
			return order
		}
		return byAge(b.l, a.l)
	})
	return list
}

// bestFit picks, from the first tier, the smallest leg that ends the shortage alone, else the largest.
func bestFit(list []candidate, shortage int64) (best int) {
	for i := 1; i < len(list) && list[i].tier == list[0].tier && list[i].bandwidth() >= shortage; i++ {
		if list[i].bandwidth() < list[best].bandwidth() {
			best = i
		}
	}
	return best
}

// evict takes the legs away from their LSPs.
func (e *Engine) evict(victims []leg, cause Cause) {
	left := map[*lsp]*reservation{}
	var order []*lsp
	for _, g := range victims {
		if left[g.l] == nil {
			res := *e.release(g.l)
			left[g.l], order = &res, append(order, g.l)
		}
		if g.backup {
			left[g.l].backup = nil
		} else {
			left[g.l].path = nil
		}
	}
	for _, l := range order {
		e.salvage(l, left[l], cause)
	}
}
