package optimize

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Searches add up integers. A cost of 1 is unit to them, and no arc weighs more than maxWeight.
// An arc without room weighs closed, which is more than any path of 255 open arcs.
const (
	unit      = 1 << 30
	maxWeight = 1 << 40
	closed    = 1 << 48
)

// hopCost makes the path with fewer hops the cheaper, where the real costs tie.
const hopCost = 1e-6

func weight(cost float64) int64 { return 1 + int64(min(cost*unit, maxWeight)) }

// arcCost is what one bit/s of a lifted LSP costs on an arc.
type arcCost func(a network.Arc) float64

// arcRoom is the most that a lifted LSP may take on an arc.
type arcRoom func(a network.Arc) int64

func fewestHops(network.Arc) float64 { return hopCost }

// finder finds legs in a placement.
type finder struct {
	*placement
	search *search.Searcher
	// ceiling is, by arc, a load that the search may not pass although there is room.
	ceiling []int64
}

func newFinder(s *placement) finder {
	f := finder{placement: s, search: search.New(s.Graph), ceiling: make([]int64, s.Graph.NumArcs())}
	f.liftCeilings()
	return f
}

func (f *finder) liftCeilings() {
	for a := range f.ceiling {
		f.ceiling[a] = math.MaxInt64
	}
}

// roomFor is the room that a lifted LSP has now.
func (f *finder) roomFor(i int) arcRoom {
	l := &f.LSPs[i]
	return func(a network.Arc) int64 { return min(f.room(l, a), f.ceiling[a]-f.load[a]) }
}

// emptyNetwork is the room that an LSP would have if it were alone.
func (f *finder) emptyNetwork(a network.Arc) int64 { return f.Graph.Capacity[a] }

// fits reports whether a lifted LSP has room for legs.
func (f *finder) fits(i int, legs pathcomp.Legs) bool {
	l := &f.LSPs[i]
	for a, need := range legs.Loads {
		if need > min(f.room(l, a), f.ceiling[a]-f.load[a]) {
			return false
		}
	}
	return true
}

// mayTake reports whether a lifted LSP has room for legs, and keeps its constraints on them.
func (f *finder) mayTake(i int, legs pathcomp.Legs) bool { return f.fits(i, legs) && f.allows(i, legs) }

// cheapest returns the cheapest legs for a lifted LSP on arcs that are up, or nil if none have room.
func (f *finder) cheapest(i int, cost arcCost, room arcRoom) pathcomp.Legs {
	l := &f.LSPs[i]
	if l.Protection == search.Unprotected {
		// The cheapest path of all often keeps the constraints, and is far quicker to find.
		legs := f.cheapestPath(l, cost, room)
		if l.Plain || legs != nil && f.Router.Allows(i, legs) {
			return legs
		}
	}
	return f.Router.Cheapest(i, func(a network.Arc) int64 { return weight(cost(a)) }, room)
}

// cheapestPath is cheapest with no regard to constraints.
func (f *finder) cheapestPath(l *LSP, cost arcCost, room arcRoom) pathcomp.Legs {
	path := f.search.Cheapest(&search.Query{From: l.Ingress, To: l.Egress, Usable: f.up, MaxHops: pathcomp.MaxHops}, func(a network.Arc) int64 {
		if room(a) < l.Bandwidth {
			return closed
		}
		return weight(cost(a))
	})
	for _, a := range path {
		if room(a) < l.Bandwidth {
			return nil
		}
	}
	return l.along(path)
}

// along puts all of an LSP on one path. It returns nil for no path, or one that is too long.
func (l *LSP) along(path network.Path) pathcomp.Legs {
	if path == nil || len(path) > pathcomp.MaxHops {
		return nil
	}
	return pathcomp.Legs{{Role: pathcomp.Working, Path: path, Bandwidth: l.Bandwidth}}
}

// costOf is what legs cost in all.
func costOf(legs pathcomp.Legs, cost arcCost) (total float64) {
	for _, leg := range legs {
		var sum float64
		for _, a := range leg.Path {
			sum += cost(a)
		}
		total += sum * float64(leg.Bandwidth)
	}
	return total
}

func lookUp(byArc []float64) arcCost {
	return func(a network.Arc) float64 { return byArc[a] + hopCost }
}
