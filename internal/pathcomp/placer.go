package pathcomp

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Unconstrained reports whether any one path with room will do.
func (k *Constraints) Unconstrained() bool { return k.Equal(Constraints{}) }

// Allows reports whether legs are all that a request asks for, on arcs that are up. It does not look at the room.
func (c *Computer) Allows(r *Request, legs Legs) bool {
	res := Reservation{Request: *r, Legs: legs}
	return len(legs) > 0 && len(c.Intact(&res)) == len(legs) && !c.NeedsMending(&res)
}

// Placer answers for the constraints of many LSPs, to a caller that sets the costs and keeps the
// books of bandwidth itself. It tells the LSPs apart by their index. It shares nothing that
// changes with a Computer, and so may run beside one.
type Placer struct {
	c    *Computer
	lsps []Reservation
}

// NewPlacer returns a Placer for some requests, each with the legs that it holds, if any.
func NewPlacer(net *ted.Network, lsps []Reservation) *Placer {
	c := &Computer{net: net, up: make([]bool, net.Graph.NumArcs())}
	c.view.Search, c.query.Usable = search.New(net.Graph), make([]bool, len(c.up))
	for a, state := range net.Graph.State {
		c.up[a] = state == network.Up
	}
	return &Placer{c, lsps}
}

// Allows reports whether legs keep all of an LSP's constraints, whatever the room.
func (p *Placer) Allows(lsp int, legs Legs) bool { return p.c.Allows(&p.lsps[lsp].Request, legs) }

// Place tells where an LSP now is.
func (p *Placer) Place(int, Legs) {}

// Cheapest returns legs that keep an LSP's constraints and take no more than the room of any arc,
// or nil. The working path is the one of least weight that leaves a backup, if that is easy to find.
func (p *Placer) Cheapest(lsp int, weight, room func(network.Arc) int64) Legs {
	c, r := p.c, &p.lsps[lsp].Request
	q := c.queryWhere(r, func(a network.Arc) bool { return c.up[a] && room(a) >= r.Bandwidth })
	cheapest := func() network.Path { return c.view.Search.Cheapest(q, weight) }
	working := cheapest()
	if working == nil || r.Protection == search.Unprotected {
		return c.legs(r, working, nil)
	}
	return c.protect(r, working, cheapest)
}

// LeastCost is a cost, for one bit/s of an LSP, that no allowed legs can beat. Working legs pay
// the weights in working, and other legs those in other, which are no greater. It is false if
// there are no allowed legs, even on an empty network.
func (p *Placer) LeastCost(lsp int, working, other []int64) (int64, bool) {
	c, r := p.c, &p.lsps[lsp].Request
	q := c.queryWhere(r, func(a network.Arc) bool { return c.up[a] && c.net.Graph.Capacity[a] >= r.Bandwidth })
	lightest := c.view.Search.Lightest(q, working)
	if lightest == nil || r.Protection == search.Unprotected {
		return lightest.Sum(working), lightest != nil
	}
	first, second := c.view.Search.LightestPair(q, r.Protection, other)
	apart := lightest.Sum(working) + c.view.Search.Lightest(q, other).Sum(other)
	return max(apart, first.Sum(other)+second.Sum(other)), first != nil
}
