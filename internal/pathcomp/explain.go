package pathcomp

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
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
	LimitRequest    Limit = "Request"    // its own constraints, or its routers' SID depth
	LimitGroup      Limit = "Group"      // a path has room, but is not apart from its disjoint group
	LimitQuota      Limit = "Quota"      // its namespace may hold no more
	LimitCandidates Limit = "Candidates" // a path has room, but the scheme does not try it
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
	Route    *network.Route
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

	// Path describes the arcs of a bound request's working paths, or of the one that is too dear.
	Path []ArcRoom
	// Worth is what the prices on Path may add up to. It is zero unless the admission is Priced.
	Worth float64

	Rivals []Rival

	// Cut holds arcs that a refused request may not use. Every path within its delay
	// and hops crosses one, or, if Beside is set, every path that is disjoint from that.
	Cut    []ArcRoom
	Beside *network.Route
}

// Explain examines a request, and decides nothing. Held is as for Compute. Refused says
// that the request lacks something, and preempts reports whether one would fit if others gave way.
func (c *Computer) Explain(r *Request, held *Reservation, refused bool, preempts func(*Request) bool) *Explanation {
	p := probe{c, *r, held, preempts, c.apartArcs(r)}
	x := &Explanation{
		MostBandwidth: p.most(probe.accepted), MostUnopposed: p.most(probe.unopposed),
		MostOnLinks: p.most(probe.onLinks), LeastDelay: p.leastDelay(),
	}
	_, x.Worth = c.Books.Quote(&r.Demand, r.Setup, nil)
	if held != nil {
		x.Path, x.Rivals = p.priced(slices.Concat(held.Legs.Paths(Working)...)), p.rivals()
	}
	if !refused {
		x.Limit = p.asking(x.MostUnopposed + 1).limit()
		return x
	}
	x.Limit = p.limit()
	if x.Limit == LimitPrice {
		x.Path = p.priced(p.dear())
	} else {
		x.Cut, x.Beside = p.cut(x.Limit)
	}
	return x
}

// probe is a request that is only tried.
type probe struct {
	c        *Computer
	r        Request
	held     *Reservation
	preempts func(*Request) bool
	apart    []bool // by arc: whether it is apart from the request's group
}

func (p probe) asking(bandwidth int64) probe {
	p.r.Bandwidth = bandwidth
	return p
}

func (p probe) within(delay time.Duration) probe {
	p.r.MaxDelay = delay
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

// accepted reports whether the request would be bound, by preemption if need be.
func (p probe) accepted() bool { return p.dear() == nil && (p.unopposed() || p.preempts(&p.r)) }

// unopposed reports whether Compute would succeed. Unlike Compute, it teaches a localized scheme nothing.
func (p probe) unopposed() bool {
	c, r := p.c, &p.r
	if p.dear() != nil {
		return false
	}
	if c.keepPaths(r, p.held) != nil {
		return true
	}
	candidates, localized := c.candidates(r)
	if localized && r.MaxPaths <= 1 && len(c.open(r, p.held, candidates)) == 0 {
		return false
	}
	legs, gaveUp := c.witness(r, c.queryAdmitted(r, p.held))
	return legs != nil || gaveUp && !localized && c.Search(r, p.held).Legs != nil
}

// dear returns the path that Compute would find and call too dear, if any. For a
// localized scheme, whose next choice is not known, every open candidate must be too dear.
func (p probe) dear() network.Path {
	c, r := p.c, &p.r
	if _, worth := c.Books.Quote(&r.Demand, r.Setup, nil); worth == 0 {
		return nil
	}
	candidates, localized := c.candidates(r)
	var choices []Legs
	for _, path := range c.open(r, p.held, candidates) {
		choices = append(choices, c.legs(r, path, nil))
	}
	if !localized {
		choices = []Legs{c.Compute(r, p.held).Legs}
	} else if len(choices) == 0 && r.MaxPaths > 1 {
		choices = []Legs{c.Split(r, p.held).Legs}
	}
	if len(choices) == 0 || slices.ContainsFunc(choices, func(legs Legs) bool { return !c.tooDear(r, p.held, legs) }) {
		return nil
	}
	return slices.Concat(choices[len(choices)-1].Paths(Working)...)
}

func (p probe) onLinks() bool { return p.c.fits(&p.r, p.c.queryFree(&p.r)) }

// limit relaxes one thing at a time for a probe that is refused, as Diagnose does.
func (p probe) limit() Limit {
	c, r, alone, unconstrained := p.c, &p.r, p.r.Alone(), &Request{Demand: p.r.Demand}
	switch {
	case p.dear() != nil:
		return LimitPrice
	case c.fits(r, c.queryAdmitted(r, nil)):
		return LimitCandidates
	case p.onLinks():
		return LimitProfile
	case r.Group.Name != "" && c.fits(alone, c.queryAdmitted(alone, nil)):
		return LimitGroup
	case !c.fits(alone, c.queryWhere(alone, anyArc)) && c.fits(unconstrained, c.queryWhere(unconstrained, anyArc)):
		return LimitRequest
	}
	return LimitLinks
}
