package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Intact returns the legs of a reservation that can still do their job on the present network.
func (c *Computer) Intact(res *Reservation) Legs {
	g := c.net.Graph
	legs := res.Legs.Without(func(leg Leg) bool { return !res.Allow(g, leg.Path) })
	working := legs.Path(Working)
	return legs.Without(func(leg Leg) bool {
		return leg.Role == Backup && (res.Protection == search.Unprotected || !search.AreDisjoint(g, working, leg.Path, res.Protection))
	})
}

// NeedsMending reports whether a reservation is Misplaced, lacks a leg, or has a backup that it should leave.
func (c *Computer) NeedsMending(res *Reservation) bool {
	return res.IsShort() || c.Misplaced(res) || c.needsBackup(res)
}

// Misplaced reports whether a reservation's traffic should move: its path is draining or
// too deep, misses its waypoints, or shares a risk with its group.
func (c *Computer) Misplaced(res *Reservation) bool {
	return c.mustMove(res) || c.BypassesVia(res) || c.Clashes(res)
}

func (c *Computer) mustMove(res *Reservation) bool {
	return slices.ContainsFunc(res.Legs, func(leg Leg) bool { return !leg.Role.IsBackup() && c.mustLeave(res, leg) })
}

func (c *Computer) needsBackup(res *Reservation) bool {
	return res.LacksBackup() || slices.ContainsFunc(res.Legs, func(leg Leg) bool { return leg.Role.IsBackup() && c.mustLeave(res, leg) })
}

func (c *Computer) mustLeave(res *Reservation, leg Leg) bool {
	return c.net.Graph.Crosses(leg.Path, network.Draining) || !c.view.Search.Encodes(leg.Path, res.depthOf(leg))
}

// FollowsIGP reports whether a reservation keeps within its SID depth only by node SIDs.
// A change on any link can then make it too deep, since it changes where those lead.
func (c *Computer) FollowsIGP(res *Reservation) bool {
	unlabelled := func(a network.Arc) bool { return c.net.Graph.AdjacencySID(a) == 0 }
	return slices.ContainsFunc(res.Legs, func(leg Leg) bool {
		depth := res.depthOf(leg)
		return depth > 0 && (len(leg.Path) > depth || slices.ContainsFunc(leg.Path, unlabelled))
	})
}

// Mend finds better legs for a released reservation that NeedsMending. The
// working path moves only if it is Misplaced. Otherwise only a backup is sought.
func (c *Computer) Mend(held *Reservation) Decision {
	r, working := &held.Request, held.Legs.Path(Working)
	switch {
	case held.IsSplit():
		return c.mendShares(held)
	case c.mustMove(held):
		return c.leave(held)
	case c.Misplaced(held):
		if d := c.Search(held.AsProtected(), held); d.Legs != nil {
			return d
		}
	}
	if !c.needsBackup(held) {
		return Decision{}
	}
	if backup := c.backupFor(r, held, working); backup != nil {
		return Decision{Legs: c.legs(r, working, backup)}
	}
	return Decision{}
}

// leave moves a reservation off its path, without its backup if it must. It disregards its group only if it clashes already.
func (c *Computer) leave(held *Reservation) Decision {
	r := &held.Request
	if c.Clashes(held) {
		return c.Restore(r, held)
	}
	d := c.Search(r, held)
	if d.Legs == nil && r.Protection != search.Unprotected {
		return c.Search(r.Unprotected(), held)
	}
	return d
}

// AsProtected is the reservation's request, with no more protection than it has now.
func (res *Reservation) AsProtected() *Request {
	if res.LacksBackup() {
		return res.Unprotected()
	}
	return &res.Request
}

// Shortfall says how a bound reservation falls short of its waypoints or its group, if it does.
func (c *Computer) Shortfall(res *Reservation) Refusal {
	switch {
	case c.Clashes(res):
		return Refusal{Reason: NotDisjoint, Message: "spec.disjoint: the path carries traffic, but shares a risk with another member of the group; " +
			"they are moved apart as soon as the links allow it"}
	case c.BypassesVia(res):
		return Refusal{Reason: ViaBypassed, Message: "spec.via: the backup carries the traffic, and does not pass the waypoints; " +
			"the LSP moves back as soon as a path through them has room"}
	}
	return Refusal{}
}
