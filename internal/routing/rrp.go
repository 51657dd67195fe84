package routing

import (
	"github.com/trunkline-te/trunkline/internal/network"
)

// rrp is the route-level random path ("Quality-of-Service Routing without Global
// Information Exchange", section III-B). It first draws a length: each is taken
// with the success seen at that length, and otherwise the next is considered with
// probability α. Then it draws a path of that length, in inverse proportion to its blocking.
type rrp struct {
	*candidates
	alternate      float64
	tried, blocked []float64
	weights        []float64
}

func newRRP(_ *network.Graph, s Settings) Scheme {
	return newLocalized(s, func(c *candidates) chooser {
		n := len(c.paths)
		return &rrp{c, *s.Localized.withDefaults().Alternate, make([]float64, n), make([]float64, n), make([]float64, n)}
	})
}

func (r *rrp) choose(*View, *Request) int {
	first, end := r.drawLength()
	for i := first; i < end; i++ {
		r.weights[i] = (r.tried[i] + 2) / (r.blocked[i] + 1) // Laplace's rule keeps the blocking above 0
	}
	return first + r.draw(r.weights[first:end])
}

// drawLength returns the range of the candidates that have the length drawn.
func (r *rrp) drawLength() (first, end int) {
	for ; first < len(r.paths); first = end {
		var tried, blocked float64
		for end < len(r.paths) && len(r.paths[end]) == len(r.paths[first]) {
			tried, blocked, end = tried+r.tried[end], blocked+r.blocked[end], end+1
		}
		if r.random.Float64() >= blocked/(tried+1) {
			return first, end
		}
		if r.random.Float64() >= r.alternate {
			break
		}
	}
	return 0, r.minHop
}

func (r *rrp) learn(path, blockedAt int) {
	r.tried[path]++
	if blockedAt != Accepted {
		r.blocked[path]++
	}
}
