package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/network"
)

// A bidirectional request is routed one way, on the links that have room both ways. Its legs are
// then mirrored: the second half of the list is the first half, from the egress to the ingress.
// The way back is a demand of its own, and draws on the class of its own pair.

// IsReverse reports whether a leg in this role runs from the egress to the ingress.
func (role Role) IsReverse() bool { return role == Reverse || role == ReverseBackup }

// IsBackup reports whether a leg in this role stands by.
func (role Role) IsBackup() bool { return role == Backup || role == ReverseBackup }

// Mirrored is the role of the way back over a forward leg.
func (role Role) Mirrored() Role {
	if role == Backup {
		return ReverseBackup
	}
	return Reverse
}

// Forward returns the legs that run from the ingress to the egress.
func (legs Legs) Forward() Legs {
	if len(legs) > 0 && legs[len(legs)-1].Role.IsReverse() {
		return legs[: len(legs)/2 : len(legs)/2]
	}
	return legs
}

// Together returns the i-th forward leg and, if there is one, its way back. They stand or fall as one.
func (legs Legs) Together(i int) Legs {
	if forward := len(legs.Forward()); forward < len(legs) {
		return Legs{legs[i], legs[forward+i]}
	}
	return legs[i : i+1]
}

// Mirror completes forward legs with their ways back, if the request is bidirectional.
func (c *Computer) Mirror(r *Request, legs Legs) Legs {
	if !r.Bidirectional {
		return legs
	}
	both := slices.Clone(legs)
	for _, leg := range legs {
		both = append(both, Leg{leg.Role.Mirrored(), c.net.Graph.Back(leg.Path), leg.Bandwidth})
	}
	return both
}

// back is the demand of the way back.
func (r *Request) back() *admission.Demand {
	return &admission.Demand{Ingress: r.Egress, Egress: r.Ingress, Class: r.BackClass, Bandwidth: r.Bandwidth, Holding: r.Holding}
}

// Demands yields the request's demand in each of its directions.
func (r *Request) Demands(yield func(*admission.Demand) bool) {
	if yield(&r.Demand) && r.Bidirectional {
		yield(r.back())
	}
}

// DemandOf is the demand that one of the request's legs serves.
func (r *Request) DemandOf(leg Leg) *admission.Demand {
	if !leg.Role.IsReverse() && leg.Bandwidth == r.Bandwidth {
		return &r.Demand
	}
	d := new(r.Demand)
	if leg.Role.IsReverse() {
		d = r.back()
	}
	d.Bandwidth = leg.Bandwidth
	return d
}

// free is what an arc has free in each direction that r takes.
func (c *Computer) free(r *Request, a network.Arc) int64 {
	free := c.Books.Ledger.Free()
	if !r.Bidirectional {
		return free[a]
	}
	if back := c.net.Graph.Reverse(a); back != network.NoArc {
		return min(free[a], free[back])
	}
	return 0
}

// room is the most that the admission leaves to r on an arc, in each direction that r takes.
// What the released reservation held there stays open to it, even if its class could not take that again today.
func (c *Computer) room(r *Request, held *Reservation, a network.Arc) int64 {
	room := c.roomOneWay(r, held, &r.Demand, a)
	if !r.Bidirectional {
		return room
	}
	if back := c.net.Graph.Reverse(a); back != network.NoArc {
		return min(room, c.roomOneWay(r, held, r.back(), back))
	}
	return 0
}

func (c *Computer) roomOneWay(r *Request, held *Reservation, d *admission.Demand, a network.Arc) int64 {
	room := c.Books.Room(d, a)
	if held.sameClasses(r) && (held.covers(r) || held.IsSplit() || r.MaxPaths > 1) {
		return max(room, min(held.Legs.Load(a), c.Books.Ledger.Free()[a]))
	}
	return room
}
