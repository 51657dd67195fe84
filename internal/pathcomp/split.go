package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/routing"
	"github.com/trunkline-te/trunkline/internal/split"
)

// A request with MaxPaths is split when no single path has room: it gets several working legs, its
// shares. Package split finds how many are needed and how large. The scheme then routes each.

// IsSplit reports whether a reservation's first leg carries only a part of its bandwidth. A nil one is not split.
func (res *Reservation) IsSplit() bool {
	return res != nil && res.MaxPaths > 1 && res.Legs[0].Bandwidth < res.Bandwidth
}

// IsShort reports whether a split reservation has lost a share. It may stay so only until its next decision.
func (res *Reservation) IsShort() bool { return res.IsSplit() && res.Legs.Carried() < res.Bandwidth }

// splitting poses the problem of splitting r, given its room by arc.
func (c *Computer) splitting(r *Request, room func(network.Arc) int64) *split.Problem {
	p := &split.Problem{
		Graph: c.net.Graph, Search: c.view.Search, Query: *c.queryWhere(r, func(a network.Arc) bool { return room(a) > 0 }),
		Room: make([]int64, c.net.Graph.NumArcs()), BothWays: r.Bidirectional, Bandwidth: r.Bandwidth, MaxPaths: r.MaxPaths,
	}
	p.Query.Usable = slices.Clone(p.Query.Usable)
	for a, usable := range p.Query.Usable {
		if usable {
			p.Room[a] = room(network.Arc(a))
		}
	}
	return p
}

func (c *Computer) splittingAdmitted(r *Request, held *Reservation) *split.Problem {
	return c.splitting(r, func(a network.Arc) int64 { return c.room(r, held, a) })
}

// Split divides r among the fewest admitted paths. It stays on the paths of held, unless fewer will do.
func (c *Computer) Split(r *Request, held *Reservation) Decision {
	p := c.splittingAdmitted(r, held)
	var known []split.Share
	if held.joins(r) {
		paths := slices.DeleteFunc(held.Legs.Paths(Working), func(path network.Path) bool { return !p.Search.Allows(&p.Query, path) })
		known = p.Over(paths[:min(len(paths), r.MaxPaths)])
	}
	shares := p.Fewest(known)
	if len(shares) != len(known) {
		shares = c.route(r, p, shares, func(_, _ network.Path) bool { return true })
	}
	return Decision{Legs: c.shareLegs(r, shares), Algorithm: c.Scheme(r).Name}
}

// route offers each share in turn the scheme's choice among the paths that have room for it beside the others.
func (c *Computer) route(r *Request, p *split.Problem, shares []split.Share, accept func(to, from network.Path) bool) []split.Share {
	for i, share := range shares {
		room, part := slices.Clone(p.Room), *r
		for _, other := range slices.Concat(shares[:i], shares[i+1:]) {
			p.Take(room, other)
		}
		part.Bandwidth = share.Bandwidth
		c.queryWhere(&part, func(a network.Arc) bool { return room[a] >= share.Bandwidth })
		if path := c.chooserWithoutSetups(&part)(); path != nil && accept(path, share.Path) {
			shares[i].Path = path
		}
	}
	return split.Merge(shares)
}

func (c *Computer) shareLegs(r *Request, shares []split.Share) (legs Legs) {
	for _, s := range shares {
		legs = append(legs, Leg{Working, s.Path, s.Bandwidth})
	}
	return c.Mirror(r, legs)
}

func sharesOf(legs Legs) (shares []split.Share) {
	for _, leg := range legs.Forward() {
		shares = append(shares, split.Share{Path: leg.Path, Bandwidth: leg.Bandwidth})
	}
	return shares
}

// keepShares grants r on held's shares as they are, if it asks for the same bandwidth and they keep its constraints.
func (c *Computer) keepShares(r *Request, held *Reservation) Legs {
	shares := sharesOf(held.Legs)
	if !held.holdsAsMuch(r) || r.Bandwidth != held.Legs.Carried() || len(shares) > r.MaxPaths ||
		slices.ContainsFunc(shares, func(s split.Share) bool { return !r.Allow(c.net.Graph, s.Path) || !c.isOnCourse(r, s.Path) }) {
		return nil
	}
	return c.shareLegs(r, shares)
}

// Complete replaces what a released reservation that IsShort has lost, and leaves its other shares alone if
// it can. Those keep the places in the list that they had among former, since routers know them by that.
func (c *Computer) Complete(held *Reservation, former []network.Path) Decision {
	return c.replaceShares(&held.Request, held, held.Legs, former)
}

func (c *Computer) replaceShares(r *Request, held *Reservation, kept Legs, former []network.Path) Decision {
	p, shares := c.splittingAdmitted(r, held), sharesOf(kept)
	for _, s := range shares {
		p.Take(p.Room, s)
	}
	for a, room := range p.Room {
		p.Room[a], p.Query.Usable[a] = max(0, room), room > 0
	}
	p.Bandwidth, p.MaxPaths = r.Bandwidth-kept.Carried(), r.MaxPaths-len(shares)
	added := p.Fewest(nil)
	if added == nil {
		return c.Split(r, held)
	}
	added = c.route(r, p, added, func(_, _ network.Path) bool { return true })
	shares = split.Merge(append(shares, added...))
	for i, path := range former[:min(len(former), len(shares))] {
		if j := slices.IndexFunc(shares, func(s split.Share) bool { return slices.Equal(s.Path, path) }); j >= 0 {
			shares[i], shares[j] = shares[j], shares[i]
		}
	}
	return Decision{Legs: c.shareLegs(r, shares), Algorithm: c.Scheme(r).Name}
}

// mendShares replaces the shares of a released reservation that should not stay where they are.
func (c *Computer) mendShares(held *Reservation) Decision {
	r, former := &held.Request, held.Legs.Paths(Working)
	mustLeave := func(leg Leg) bool { return c.mustLeave(held, leg) }
	astray := func(leg Leg) bool { return mustLeave(leg) || leg.Role == Working && !c.isApart(r, leg.Path, nil) }
	d := c.replaceShares(r, held, held.Legs.Without(astray), former)
	if d.Legs == nil && c.Clashes(held) && slices.ContainsFunc(held.Legs, mustLeave) {
		return c.replaceShares(r.Alone(), held, held.Legs.Without(mustLeave), former)
	}
	return d
}

// shortenShares puts a released reservation on fewer paths if it can, and else moves the shares that have a shorter one.
func (c *Computer) shortenShares(held *Reservation) Decision {
	r := &held.Request
	if d := c.Search(r, held); d.Legs != nil && len(d.Legs) < len(held.Legs) {
		return d
	}
	scheme := c.Scheme(r)
	shorter := func(to, from network.Path) bool { return routing.Shorter(scheme.Scheme, c.net.Graph, to, from) }
	legs := c.shareLegs(r, c.route(r, c.splittingAdmitted(r, held), sharesOf(held.Legs), shorter))
	if legs.SameWorkingPaths(held.Legs) {
		return Decision{}
	}
	return Decision{Legs: legs, Algorithm: scheme.Name}
}
