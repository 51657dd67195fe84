package engine

import (
	"cmp"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

const (
	defaultWarmUp = 100
	// longestInterval, in warm-ups, is the most requests between two profiles.
	longestInterval = 64
)

// selfProfile extrapolates a profile from the requests seen so far ("Profile-Based
// Routing and Traffic Engineering", section 6.5), with a class for each pair.
//
// The first is made after a warm-up, and another each time that the number of
// requests has doubled. Each pair gets its share of the bandwidth asked for, of a
// total that is expected to grow as it did since the last profile.
type selfProfile struct {
	index   map[ends]int
	classes []prealloc.Class
	asked   []float64 // by class
	use     []int64   // by class

	granted      float64
	seen, next   int
	warmUp       int
	lastEstimate float64
}

func newSelfProfile(p Policy) *selfProfile {
	warmUp := cmp.Or(p.WarmUp, defaultWarmUp)
	return &selfProfile{index: map[ends]int{}, next: warmUp, warmUp: warmUp}
}

// selfClass returns the class of c's pair, which it creates on first sight.
func (r *Router) selfClass(c *Call) int {
	s := r.self
	j, known := s.index[ends{c.Ingress, c.Egress}]
	if !known {
		j = r.ledger.AddClass()
		s.index[ends{c.Ingress, c.Egress}] = j
		s.classes = append(s.classes, prealloc.Class{Ingress: c.Ingress, Egress: c.Egress})
		s.asked, s.use = append(s.asked, 0), append(s.use, 0)
	}
	return j
}

// observe records a request, once, for the admissions that learn from arrivals.
func (r *Router) observe(c *Call, granted bool) {
	if s := r.self; s != nil {
		j := r.selfClass(c)
		s.asked[j] += float64(c.Bandwidth)
		if s.seen++; granted {
			s.granted += float64(c.Bandwidth)
		}
	}
}

// ProfileDue reports whether enough requests have come in for a new self-profile,
// which the next Solve makes.
func (r *Router) ProfileDue() bool { return r.self != nil && r.self.seen >= r.self.next }

func (s *selfProfile) extrapolate() {
	var asked, inUse float64
	for j := range s.classes {
		asked, inUse = asked+s.asked[j], inUse+float64(s.use[j])
	}
	// What would be in use now, had nothing been refused.
	estimate := asked
	if s.granted > 0 {
		estimate = inUse * asked / s.granted
	}
	growth := 2.0
	if s.lastEstimate > 0 {
		growth = max(1, min(estimate/s.lastEstimate, 2))
	}
	for j := range s.classes {
		s.classes[j].Bandwidth = int64(min(growth*estimate*s.asked[j]/asked, float64(network.MaxBandwidth)))
	}
	interval := min(s.seen, longestInterval*s.warmUp)
	if interval < s.seen { // from here on the past fades, so that the profile can follow the traffic
		s.granted /= 2
		for j := range s.asked {
			s.asked[j] /= 2
		}
	}
	s.lastEstimate, s.next = estimate, s.seen+interval
}
