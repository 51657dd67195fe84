package shadowprice

import (
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// overlaps says how much of one arc's traffic also crosses another.
type overlaps struct {
	crossing [][]stream // by arc
	known    map[[2]network.Arc]float64
}

type stream struct {
	path network.Path
	load float64
}

func (o *overlaps) reset(arcs int, pairs []pairLoad) {
	if o.known == nil {
		o.crossing, o.known = make([][]stream, arcs), map[[2]network.Arc]float64{}
	}
	clear(o.known)
	for a := range o.crossing {
		o.crossing[a] = o.crossing[a][:0]
	}
	for _, b := range pairs {
		uses := 0.0
		for _, r := range b.paths {
			uses += r.uses
		}
		for _, r := range b.paths {
			for _, a := range r.path {
				o.crossing[a] = append(o.crossing[a], stream{r.path, b.load * r.uses / uses})
			}
		}
	}
}

func (o *overlaps) share(of, with network.Arc) float64 {
	share, known := o.known[[2]network.Arc{of, with}]
	if known || o.known == nil {
		return share
	}
	var all, both float64
	for _, s := range o.crossing[of] {
		all += s.load
		if slices.Contains(s.path, with) {
			both += s.load
		}
	}
	if all > 0 {
		share = both / all
	}
	o.known[[2]network.Arc{of, with}] = share
	return share
}

// Discount turns the prices of a path's arcs into their parts of the path's price.
//
// The curves assume that arcs fill independently. Two that carry the same traffic fill together, and a
// call that takes both displaces that traffic only once. So an arc's price is reduced by the share of its
// traffic that also crosses a costlier arc of the path. The share counts to the fourth power, as the bids
// already allow for a partial overlap.
func (m *Model) Discount(p network.Path, prices []float64) {
	m.undiscounted = append(m.undiscounted[:0], prices...)
	for i, price := range m.undiscounted {
		most := 0.0
		for j, other := range m.undiscounted {
			if price > 0 && (other > price || other == price && j < i) {
				most = max(most, m.overlaps.share(p[i], p[j]))
			}
		}
		prices[i] *= 1 - most*most*most*most
	}
}
