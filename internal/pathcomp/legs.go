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
	Working       Role = iota // it carries the traffic, or a share of it
	Backup                    // it takes over when the working leg fails
	Reverse                   // the way back over a working leg
	ReverseBackup             // the way back over a backup
)

// Leg is one path of an LSP, and the bandwidth that is reserved on it.
type Leg struct {
	Role      Role
	Path      network.Path
	Bandwidth int64
}

// Legs are all the paths of an LSP, the working ones first and the reverse ones last. They are shared, never changed.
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

// Paths lists the paths in a role.
func (legs Legs) Paths(role Role) (paths []network.Path) {
	for _, leg := range legs {
		if leg.Role == role {
			paths = append(paths, leg.Path)
		}
	}
	return paths
}

// SameWorkingPaths reports whether two LSPs carry their traffic on the same paths, in whatever order and shares.
func (legs Legs) SameWorkingPaths(other Legs) bool {
	ours, theirs := legs.Paths(Working), other.Paths(Working)
	slices.SortFunc(ours, slices.Compare)
	slices.SortFunc(theirs, slices.Compare)
	return slices.EqualFunc(ours, theirs, slices.Equal)
}

// Carried sums the bandwidth of the working legs.
func (legs Legs) Carried() (bandwidth int64) {
	for _, leg := range legs {
		if leg.Role == Working {
			bandwidth += leg.Bandwidth
		}
	}
	return bandwidth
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

// Without returns the legs that lost does not pick. A leg and its way back are lost together.
func (legs Legs) Without(lost func(Leg) bool) (left Legs) {
	var back Legs
	for i := range legs.Forward() {
		if together := legs.Together(i); !slices.ContainsFunc(together, lost) {
			left, back = append(left, together[0]), append(back, together[1:]...)
		}
	}
	return append(left, back...)
}

// FailOver returns what an LSP has once its backup has taken over from a working leg that is gone.
func (legs Legs) FailOver() Legs {
	if len(legs) == 0 {
		return nil
	}
	promoted := slices.Clone(legs.Together(0))
	for i := range promoted {
		promoted[i].Role = []Role{Working, Reverse}[i]
	}
	return promoted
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
	return c.Mirror(r, legs)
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
	return res.holdsAsMuch(r) && !res.IsSplit()
}

// holdsAsMuch reports whether r asks for no more of any class than the reservation has.
func (res *Reservation) holdsAsMuch(r *Request) bool {
	return res.sameClasses(r) && r.Bandwidth <= res.Bandwidth
}

// sameClasses reports whether the reservation draws on the classes that r would, in each of r's directions.
func (res *Reservation) sameClasses(r *Request) bool {
	return res != nil && r.Class == res.Class && (!r.Bidirectional || res.Bidirectional && r.BackClass == res.BackClass)
}

// joins reports whether the reservation has r's ends. A nil one has none.
func (res *Reservation) joins(r *Request) bool {
	return res != nil && r.Ingress == res.Ingress && r.Egress == res.Egress
}
