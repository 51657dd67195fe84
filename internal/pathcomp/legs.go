package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Role is what a leg is for.
type Role uint8

// The roles.
const (
	Working Role = iota // it carries the traffic
	Backup              // it takes over when the working leg fails
)

// Leg is one path of an LSP, and the bandwidth that is reserved on it.
type Leg struct {
	Role      Role
	Path      network.Path
	Bandwidth int64
}

// Legs are all the paths of an LSP, a working one first. They are shared, never changed.
type Legs []Leg

// Path returns the first path in a role, or nil.
func (legs Legs) Path(role Role) network.Path {
	for _, leg := range legs {
		if leg.Role == role {
			return leg.Path
		}
	}
	return nil
}

// Arcs lists the arcs of all legs. The caller must not change the list.
func (legs Legs) Arcs() (arcs []network.Arc) {
	if len(legs) == 1 {
		return legs[0].Path
	}
	for _, leg := range legs {
		arcs = append(arcs, leg.Path...)
	}
	return arcs
}

// Without returns the legs that lost does not pick.
func (legs Legs) Without(lost func(Leg) bool) Legs {
	return slices.DeleteFunc(slices.Clone(legs), lost)
}

// FailOver returns what an LSP has once its backup has taken over from a working leg that is gone.
func (legs Legs) FailOver() Legs {
	if len(legs) == 0 {
		return nil
	}
	return Legs{{Working, legs[0].Path, legs[0].Bandwidth}}
}

// legs gives a request a working path and a backup, each of which may be nil.
func (c *Computer) legs(r *Request, working, backup network.Path) (legs Legs) {
	if working == nil {
		return nil
	}
	if last := len(c.spare) - 1; last >= 0 {
		legs, c.spare = c.spare[last], c.spare[:last]
	}
	legs = append(legs, Leg{Working, working, r.Bandwidth})
	if backup != nil {
		legs = append(legs, Leg{Backup, backup, r.Bandwidth})
	}
	return legs
}

// Recycle lets a later decision reuse the memory of legs that nothing refers to any more.
// With it, a simulation allocates no more for a million calls than for a thousand.
func (c *Computer) Recycle(legs Legs) { c.spare = append(c.spare, legs[:0]) }

// Reservation is a request and the legs that are booked for it.
type Reservation struct {
	Request
	Legs Legs
}

// LacksBackup reports whether the reservation is owed a backup.
func (res *Reservation) LacksBackup() bool {
	return res.Protection != search.Unprotected && res.Legs.Path(Backup) == nil
}

// covers reports whether r needs nothing on the reservation's arcs that it does not hold. A nil one covers nothing.
func (res *Reservation) covers(r *Request) bool {
	return res != nil && r.Class == res.Class && r.Bandwidth <= res.Bandwidth
}

// joins reports whether the reservation has r's ends. A nil one has none.
func (res *Reservation) joins(r *Request) bool {
	return res != nil && r.Ingress == res.Ingress && r.Egress == res.Egress
}

// Intact returns the legs of a reservation that can still do their job on the present network.
func (c *Computer) Intact(res *Reservation) Legs {
	g := c.net.Graph
	legs := res.Legs.Without(func(leg Leg) bool { return !res.Allow(g, leg.Path) })
	working := legs.Path(Working)
	return slices.DeleteFunc(legs, func(leg Leg) bool {
		return leg.Role == Backup && (res.Protection == search.Unprotected || !search.AreDisjoint(g, working, leg.Path, res.Protection))
	})
}

// NeedsMending reports whether a reservation lacks its backup, or has a leg that is draining or too deep.
func (c *Computer) NeedsMending(res *Reservation) bool {
	return res.LacksBackup() || slices.ContainsFunc(res.Legs, func(leg Leg) bool { return c.mustLeave(res, leg.Path) })
}

func (c *Computer) mustLeave(res *Reservation, p network.Path) bool {
	return c.net.Graph.Crosses(p, network.Draining) || c.TooDeep(&res.Constraints, p)
}

// FollowsIGP reports whether a reservation keeps within its SID depth only by node SIDs.
// A change on any link can then make it too deep, since it changes where those lead.
func (c *Computer) FollowsIGP(res *Reservation) bool {
	unlabelled := func(a network.Arc) bool { return c.net.Graph.AdjacencySID(a) == 0 }
	return res.MaxDepth > 0 && slices.ContainsFunc(res.Legs, func(leg Leg) bool {
		return len(leg.Path) > res.MaxDepth || slices.ContainsFunc(leg.Path, unlabelled)
	})
}
