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
	inUse   network.Total
	warmUp  int
	trend
}

// trend is what a self-profile knows of the traffic as a whole.
type trend struct {
	granted      float64
	peak         float64 // the most in use since the last profile
	lastEstimate float64
	seen         int
	profiledAt   int // seen, at the last profile
	// fleeting says that the bound LSPs are likely to be gone before the next profile.
	// The solve then disregards them: a residual one would leave to each pair for
	// good whatever it had grabbed before there was a profile.
	fleeting bool
}

// newSelfProfile carries on from old, if that has a self-profile, for the pairs that net still has.
func newSelfProfile(net *Network, old *Router) *selfProfile {
	s := &selfProfile{index: map[ends]int{}, warmUp: cmp.Or(net.Policy.WarmUp, defaultWarmUp)}
	if old == nil || old.self == nil {
		return s
	}
	s.trend = old.self.trend
	for j, c := range old.self.classes {
		ingress, hasIngress := net.Graph.Node(old.g.Nodes[c.Ingress].Name)
		egress, hasEgress := net.Graph.Node(old.g.Nodes[c.Egress].Name)
		if hasIngress && hasEgress {
			s.add(prealloc.Class{Ingress: ingress, Egress: egress, Bandwidth: c.Bandwidth}, old.self.asked[j])
		}
	}
	return s
}

func (s *selfProfile) add(c prealloc.Class, asked float64) {
	s.index[ends{c.Ingress, c.Egress}] = len(s.classes)
	s.classes, s.asked, s.use = append(s.classes, c), append(s.asked, asked), append(s.use, 0)
}

// selfClass returns the class of c's pair, which it creates on first sight.
func (r *Router) selfClass(c *Call) int {
	if j, known := r.self.index[ends{c.Ingress, c.Egress}]; known {
		return j
	}
	r.self.add(prealloc.Class{Ingress: c.Ingress, Egress: c.Egress}, 0)
	if r.known != r.ledger {
		r.known.AddClass()
	}
	return r.ledger.AddClass()
}

func (s *selfProfile) carry(class int, bandwidth int64) {
	s.use[class] += bandwidth
	s.inUse.Add(bandwidth)
	s.peak = max(s.peak, s.inUse.Float64())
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

// arrival is what the self-profile has counted a request as.
type arrival uint8

const (
	unseen arrival = iota
	seenRefused
	seenGranted
)

// observe counts a request as asked for once and as granted once, however often it is tried.
func (e *Engine) observe(l *lsp, c *Call, granted bool) {
	if e.r.self == nil {
		return
	}
	if l.arrival == unseen {
		l.arrival = seenRefused
		e.r.observe(c, false)
		e.solveDue = e.solveDue || e.r.ProfileDue()
	}
	if granted && l.arrival == seenRefused {
		l.arrival = seenGranted
		e.r.self.granted += float64(c.Bandwidth)
	}
}

// recallRefusal counts a request that an earlier engine had no room for, so that
// it is part of the profile before it is tried again.
func (e *Engine) recallRefusal(l *lsp) {
	if why := l.verdict.Reason; l.Refusal.Reason == "" && (why == ProfileExhausted || why == InsufficientCapacity) {
		if call, refusal, _ := e.resolve(l, l.Terms); refusal.Reason == "" {
			e.observe(l, &call, false)
		}
	}
}

// ProfileDue reports whether enough requests have come in for a new self-profile,
// which the next Solve makes.
func (r *Router) ProfileDue() bool {
	if r.prices != nil {
		return r.prices.Due()
	}
	s := r.self
	return s != nil && s.seen >= max(s.warmUp, s.profiledAt+min(s.profiledAt, longestInterval*s.warmUp))
}

func (s *selfProfile) extrapolate() {
	var asked float64
	for _, bandwidth := range s.asked {
		asked += bandwidth
	}
	// What would have been in use at the peak, had nothing been refused.
	estimate := asked
	if s.granted > 0 {
		estimate = s.peak * max(1, asked/s.granted)
	}
	growth := 2.0
	if s.lastEstimate > 0 {
		growth = max(1, min(estimate/s.lastEstimate, 2))
	}
	for j := range s.classes {
		s.classes[j].Bandwidth = int64(min(growth*estimate*s.asked[j]/max(asked, 1), float64(network.MaxBandwidth)))
	}
	s.fleeting = 2*s.peak <= s.granted
	if s.seen > longestInterval*s.warmUp { // from here on the past fades, so that the profile can follow the traffic
		s.granted /= 2
		for j := range s.asked {
			s.asked[j] /= 2
		}
	}
	s.lastEstimate, s.profiledAt, s.peak = estimate, s.seen, s.inUse.Float64()
}
