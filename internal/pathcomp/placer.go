package pathcomp

import (
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Unconstrained reports whether any one path with room will do.
func (k *Constraints) Unconstrained() bool { return k.Equal(Constraints{}) }

// Allows reports whether legs are all that a request asks for, on arcs that are up. It does not look at the room.
// The request must be off the books, or its old path would count as that of another member of its group.
func (c *Computer) Allows(r *Request, legs Legs) bool {
	res, mirrored := Reservation{Request: *r, Legs: legs}, len(legs.Forward()) < len(legs)
	return len(legs) > 0 && mirrored == r.Bidirectional && len(c.Intact(&res)) == len(legs) && !c.NeedsMending(&res)
}

// Placer answers for the constraints of many LSPs, to a caller that sets the costs and keeps the
// books of bandwidth itself. It tells the LSPs apart by their index. It shares nothing that
// changes with a Computer, and so may run beside one.
type Placer struct {
	c    *Computer
	lsps []Reservation
	at   []Legs // where each now is
}

// NewPlacer returns a Placer for some requests, each with the legs that it holds, if any.
func NewPlacer(net *ted.Network, lsps []Reservation) *Placer {
	c := &Computer{net: net, up: make([]bool, net.Graph.NumArcs()), groups: map[groupKey][]member{}}
	c.view.Search, c.query.Usable = search.New(net.Graph), make([]bool, len(c.up))
	for a, state := range net.Graph.State {
		c.up[a] = state == network.Up
	}
	return &Placer{c, lsps, make([]Legs, len(lsps))}
}

// Allows reports whether legs keep all of an LSP's constraints, whatever the room. An
// LSP that minimizes a measure may not be given a longer path than it had at first.
func (p *Placer) Allows(lsp int, legs Legs) bool {
	res, at := &p.lsps[lsp], p.at[lsp]
	p.Place(lsp, nil)
	defer p.Place(lsp, at)
	return p.c.Allows(&res.Request, legs) && !p.lengthens(res, legs)
}

func (p *Placer) lengthens(res *Reservation, legs Legs) bool {
	if res.Minimize == NoMeasure || res.Legs == nil {
		return false
	}
	longest := func(legs Legs) (most int64) {
		for _, path := range legs.Paths(Working) {
			length := int64(len(path))
			if weight := p.c.weight(&res.Request); weight != nil {
				length = path.Sum(weight)
			}
			most = max(most, length)
		}
		return most
	}
	return longest(legs) > longest(res.Legs)
}

// Place tells where an LSP now is.
func (p *Placer) Place(lsp int, legs Legs) {
	r := &p.lsps[lsp].Request
	if p.at[lsp] != nil {
		p.c.enrol(r, p.at[lsp], -1)
	}
	p.at[lsp] = legs
	if legs != nil {
		p.c.enrol(r, legs, +1)
	}
}

// Cheapest returns legs that keep an LSP's constraints and take no more than the room of any arc,
// or nil. The working path is the one of least weight that leaves a backup, if that is easy to find.
func (p *Placer) Cheapest(lsp int, weight, room func(network.Arc) int64) Legs {
	c, res := p.c, &p.lsps[lsp]
	legs := p.cheapest(&res.Request, weight, func(a network.Arc) int64 {
		switch back := c.net.Graph.Reverse(a); {
		case !c.up[a]:
			return 0
		case res.Bidirectional && back != network.NoArc:
			return min(room(a), room(back))
		}
		return room(a)
	})
	if p.lengthens(res, legs) {
		return nil
	}
	return legs
}

func (p *Placer) cheapest(r *Request, weight, room func(network.Arc) int64) Legs {
	c := p.c
	q := c.queryWhere(r, func(a network.Arc) bool { return room(a) >= r.Bandwidth })
	cheapest := func() network.Path { return c.view.Search.Cheapest(q, weight) }
	switch {
	case r.Minimize != NoMeasure:
		cheapest = func() network.Path { return c.view.Search.Lightest(q, c.weight(r)) }
	case r.Bidirectional:
		cheapest = func() network.Path {
			return c.view.Search.Cheapest(q, func(a network.Arc) int64 { return weight(a) + weight(c.net.Graph.Reverse(a)) })
		}
	}
	switch working := cheapest(); {
	case working == nil && r.MaxPaths > 1:
		return c.shareLegs(r, c.splitting(r, room).Fewest(nil))
	case working == nil || r.Protection == search.Unprotected:
		return c.legs(r, working, nil)
	default:
		return c.protect(r, working, cheapest)
	}
}

// LeastCost is a cost, for one bit/s of an LSP, that no allowed legs can beat. Working legs pay
// the weights in working, and other legs those in other, which are no greater. It is false if
// there are no allowed legs, even on an empty network.
func (p *Placer) LeastCost(lsp int, working, other []int64) (int64, bool) {
	c, r, s := p.c, p.lsps[lsp].Alone(), p.c.view.Search
	q := c.queryWhere(r, func(a network.Arc) bool { return c.up[a] && (c.net.Graph.Capacity[a] >= r.Bandwidth || r.MaxPaths > 1) })
	// Without the waypoints and the way back's depth the search is exact, and still gives a bound.
	loose := *c.backupQuery(r)
	loose.BackDepth = 0
	lightest := s.Lightest(q, working)
	if s.GaveUp() {
		lightest = s.Lightest(&loose, working)
	}
	if lightest == nil || r.Protection == search.Unprotected {
		return lightest.Sum(working), lightest != nil
	}
	first, second := s.LightestPair(&loose, r.Protection, other)
	apart := lightest.Sum(working) + s.Lightest(&loose, other).Sum(other)
	return max(apart, first.Sum(other)+second.Sum(other)), first != nil
}
