package optimize

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// An exhaustive search looks at so many paths of each LSP, and so many partial placements.
const (
	maxChoices = 32
	maxVisits  = 300_000
)

// exhaustion is a branch and bound over whole placements. On a problem of a few LSPs it finds the optimum
// that the random search may have missed. On one of some more it stops early, and has done no harm.
type exhaustion struct {
	*optimizer
	best    best
	choices [][]pathcomp.Legs // by LSP, the least delay first
	visits  int
}

func (o *optimizer) exhaust() {
	x := &exhaustion{optimizer: o, choices: make([][]pathcomp.Legs, len(o.LSPs))}
	x.best.consider(o.placement)
	var open []int
	for i := range o.LSPs {
		if o.LSPs[i].Freedom != Pinned && !o.hopeless[i] {
			open, x.choices[i] = append(open, i), o.choicesOf(i)
		}
	}
	for _, i := range open {
		o.lift(i)
	}
	// Bound LSPs come first. They may stay at home unasked, and the others must then keep clear of them.
	slices.SortStableFunc(open, func(i, j int) int {
		a, b := &o.LSPs[i], &o.LSPs[j]
		return cmp.Or(cmp.Compare(b.Freedom, a.Freedom), a.rank()-b.rank(), cmp.Compare(b.Bandwidth, a.Bandwidth))
	})
	x.branch(open)
	o.restore(x.best.at)
}

// choicesOf lists the legs that an LSP has had, and its shortest single paths. Not all need be allowed.
func (o *optimizer) choicesOf(i int) (choices []pathcomp.Legs) {
	l := &o.LSPs[i]
	add := func(legs pathcomp.Legs) {
		if legs != nil && !slices.ContainsFunc(choices, legs.Equal) {
			choices = append(choices, legs)
		}
	}
	add(o.home[i])
	add(o.at[i].legs)
	q := &search.Query{From: l.Ingress, To: l.Egress, Usable: o.up, MaxDelay: l.MaxDelay}
	o.search.Each(q, nil, maxChoices*maxChoices, func(p network.Path) bool {
		add(l.along(p))
		return len(choices) < maxChoices
	})
	slices.SortStableFunc(choices, func(a, b pathcomp.Legs) int { return o.delayOf(a).Compare(o.delayOf(b)) })
	return choices
}

// branch tries every way to place some lifted LSPs.
func (x *exhaustion) branch(open []int) {
	x.visits++
	if x.visits > maxVisits || x.ctx.Err() != nil || !x.promising(open) {
		return
	}
	if len(open) == 0 {
		if x.orderable() {
			x.best.consider(x.placement)
		}
		return
	}
	i := open[0]
	for _, legs := range x.choices[i] {
		if x.fits(i, legs) && (legs.Equal(x.home[i]) || x.allows(i, legs)) {
			x.put(i, legs)
			x.branch(open[1:])
			x.lift(i)
		}
	}
	if x.LSPs[i].Freedom == Optional {
		x.branch(open[1:])
	}
}

// promising reports whether the best would be beaten if all open LSPs were carried, at their least delay and on no arc.
func (x *exhaustion) promising(open []int) bool {
	c := x.score()
	for _, i := range open {
		if l := &x.LSPs[i]; len(x.choices[i]) > 0 {
			c.carried[l.rank()].Add(l.Bandwidth)
			c.delay.AddTotal(x.delayOf(x.choices[i][0]))
		}
	}
	return c.moves <= x.budget && c.beats(&x.best.score)
}
