package admission

import (
	"cmp"
	"context"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

// SelfProfile extrapolates a profile from the requests seen so far ("Profile-Based
// Routing and Traffic Engineering", section 6.5), with a class for each pair.
//
// The first is made after a warm-up, and another each time that the number of
// requests has doubled. Each pair gets its share of the bandwidth asked for, of a
// total that is expected to grow as it did since the last profile.
const SelfProfile = "SelfProfile"

var selfProfileKind = Kind{
	Name: SelfProfile, Preallocates: true, CountsRefused: true, build: newSelfProfile,
	History: []string{"its self-profile comes from all the requests that it has seen"},
}

const (
	defaultWarmUp = 100
	// longestInterval, in warm-ups, is the most requests between two profiles.
	longestInterval = 64
)

type selfProfile struct {
	base
	books   *Books
	index   map[[2]network.Node]int
	classes []prealloc.Class
	asked   []float64 // by class
	use     []int64   // by class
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
	// shortLived says that the bound LSPs are likely to be gone before the next profile.
	// The solve then disregards them. Otherwise each pair would keep for good
	// whatever it had taken before there was a profile.
	shortLived bool
}

// newSelfProfile carries on from the previous one for the pairs that the network still has.
func newSelfProfile(b *Books, previous Admission) Admission {
	s := &selfProfile{books: b, index: map[[2]network.Node]int{}, warmUp: cmp.Or(b.net.Policy.WarmUp, defaultWarmUp)}
	old, continues := previous.(*selfProfile)
	if !continues {
		return s
	}
	s.trend = old.trend
	for j, c := range old.classes {
		nodes := old.books.net.Graph.Nodes
		ingress, hasIngress := b.net.Graph.Node(nodes[c.Ingress].Name)
		egress, hasEgress := b.net.Graph.Node(nodes[c.Egress].Name)
		if hasIngress && hasEgress {
			s.add(prealloc.Class{Ingress: ingress, Egress: egress, Bandwidth: c.Bandwidth}, old.asked[j])
		}
	}
	return s
}

func (s *selfProfile) add(c prealloc.Class, asked float64) int {
	s.index[[2]network.Node{c.Ingress, c.Egress}] = len(s.classes)
	s.classes, s.asked, s.use = append(s.classes, c), append(s.asked, asked), append(s.use, 0)
	return len(s.classes) - 1
}

// Account is the class of the demand's pair, which it creates on first sight.
func (s *selfProfile) Account(d *Demand) int {
	if j, known := s.index[[2]network.Node{d.Ingress, d.Egress}]; known {
		return j
	}
	return s.add(prealloc.Class{Ingress: d.Ingress, Egress: d.Egress}, 0)
}

func (s *selfProfile) Arrive(d *Demand, _ time.Duration) {
	j := s.Account(d)
	s.asked[j] += float64(d.Bandwidth)
	s.seen++
}

func (s *selfProfile) Grant(d *Demand) { s.granted += float64(d.Bandwidth) }

func (s *selfProfile) counted(d *Demand, bandwidth int64) {
	j := s.Account(d)
	s.use[j] += bandwidth
	s.peak = max(s.peak, s.books.InUse.Float64())
}

func (s *selfProfile) Advice(string, string) (who, remedy string) {
	return "this pair", "wait for the next self-profile"
}

func (s *selfProfile) SolveDue() bool {
	return s.seen >= max(s.warmUp, s.profiledAt+min(s.profiledAt, longestInterval*s.warmUp))
}

func (s *selfProfile) Solve(ctx context.Context, scope Scope) error {
	if s.SolveDue() {
		s.extrapolate()
	}
	if err := s.books.preallocate(ctx, s.classes, s.use, scope.Fresh || s.shortLived); err != nil {
		return err
	}
	s.books.Solved.Allocated = nil
	return nil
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
	s.shortLived = 2*s.peak <= s.granted
	if s.seen > longestInterval*s.warmUp { // from here on the past fades, so that the profile can follow the traffic
		s.granted /= 2
		for j := range s.asked {
			s.asked[j] /= 2
		}
	}
	s.lastEstimate, s.profiledAt, s.peak = estimate, s.seen, s.books.InUse.Float64()
}
