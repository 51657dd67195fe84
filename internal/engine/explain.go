package engine

import (
	"cmp"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// longestDelay is more than any path takes: MaxHops links of an hour each.
const longestDelay = (MaxHops + 1) * time.Hour

// Limit is what refuses a request, or would refuse it more bandwidth.
type Limit string

// The limits.
const (
	LimitLinks      Limit = "Links"      // they are full, not up, or not there
	LimitProfile    Limit = "Profile"    // the links have room that the admission withholds
	LimitPrice      Limit = "Price"      // a path has room, but costs more than the request is worth
	LimitRequest    Limit = "Request"    // its own delay, hops, affinity or protection, or its ingress's SID depth
	LimitCandidates Limit = "Candidates" // a path has room, but the scheme does not try it
)

// Obstacle is why a request may not use an arc or a path.
type Obstacle string

// The obstacles.
const (
	LinkDown     Obstacle = "Down"
	LinkDraining Obstacle = "Draining"
	RuledOut     Obstacle = "Affinity"
	LinkFull     Obstacle = "Full"
	SetAside     Obstacle = "Profile"
	TooSlow      Obstacle = "MaxDelay"
	TooLong      Obstacle = "MaxHops"
	PastDepth    Obstacle = "MaxSIDDepth"
)

// ArcRoom is one arc as a request sees it. What the request holds there counts as free.
type ArcRoom struct {
	network.ArcName
	Capacity, Free int64
	Room           int64    // the part of Free that the admission leaves to the request
	Obstacle       Obstacle // empty if the request may use the arc
	Price          float64  // its part of the path's price, under the Priced admission
}

// Rival is a path that one might have expected instead.
type Rival struct {
	Route    *Route
	Quickest bool     // it has the least delay; otherwise the fewest hops
	Obstacle Obstacle // empty if the path is open, and was not chosen
	Link     string   // where the obstacle is, unless it is the whole path
}

// Explanation says why a request is as it is. Each bound changes one term and keeps the others.
type Explanation struct {
	Limit Limit
	// MostBandwidth is the most that would be accepted now, or zero if none would.
	MostBandwidth int64
	// MostUnopposed is the most that would be accepted without preempting anyone.
	MostUnopposed int64
	// MostOnLinks is the most that the links have free, whatever the admission says.
	MostOnLinks int64
	// LeastDelay is the least maxDelay that would be accepted now, or zero if none would.
	LeastDelay time.Duration

	// Path describes the arcs of a bound request's path, or of the one that is too dear.
	Path []ArcRoom
	// Worth is what the prices on Path may add up to. It is zero unless the admission is Priced.
	Worth float64

	Rivals []Rival

	// Cut holds arcs that a refused request may not use. Every path within its delay
	// and hops crosses one, or, if Beside is set, every path that is disjoint from that.
	Cut    []ArcRoom
	Beside *Route
}

// Explain examines a request on an Engine at rest, and decides nothing. It returns nil
// if there is no such request, or if it is refused before any path is sought.
func (e *Engine) Explain(id ID) *Explanation {
	l := e.lsps[id]
	if l == nil || l.Refusal.Reason != "" {
		return nil
	}
	call, refusal, _ := e.resolve(l, l.Terms)
	if refusal.Reason != "" {
		return nil
	}
	p := probe{e, l.Terms, call, e.lift(l)}
	if p.old != nil {
		defer func(taken int) { e.hold(l, p.old); e.taken = e.taken[:taken] }(len(e.taken))
	}
	x := &Explanation{
		MostBandwidth: p.most(probe.accepted), MostUnopposed: p.most(probe.unopposed),
		MostOnLinks: p.most(probe.onLinks), LeastDelay: p.leastDelay(),
	}
	if p.old != nil {
		x.Path, x.Rivals = p.priced(p.old.path), p.rivals()
	}
	if e.r.prices != nil {
		x.Worth = Worth(l.Setup)
	}
	if l.verdict.Reason == "" {
		x.Limit = p.asking(x.MostUnopposed + 1).limit()
		return x
	}
	if x.Limit = p.limit(); x.Limit == LimitPrice {
		x.Path = p.priced(p.dear())
		return x
	}
	x.Cut, x.Beside = p.cut(x.Limit)
	return x
}

// probe is a request that is only tried. Its reservation old, if any, is lifted.
type probe struct {
	e     *Engine
	terms Terms
	call  Call
	old   *reservation
}

func (p probe) asking(bandwidth int64) probe {
	p.terms.Bandwidth, p.call.Bandwidth = bandwidth, bandwidth
	return p
}

func (p probe) within(delay time.Duration) probe {
	p.terms.MaxDelay, p.call.MaxDelay = delay, delay
	return p
}

func (p probe) most(holds func(probe) bool) int64 {
	return leastOf(network.MaxBandwidth+1, func(bandwidth int64) bool { return !holds(p.asking(bandwidth)) }) - 1
}

func (p probe) leastDelay() time.Duration {
	if !p.within(longestDelay).accepted() {
		return 0
	}
	return time.Duration(leastOf(int64(longestDelay), func(delay int64) bool { return p.within(time.Duration(delay)).accepted() }))
}

// leastOf bisects for the least value from 1 that holds, given that top does.
func leastOf(top int64, holds func(int64) bool) int64 {
	for below := int64(0); top-below > 1; {
		if middle := below + (top-below)/2; holds(middle) {
			top = middle
		} else {
			below = middle
		}
	}
	return top
}

// accepted reports whether grant would succeed.
func (p probe) accepted() bool {
	if p.dear() != nil {
		return false
	}
	if p.unopposed() {
		return true
	}
	path, _, _ := p.e.preemption(p.terms, p.call, p.old)
	return path != nil
}

// unopposed reports whether find would succeed. Unlike find, it teaches a localized scheme nothing.
func (p probe) unopposed() bool {
	e := p.e
	if p.dear() != nil {
		return false
	}
	if p.old != nil && e.inPlace(p.terms, p.call, p.old) != nil {
		return true
	}
	q := e.admitBeside(&p.call, p.old)
	candidates, localized := e.r.candidates(&p.call)
	if localized && !slices.ContainsFunc(candidates, func(path network.Path) bool {
		return !slices.ContainsFunc(path, func(a network.Arc) bool { return !q.Usable[a] })
	}) {
		return false
	}
	fits, gaveUp := e.fits(q, p.terms.Protection)
	return fits || gaveUp && !localized && e.find(p.terms, p.call, p.old, false) != nil
}

// dear returns the path that grant would find and then refuse on price, if any.
// For a localized scheme, whose next choice is not known, every open candidate must be too dear.
func (p probe) dear() network.Path {
	e := p.e
	if e.r.prices == nil {
		return nil
	}
	q := e.admitBeside(&p.call, p.old)
	var res *reservation
	if candidates, localized := e.r.candidates(&p.call); !localized {
		res = e.find(p.terms, p.call, p.old, true)
	} else {
		for _, path := range candidates {
			open := !slices.ContainsFunc(path, func(a network.Arc) bool { return !q.Usable[a] })
			if open && (res == nil || e.overpriced(res, p.old)) {
				res = e.newReservation(p.terms, p.call, "", path, nil)
			}
		}
	}
	if !e.overpriced(res, p.old) {
		return nil
	}
	return res.path
}

func (p probe) fitsOn(passes func(network.Arc) bool) bool {
	fits, _ := p.e.fits(p.e.r.suppose(&p.call, passes), p.terms.Protection)
	return fits
}

func (p probe) onLinks() bool {
	return p.fitsOn(func(a network.Arc) bool { return p.e.r.ledger.Free()[a] >= p.call.Bandwidth })
}

// limit relaxes one thing at a time for a probe that is refused, as diagnose does.
func (p probe) limit() Limit {
	anyArc := func(network.Arc) bool { return true }
	bare := p
	bare.call.Limits, bare.call.MaxDepth, bare.terms.Protection = Limits{}, 0, search.Unprotected
	switch admitted, _ := p.e.fits(p.e.r.admit(&p.call), p.terms.Protection); {
	case p.dear() != nil:
		return LimitPrice
	case admitted:
		return LimitCandidates
	case p.onLinks():
		return LimitProfile
	case !p.fitsOn(anyArc) && bare.fitsOn(anyArc):
		return LimitRequest
	}
	return LimitLinks
}

func (p probe) room(a network.Arc) ArcRoom {
	r := p.e.r
	room := ArcRoom{ArcName: r.g.Name(a), Capacity: r.g.Capacity[a], Free: r.ledger.Free()[a], Room: r.room(&p.call, a)}
	if p.old != nil && p.old.call.Class == p.call.Class && slices.Contains(p.old.arcs(), a) {
		room.Room = max(room.Room, min(room.Free, p.old.call.Bandwidth))
	}
	switch {
	case r.g.State[a] == network.Down:
		room.Obstacle = LinkDown
	case r.g.State[a] == network.Draining:
		room.Obstacle = LinkDraining
	case !p.call.Affinity.Allows(r.g.LinkOf(a)):
		room.Obstacle = RuledOut
	case room.Free < p.call.Bandwidth:
		room.Obstacle = LinkFull
	case room.Room < p.call.Bandwidth:
		room.Obstacle = SetAside
	}
	return room
}

func (p probe) rooms(arcs []network.Arc) (rooms []ArcRoom) {
	for _, a := range arcs {
		rooms = append(rooms, p.room(a))
	}
	return rooms
}

func (p probe) priced(path network.Path) []ArcRoom {
	rooms := p.rooms(path)
	for i, price := range p.e.r.arcPrices(&p.call, path) {
		rooms[i].Price = price
	}
	return rooms
}

// everywhere starts a decision on every arc, whatever its state and colors.
func (p probe) everywhere(l Limits) *search.Query {
	c := p.call
	c.Limits, c.Affinity = l, nil
	return p.e.r.suppose(&c, func(network.Arc) bool { return true })
}

// cut closes the first obstacle on one path after another, until no path is left.
// Unlike a cut of the graph, that leaves out arcs that are too far off to help.
func (p probe) cut(limit Limit) (cut []ArcRoom, beside *Route) {
	g, s := p.e.r.g, p.e.r.view.Search
	blocked := make([]int64, g.NumArcs())
	for a := range network.Arc(len(blocked)) {
		if why := p.room(a).Obstacle; why != "" && (why != SetAside || limit == LimitProfile) {
			blocked[a] = 1
		}
	}
	var arcs []network.Arc
	q := p.everywhere(p.call.Limits)
	for path := s.Lightest(q, blocked); path != nil; path = s.Lightest(q, blocked) {
		switch i := slices.IndexFunc(path, func(a network.Arc) bool { return blocked[a] > 0 }); {
		case i >= 0:
			arcs, q.Usable[path[i]] = append(arcs, path[i]), false
		case beside != nil || p.terms.Protection == search.Unprotected:
			return nil, nil
		default:
			beside = NewRoute(g, path)
			search.Exclude(g, path, p.terms.Protection, q.Usable)
		}
	}
	cut = p.rooms(arcs)
	slices.SortStableFunc(cut, func(a, b ArcRoom) int { return cmp.Compare(b.Room, a.Room) })
	return cut, beside
}

// rivals examines the paths with the fewest hops and the least delay, where they beat the one held.
func (p probe) rivals() (rivals []Rival) {
	if p.call.Ingress != p.old.call.Ingress || p.call.Egress != p.old.call.Egress {
		return nil
	}
	g, s := p.e.r.g, p.e.r.view.Search
	q := p.everywhere(Limits{})
	q.MaxDepth = 0
	shortest, quickest := s.Lightest(q, nil), s.Lightest(q, s.Delays())
	shorter := len(shortest) < len(p.old.path)
	if shorter {
		rivals = append(rivals, p.rival(shortest, false))
	}
	if g.PathDelay(quickest) < g.PathDelay(p.old.path) && (!shorter || !slices.Equal(quickest, shortest)) {
		rivals = append(rivals, p.rival(quickest, true))
	}
	return rivals
}

func (p probe) rival(path network.Path, quickest bool) Rival {
	rival := Rival{Route: NewRoute(p.e.r.g, path), Quickest: quickest}
	rooms := p.rooms(path)
	switch i := slices.IndexFunc(rooms, func(r ArcRoom) bool { return r.Obstacle != "" }); {
	case p.call.MaxDelay > 0 && rival.Route.Delay > p.call.MaxDelay:
		rival.Obstacle = TooSlow
	case p.call.MaxHops > 0 && len(path) > p.call.MaxHops:
		rival.Obstacle = TooLong
	case p.e.tooDeep(&p.call, path):
		rival.Obstacle = PastDepth
	case i >= 0:
		rival.Obstacle, rival.Link = rooms[i].Obstacle, rooms[i].Link
	}
	return rival
}
