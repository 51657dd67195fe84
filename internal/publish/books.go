package publish

import (
	"slices"

	"github.com/trunkline-te/trunkline/api/v1alpha1"
	"github.com/trunkline-te/trunkline/internal/convert"
	"github.com/trunkline-te/trunkline/internal/engine"
	"github.com/trunkline-te/trunkline/internal/network"
)

// books sums the bandwidth in the statuses on each link direction. Directions go
// by name, since a status outlives any one version of the topology.
type books struct {
	graph    *network.Graph // nil while the topology is frozen
	index    map[direction]int32
	capacity []int64
	held     []network.Total
}

type direction struct{ link, from string }

// footprint is the bandwidth that one request holds on each direction.
type footprint []share

type share struct {
	arc       int32
	bandwidth int64
}

func newBooks() books { return books{index: map[direction]int32{}} }

func (b *books) arc(link, from string) int32 {
	i, known := b.index[direction{link, from}]
	if !known {
		i = int32(len(b.held))
		b.index[direction{link, from}] = i
		b.capacity, b.held = append(b.capacity, 0), append(b.held, network.Total{})
	}
	return i
}

func (b *books) setGraph(g *network.Graph) {
	b.graph = g
	clear(b.capacity)
	for a := 0; g != nil && a < g.NumArcs(); a++ {
		name := g.Name(network.Arc(a))
		i := b.arc(name.Link, name.From)
		b.capacity[i] = g.Capacity[a]
	}
}

// isCut reports whether a route that is well formed crosses a link that is down or gone.
func (b *books) isCut(r *network.Route) bool {
	if !r.IsSimple() {
		return false
	}
	path := r.Resolve(b.graph)
	return path == nil || b.graph.Crosses(path, network.Down)
}

func (b *books) ofStatus(s *v1alpha1.LSPRequestStatus) footprint { return b.ofLegs(convert.Legs(s)) }

func (b *books) ofBinding(binding *engine.Binding) footprint {
	if binding == nil {
		return nil
	}
	return b.ofLegs(binding.Legs)
}

// ofLegs adds up legs, which may be malformed.
func (b *books) ofLegs(legs []engine.Leg) (f footprint) {
	for _, leg := range legs {
		nodes, links := leg.Route.Nodes, leg.Route.Links
		f = slices.Grow(f, len(links))
		for i := range min(len(nodes), len(links)) {
			a := b.arc(links[i], nodes[i])
			f = f.raise(share{a, f.on(a) + leg.Bandwidth})
		}
	}
	return f
}

func (b *books) add(f footprint, sign int64) {
	for _, s := range f {
		b.held[s.arc].Add(sign * s.bandwidth)
	}
}

// claims is what earlier entries wait for, by direction. Later ones may not take it, so
// moves go out in an order in which the engine found them to fit.
type claims map[int32]int64

func (c claims) add(needs footprint, e *entry) {
	for _, s := range needs {
		c[s.arc] = min(c[s.arc]+max(0, s.bandwidth-e.held.on(s.arc)), 1<<62)
	}
}

// fits reports whether there is room for all that needs adds to an entry's status.
func (b *books) fits(needs footprint, e *entry, claimed claims) bool {
	return !slices.ContainsFunc(needs, func(s share) bool {
		if more := s.bandwidth - e.held.on(s.arc); more > 0 {
			return b.held[s.arc].Exceeds(b.capacity[s.arc] - claimed[s.arc] - more)
		}
		// An earlier write booked this, but the link may have shrunk since.
		return s.bandwidth > e.written.on(s.arc) && b.held[s.arc].Exceeds(b.capacity[s.arc])
	})
}

func (f footprint) on(arc int32) int64 {
	if i := slices.IndexFunc(f, func(s share) bool { return s.arc == arc }); i >= 0 {
		return f[i].bandwidth
	}
	return 0
}

func (f footprint) raise(s share) footprint {
	for i := range f {
		if f[i].arc == s.arc {
			f[i].bandwidth = max(f[i].bandwidth, s.bandwidth)
			return f
		}
	}
	return append(f, s)
}

// union is the larger of the two on each direction: only one of a request's
// statuses can stand at a time, so they share.
func (f footprint) union(other footprint) footprint {
	f = slices.Clone(f)
	for _, s := range other {
		f = f.raise(s)
	}
	return f
}

// beyond lists the directions on which f holds more than other.
func (f footprint) beyond(other footprint) footprint {
	return slices.DeleteFunc(slices.Clone(f), func(s share) bool { return s.bandwidth <= other.on(s.arc) })
}

func (f footprint) within(other footprint) bool { return len(f.beyond(other)) == 0 }

func (f footprint) equal(other footprint) bool {
	return len(f) == len(other) && !slices.ContainsFunc(f, func(s share) bool { return s.bandwidth != other.on(s.arc) })
}
