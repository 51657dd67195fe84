package routing

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
)

// widen finds the lightest path, and then the lightest that is wider than the
// last, for as long as there is one that accept takes. Every step is an exact
// search, so the result is exact under the request's limits too.
func (v *View) widen(r *Request, width, weight []int64, accept func(wider, last network.Path) bool) network.Path {
	q := r.Query
	v.wide = append(v.wide[:0], r.Usable...)
	q.Usable = v.wide
	var last network.Path
	for {
		p := v.Search.Lightest(&q, weight)
		if p == nil || last != nil && accept != nil && !accept(p, last) {
			return last
		}
		bottleneck := int64(math.MaxInt64)
		for _, a := range p {
			bottleneck = min(bottleneck, width[a])
		}
		for a, w := range width {
			q.Usable[a] = q.Usable[a] && w > bottleneck
		}
		last = p
	}
}
