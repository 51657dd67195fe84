package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
	"github.com/trunkline-te/trunkline/internal/ted"
)

// Unconstrained reports whether any one path with room will do.
func (k *Constraints) Unconstrained() bool { return k.Equal(Constraints{}) }

// Allows reports whether legs are all that a request asks for, on arcs that are up. It does
// not look at the room. The request must not be booked, or it would clash with itself.
func (c *Computer) Allows(r *Request, legs Legs) bool {
	if len(legs) == 0 || r.Bidirectional != legs[len(legs)-1].Role.IsReverse() {
		return false
	}
	res := Reservation{Request: *r, Legs: legs}
	return len(c.Intact(&res)) == len(legs) && !c.NeedsMending(&res)
}

// PrefersOwnChoice reports whether a reservation has wishes of its own that Shorten may meet better,
// and that come before the aims of the whole network.
func (c *Computer) PrefersOwnChoice(res *Reservation) bool {
	return res.Minimize != NoMeasure || res.IsSplit() || c.NeedsMending(res)
}

// maxSplitSearches bounds how often one Placer splits a request, which is dear.
const maxSplitSearches = 2000

// Placer answers for the constraints of many LSPs, to a caller that sets the costs and keeps the
// books of bandwidth itself. It tells the LSPs apart by their index. It shares nothing that
// changes with a Computer, and so may run beside one.
//
// Two constraints speak of the room that others leave, which the caller is about to change. So they are
// held to what is right whatever the room: an LSP that minimizes a measure gets only a path that
// would be the best on an empty network, and one that is whole is split only if no path is wide enough.
type Placer struct {
	c             *Computer
	lsps          []Reservation
	at            []Legs
	ideals        map[int]network.Path
	splitSearches int
}

// NewPlacer returns a Placer for some requests, each with the legs that it holds, if any. At first each is nowhere.
func NewPlacer(net *ted.Network, lsps []Reservation) *Placer {
	c := &Computer{net: net, up: make([]bool, net.Graph.NumArcs()), groups: map[groupKey][]member{}}
	c.view.Search, c.query.Usable = search.New(net.Graph), make([]bool, len(c.up))
	for a, state := range net.Graph.State {
		c.up[a] = state == network.Up
	}
	return &Placer{c: c, lsps: lsps, at: make([]Legs, len(lsps)), ideals: map[int]network.Path{}}
}

// Place tells where an LSP now is, so that its group keeps clear of it.
func (p *Placer) Place(lsp int, legs Legs) {
	r := &p.lsps[lsp].Request
	if p.at[lsp] != nil {
		p.c.enrol(r, p.at[lsp], -1)
	}
	if legs != nil {
		p.c.enrol(r, legs, +1)
	}
	p.at[lsp] = legs
}

// Allows reports whether legs keep all the constraints of an LSP that is nowhere, whatever the room.
func (p *Placer) Allows(lsp int, legs Legs) bool {
	res := &p.lsps[lsp]
	if !p.c.Allows(&res.Request, legs) {
		return false
	}
	if res.Minimize == NoMeasure || legs.Equal(res.Legs) || legs[0].Bandwidth < res.Bandwidth {
		return true
	}
	length := func(path network.Path) int64 {
		if weight := p.c.weight(&res.Request); weight != nil {
			return path.Sum(weight)
		}
		return int64(len(path))
	}
	return length(legs.Path(Working)) <= length(p.ideal(lsp))
}

// ideal is the path that an LSP would like best if it were alone, or nil if none is wide enough.
func (p *Placer) ideal(lsp int) network.Path {
	path, known := p.ideals[lsp]
	if !known {
		r := p.lsps[lsp].Alone()
		path = p.c.view.Search.Lightest(p.queryEmpty(r, r.Bandwidth), p.c.weight(r))
		p.ideals[lsp] = path
	}
	return path
}

// queryEmpty starts a search for r on the arcs that are up and have some capacity.
func (p *Placer) queryEmpty(r *Request, capacity int64) *search.Query {
	return p.c.queryWhere(r, func(a network.Arc) bool { return p.c.up[a] && p.c.net.Graph.Capacity[a] >= capacity })
}

