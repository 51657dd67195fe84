package publish

import (
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
)

// Routers follow stored statuses, with one exception. An LSP whose path is broken
// carries nothing, so its new path may go to the router ahead of its status.
//
// The Gate books such a repair as it books a write: only if it fits beside all that is
// stored or under way. It stays booked until a later status of that request has landed.

// Repair is a new binding that may reach the router before it is stored.
type Repair struct {
	*engine.Outcome
	// BrokenAt is when the network was seen to have broken the path before it.
	BrokenAt time.Time
	needs    footprint
}

// noteBroken marks an entry whose router is left with a path that the graph no longer has.
func (g *Gate) noteBroken(e *entry) {
	if _, known := g.broken[e]; !known && g.isBroken(e) {
		g.broken[e] = g.graphAt
	}
}

func (g *Gate) isBroken(e *entry) bool {
	if g.books.graph == nil || !convert.IsFirm(&e.obj.Status) {
		return false
	}
	legs := convert.Legs(&e.obj.Status)
	if e.repair != nil {
		legs = e.repair.Binding.Legs
	}
	return slices.ContainsFunc(legs, func(leg engine.Leg) bool { return !leg.Role.IsBackup() && g.books.isCut(leg.Route) })
}

// Repairs books the repairs that fit now. It lists, in the order of their decisions,
// the requests whose Repair has begun or ended since the last call.
func (g *Gate) Repairs() []engine.ID {
	claimed := claims{}
	for el := g.due.Front(); el != nil && len(g.broken) > 0; el = el.Next() {
		e, _ := el.Value.(*entry)
		if e.want != nil && !e.want.Keep && (e.repair == nil || e.repair.Outcome != e.want) {
			g.tryRepair(e, claimed)
		}
	}
	changed := g.repairsChanged
	g.repairsChanged = nil
	return changed
}

func (g *Gate) tryRepair(e *entry, claimed claims) {
	needs := g.needs(e, e.want)
	brokenAt, marked := g.broken[e]
	if marked && (e.want.Binding == nil || !g.isBroken(e)) {
		delete(g.broken, e)
		marked = false
	}
	if !marked || e.evicted() || !g.books.fits(needs, e, claimed) {
		claimed.add(needs, e)
		return
	}
	delete(g.broken, e)
	g.book(e, e.held.union(needs))
	e.repair, e.stopgap = &Repair{Outcome: e.want, BrokenAt: brokenAt, needs: needs}, nil
	g.repairsChanged = append(g.repairsChanged, e.want.ID)
}

// Repair returns what a request's router is to have in place of its stored status, or nil.
func (g *Gate) Repair(id engine.ID) *Repair {
	if e := g.entries[id]; e != nil {
		return e.repair
	}
	return nil
}

// endRepair has the router follow the stored status again.
func (g *Gate) endRepair(e *entry) {
	if e.repair == nil {
		return
	}
	e.repair, g.repairsChanged = nil, append(g.repairsChanged, e.repair.ID)
	if !e.unsure {
		g.book(e, e.written)
	}
}

// Crossed reports whether any status holds bandwidth on a link, or may yet come to.
func (g *Gate) Crossed(link string) bool {
	for d, arc := range g.books.index {
		if d.link == link && g.books.held[arc].Exceeds(0) {
			return true
		}
	}
	return false
}
