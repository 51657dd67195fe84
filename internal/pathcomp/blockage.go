package pathcomp

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// widestCut bounds the arcs that Cut lists.
const widestCut = 32

// Blockage records what stands in the way of a refused request, so that it is tried
// again only when that could change its answer.
type Blockage struct {
	request *Request
	// The request can fit only after an arc has gained room for it. If reach is not nil, it
	// holds the nodes that the ingress can get to, and the arc must lead out of that set.
	reach       search.NodeSet
	byAdmission bool // the room in question is the class's, not the arc's
	// hadRoom, unless nil, marks the arcs that had room already. It spares a costly search that would fail again.
	hadRoom []bool

	// witness holds legs that the refusal says have room: free room, or if admitted
	// is set, room that the admission leaves to the request.
	witness  Legs
	admitted bool
	// tooDear says that the refusal calls the witness too dear.
	tooDear bool
}

// noteSearch records what blocks the search in progress.
func (c *Computer) noteSearch(b *Blockage, q *search.Query) {
	r := b.request
	if r.MaxPaths > 1 {
		return // a share may use any arc
	}
	if r.Via != nil {
		b.hadRoom = slices.Clone(q.Usable)
	}
	if reach := c.view.Search.Reach(q); !reach.Has(q.To) && !r.Bidirectional {
		b.reach = reach
	}
}

// OnPrice reports whether the request waits for prices to fall.
func (b *Blockage) OnPrice() bool { return b.tooDear }

// Witness lists the arcs on which a new reservation could make the refusal's reason untrue.
func (b *Blockage) Witness() []network.Arc { return b.witness.Arcs() }

// Cut lists the arcs on which a release could help. It reports false if a release anywhere could.
func (c *Computer) Cut(b *Blockage) (arcs []network.Arc, narrow bool) {
	for a := network.Arc(0); b.reach != nil && int(a) < len(c.up) && len(arcs) <= widestCut; a++ {
		if b.crosses(c.net.Graph, a) {
			arcs = append(arcs, a)
		}
	}
	return arcs, b.reach != nil && len(arcs) <= widestCut
}

func (b *Blockage) crosses(g *network.Graph, a network.Arc) bool {
	return b.reach == nil || b.reach.Has(g.Tail[a]) && !b.reach.Has(g.Head[a])
}

// Opens reports whether any of the freed arcs now has the room that the request lacked.
func (c *Computer) Opens(b *Blockage, freed []network.Arc) bool {
	return slices.ContainsFunc(freed, func(a network.Arc) bool {
		return b.crosses(c.net.Graph, a) && (b.hadRoom == nil || !b.hadRoom[a] || b.request.Bidirectional) && c.hasRoom(b, a)
	})
}

// Outdated reports whether the refusal's reason no longer holds: later reservations
// have taken the room that it speaks of, or the price has fallen.
func (c *Computer) Outdated(b *Blockage) bool {
	r := b.request
	lacksRoom := func(a network.Arc) bool {
		return c.Books.Ledger.Free()[a] < b.witness.Load(a) || b.admitted && c.Lack(r, nil, b.witness, a) > 0
	}
	return slices.ContainsFunc(b.Witness(), lacksRoom) || b.tooDear && !c.tooDear(r, nil, b.witness)
}

// hasRoom reports whether an arc has enough for the request to use it, whichever way that runs.
func (c *Computer) hasRoom(b *Blockage, a network.Arc) bool {
	r := b.request
	return r.MaxPaths > 1 || c.free(r, a) >= r.Bandwidth && (!b.byAdmission || r.Bidirectional || c.Shortage(r, nil, a) <= 0)
}