// Cheapest returns legs that keep the constraints of an LSP that is nowhere, and that take no more than the room of
// any arc, or nil. The working path is the one of least weight that leaves a backup, if that is easy to find.
func (p *Placer) Cheapest(lsp int, weight, room func(network.Arc) int64) Legs {
	c, r := p.c, &p.lsps[lsp].Request
	weigh, usableRoom := weight, func(a network.Arc) int64 { return p.usableRoom(r, a, room) }
	if r.Bidirectional {
		weigh = func(a network.Arc) int64 { return weight(a) + weight(c.net.Graph.Reverse(a)) }
	}
	c.queryWhere(r, func(a network.Arc) bool { return usableRoom(a) >= r.Bandwidth })
	cheapest := func() network.Path { return c.view.Search.Cheapest(&c.query.Query, weigh) }
	var working network.Path
	if r.Minimize == NoMeasure {
		working = cheapest()
	} else {
		working = c.view.Search.Lightest(&c.query.Query, c.weight(r))
	}
	legs := c.legs(r, working, nil)
	switch {
	case working == nil && r.MaxPaths > 1:
		return p.split(lsp, usableRoom)
	case working != nil && r.Protection != search.Unprotected:
		legs = c.protect(r, working, cheapest)
	}
	if r.Minimize != NoMeasure && !p.Allows(lsp, legs) {
		return nil
	}
	return legs
}

// usableRoom is the room of an arc in each direction that r takes. It is negative where r cannot go.
func (p *Placer) usableRoom(r *Request, a network.Arc, room func(network.Arc) int64) int64 {
	if !p.c.up[a] {
		return -1
	}
	if !r.Bidirectional {
		return room(a)
	}
	if back := p.c.net.Graph.Reverse(a); back != network.NoArc {
		return min(room(a), room(back))
	}
	return -1
}

// split divides an LSP among the fewest paths, and among no more than it holds.
func (p *Placer) split(lsp int, room func(network.Arc) int64) Legs {
	r, held := p.lsps[lsp].Request, p.lsps[lsp].Legs
	if held != nil {
		r.MaxPaths = len(held.Paths(Working))
	}
	if r.MaxPaths == 1 || held == nil && p.ideal(lsp) != nil || p.splitSearches >= maxSplitSearches {
		return nil
	}
	p.splitSearches++
	return p.c.shareLegs(&r, p.c.splitting(&r, room).Fewest(nil))
}

// LeastCost is a cost, for one bit/s of an LSP, that no legs can beat which keep its constraints, wherever
// the others are. Working legs pay the weights in working, and other legs those in other, which are no
// greater. It is false if there are no such legs, even on an empty network.
func (p *Placer) LeastCost(lsp int, working, other []int64) (int64, bool) {
	c, r := p.c, p.lsps[lsp].Alone()
	if r.Bidirectional {
		working, other = p.bothWays(working, other), p.bothWays(other, other)
	}
	narrowest := r.Bandwidth
	if r.MaxPaths > 1 {
		narrowest = 1
	}
	lightest, exists := p.leastWeight(p.queryEmpty(r, narrowest), working)
	if !exists || r.Protection == search.Unprotected {
		return lightest, exists
	}
	backup, _ := p.leastWeight(c.backupQuery(r), other)
	first, second := c.view.Search.LightestPair(c.backupQuery(r), r.Protection, other)
	return max(lightest+backup, first.Sum(other)+second.Sum(other)), first != nil
}

// leastWeight is a weight that no path of a query can beat, or false if there is no path.
func (p *Placer) leastWeight(q *search.Query, weight []int64) (int64, bool) {
	s := p.c.view.Search
	path := s.Lightest(q, weight)
	if s.GaveUp() {
		path = s.Lightest(&search.Query{From: q.From, To: q.To, Usable: q.Usable}, weight)
	}
	return path.Sum(weight), path != nil
}

// bothWays adds to each arc's weight that of the way back.
func (p *Placer) bothWays(there, back []int64) []int64 {
	sum := slices.Clone(there)
	for a := range network.Arc(len(sum)) {
		if reverse := p.c.net.Graph.Reverse(a); reverse != network.NoArc {
			sum[a] += back[reverse]
		}
	}
	return sum
}
