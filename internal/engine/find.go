package engine

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// find chooses a path for a call, and a backup if the terms ask for one. The
// lifted reservation old, if any, shares its capacity with them: that is
// make-before-break. With stay set, old's paths are kept if they will do.
func (e *Engine) find(t Terms, c Call, old *reservation, stay bool) *reservation {
	if stay && old != nil {
		if res := e.inPlace(t, c, old); res != nil {
			return res
		}
	}
	q := e.admitBeside(&c, old)
	path := e.r.choose(&c)
	var backup network.Path
	if path != nil && t.Protection != search.Unprotected {
		// The scheme's first choice may belong to no disjoint pair.
		if backup = e.backupFor(q, path, t.Protection); backup == nil {
			path, backup, _ = e.r.view.Search.Pair(e.admitBeside(&c, old), t.Protection)
		}
	}
	if path == nil {
		return nil
	}
	return e.newReservation(t, c, e.r.scheme().Name, path, backup)
}

// inPlace grants new terms on old's path, if that keeps them and has the room.
func (e *Engine) inPlace(t Terms, c Call, old *reservation) *reservation {
	serves := func(p network.Path) bool {
		return p != nil && c.Keeps(e.r.g, p) && (!e.tooDeep(&c, p) || old.covers(&c)) &&
			(old.covers(&c) || !slices.ContainsFunc(p, func(a network.Arc) bool { return e.r.room(&c, a) < c.Bandwidth }))
	}
	if !old.joins(&c) || !serves(old.path) {
		return nil
	}
	var backup network.Path
	if t.Protection != search.Unprotected {
		if backup = old.backup; !serves(backup) || !search.AreDisjoint(e.r.g, old.path, backup, t.Protection) {
			backup = e.backupFor(e.admitBeside(&c, old), old.path, t.Protection)
		}
		// An LSP that was already short of a backup is not moved for want of one.
		if backup == nil && (!old.lacksBackup() || t.Protection != old.Terms.Protection || !old.covers(&c)) {
			return nil
		}
	}
	return e.newReservation(t, c, old.Algorithm, old.path, backup)
}

// joins reports whether the reservation has c's ends.
func (res *reservation) joins(c *Call) bool {
	return c.Ingress == res.call.Ingress && c.Egress == res.call.Egress
}

// covers reports whether c needs nothing on the reservation's arcs that it does not hold.
func (res *reservation) covers(c *Call) bool {
	return res != nil && c.Class == res.call.Class && c.Bandwidth <= res.call.Bandwidth
}

// admitBeside admits c, and lets it keep what old holds even if its class could
// not take that again today.
func (e *Engine) admitBeside(c *Call, old *reservation) *search.Query {
	q := e.r.admit(c)
	if old.covers(c) {
		for _, a := range old.arcs() {
			q.Usable[a] = e.r.g.State[a] == network.Up && c.Affinity.Allows(e.r.g.LinkOf(a))
		}
	}
	return q
}

// backupFor narrows the decision in progress to what is disjoint from path, and chooses.
func (e *Engine) backupFor(q *search.Query, path network.Path, kind search.Disjointness) network.Path {
	search.Exclude(e.r.g, path, kind, q.Usable)
	return e.r.chooseBackup()
}
