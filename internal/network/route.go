package network

import (
	"slices"
	"time"
)

// Route is a path by the names of its nodes and links, so that it outlives any one graph.
type Route struct {
	Nodes, Links []string
	Delay        time.Duration
}

// NewRoute names a path. It returns nil for no path.
func NewRoute(g *Graph, p Path) *Route {
	if len(p) == 0 {
		return nil
	}
	r := &Route{Nodes: make([]string, len(p)+1), Links: make([]string, len(p)), Delay: g.PathDelay(p)}
	r.Nodes[0] = g.Nodes[g.Tail[p[0]]].Name
	for i, a := range p {
		r.Links[i], r.Nodes[i+1] = g.LinkOf(a).Name, g.Nodes[g.Head[a]].Name
	}
	return r
}

// Hop names the route's i-th arc.
func (r *Route) Hop(i int) ArcName {
	return ArcName{Link: r.Links[i], From: r.Nodes[i], To: r.Nodes[i+1]}
}

// IsSimple reports whether the route has a link between each two of its nodes, and no loop.
func (r *Route) IsSimple() bool {
	for i, n := range r.Nodes {
		if slices.Contains(r.Nodes[:i], n) {
			return false
		}
	}
	return len(r.Links) > 0 && len(r.Nodes) == len(r.Links)+1
}

// Ends names the first and the last node.
func (r *Route) Ends() (from, to string) { return r.Nodes[0], r.Nodes[len(r.Nodes)-1] }

// Joins reports whether the route has these ends.
func (r *Route) Joins(from, to string) bool {
	return r.Nodes[0] == from && r.Nodes[len(r.Nodes)-1] == to
}

// Resolve finds the route in g. It returns nil for a nil route, or if an arc is missing.
func (r *Route) Resolve(g *Graph) Path {
	if r == nil {
		return nil
	}
	p := make(Path, len(r.Links))
	for i := range p {
		a, found := g.Arc(r.Hop(i))
		if !found {
			return nil
		}
		p[i] = a
	}
	return p
}

// Back returns the way back over the same links.
func (r *Route) Back() *Route {
	back := &Route{Nodes: slices.Clone(r.Nodes), Links: slices.Clone(r.Links), Delay: r.Delay}
	slices.Reverse(back.Nodes)
	slices.Reverse(back.Links)
	return back
}

// Equal reports whether two routes, which may be nil, have the same nodes and links.
func (r *Route) Equal(other *Route) bool {
	return r == other || r != nil && other != nil && slices.Equal(r.Links, other.Links) && slices.Equal(r.Nodes, other.Nodes)
}

// Crosses reports whether any of the arcs is in the given state.
func (g *Graph) Crosses(arcs []Arc, state State) bool {
	return slices.ContainsFunc(arcs, func(a Arc) bool { return g.State[a] == state })
}
