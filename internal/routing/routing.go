// Package routing holds the schemes that choose a path among the admitted arcs:
// one file each, behind Scheme, and listed in the table in schemes.go.
package routing

import (
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Scheme chooses paths on one graph. It may keep caches between calls.
type Scheme interface {
	// Route returns a path of usable arcs within the request's limits, or nil if
	// there is none. It changes neither argument.
	Route(v *View, r *Request) network.Path
}

// Request is what a scheme knows of a call. Usable holds the admitted arcs.
type Request struct {
	search.Query
	Class     int // of its profile, or negative
	Bandwidth int64
	Holding   time.Duration // unknown if zero
	// Limited says that the call has constraints of its own, which rule some paths out.
	Limited bool
}

// Pair is an ingress and egress whose future traffic deserves protection.
type Pair struct {
	Ingress, Egress network.Node
	Weight          float64
}

// View is the network as a scheme sees it.
type View struct {
	Graph  *network.Graph
	Search *search.Searcher
	// Free is the residual capacity by arc, and zero where an arc is not up.
	Free []int64
	// Age is how old Free is known to be, except on the arcs that leave the ingress.
	Age   time.Duration
	Now   time.Time
	Pairs func() []Pair
	Load  *History

	real  []float64
	whole []int64
	wide  []bool
}

// Settings are the parameters of all schemes.
type Settings struct {
	Seed int64
	FTAR FTARSettings
	// MDWCRAWeight is the paper's definition of link weight: 1, 2 or, also if zero, 3.
	MDWCRAWeight int
	Localized    LocalizedSettings
}

// lightest routes r by the weights that weigh adds up, and spares their cost if
// there is no path to choose.
func (v *View) lightest(r *Request, weigh func(weight []float64)) network.Path {
	if v.Search.Lightest(&r.Query, nil) == nil {
		return nil
	}
	if v.real == nil {
		v.real, v.whole = make([]float64, v.Graph.NumArcs()), make([]int64, v.Graph.NumArcs())
	}
	clear(v.real)
	weigh(v.real)
	// Integer sums do not depend on their order, so ties are true ties. A power
	// of two keeps whole weights exact, and 48 bits leave room for any path.
	heaviest := 0.0
	for a, w := range v.real {
		if r.Usable[a] && w > heaviest {
			heaviest = w
		}
	}
	_, exponent := math.Frexp(heaviest)
	// The scale is applied in two halves, as the whole may be too large for a float.
	half, rest := math.Ldexp(1, (48-exponent)/2), math.Ldexp(1, 48-exponent-(48-exponent)/2)
	for a, w := range v.real {
		v.whole[a] = 0
		if r.Usable[a] && w > 0 {
			v.whole[a] = int64(math.Ceil(w * half * rest))
		}
	}
	return v.Search.Lightest(&r.Query, v.whole)
}

// pairStates keeps what a scheme has worked out for each protected pair, and
// forgets the pairs that are protected no longer.
type pairStates[T any] struct {
	pairs  []Pair
	states []*T
}

func (ps *pairStates[T]) of(pairs []Pair) []*T {
	if slices.Equal(pairs, ps.pairs) {
		return ps.states
	}
	known := make(map[[2]network.Node]*T, len(ps.pairs))
	for i, p := range ps.pairs {
		known[[2]network.Node{p.Ingress, p.Egress}] = ps.states[i]
	}
	ps.pairs, ps.states = append(ps.pairs[:0], pairs...), ps.states[:0]
	for _, p := range pairs {
		state := known[[2]network.Node{p.Ingress, p.Egress}]
		if state == nil {
			state = new(T)
		}
		ps.states = append(ps.states, state)
	}
	return ps.states
}
