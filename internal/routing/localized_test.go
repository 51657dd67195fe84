package routing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

// source is an ingress s with a localized scheme, and a view that has no link state to look at.
type source struct {
	*localized
	v *View
	r *Request
}

func newSource(build func(*network.Graph, Settings) Scheme, s LocalizedSettings, links ...string) source {
	g := networktest.Parse(links...)
	v := idleView(g)
	r := callOn(v, namedPair(g, "s", "d", 1), 1)
	v.Free, v.Load, v.Pairs = nil, nil, nil
	l, _ := build(g, Settings{Localized: s}).(*localized)
	return source{l, v, r}
}

// try makes one setup, and returns the index of the candidate.
func (s source) try(blockedAt int) int {
	s.Route(s.v, s.r)
	s.Learn(blockedAt)
	return s.chosen
}

// shares counts the choices of a scheme that gets no further feedback.
func (s source) shares() []float64 {
	const calls = 20_000
	shares := make([]float64, len(s.Candidates(s.v, s.r)))
	for range calls {
		s.Route(s.v, s.r)
		shares[s.chosen] += 1.0 / calls
	}
	return shares
}

var twoShortOneLong = []string{"s>d#1 1", "s>d#2 1", "s>a 1", "a>d 1"}

func TestCandidatesFollowTheSIDDepth(t *testing.T) {
	g := networktest.Parse("s>d 1", "s>a 1", "a>d 1")
	links := slices.Clone(g.Links)
	for i := range links {
		links[i].ForwardSID = uint32(100 + i)
	}
	g, err := network.New(g.Nodes, links)
	if err != nil {
		t.Fatal(err)
	}
	v := idleView(g)
	r, scheme := callOn(v, namedPair(g, "s", "d", 1), 1), newURP(g, Settings{}).(Learner)
	for _, depth := range []int{2, 1, 2} {
		r.MaxDepth, r.Limited = depth, true
		if got := scheme.Candidates(v, r); len(got) != depth {
			t.Errorf("with %d labels the candidates are %v", depth, got)
		}
	}
}

func TestCandidatesAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v, r, want := drawLimitedCall(t)
		s := LocalizedSettings{ExtraHops: new(rapid.IntRange(0, 2).Draw(t, "extraHops")), MaxCandidates: rapid.IntRange(1, 6).Draw(t, "most")}
		slices.SortStableFunc(want, func(p, q network.Path) int {
			return cmp.Or(len(p)-len(q), cmp.Compare(v.Graph.PathDelay(p), v.Graph.PathDelay(q)))
		})
		for len(want) > s.MaxCandidates || len(want) > 0 && len(want[len(want)-1]) > len(want[0])+*s.ExtraHops {
			want = want[:len(want)-1]
		}
		if got := newURP(v.Graph, Settings{Localized: s}).(Learner).Candidates(v, r); !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// The network is a chain of 14 pairs of parallel links.
func TestLimitsDoNotGrowALearnersMemory(t *testing.T) {
	links, at := []string(nil), "s"
	for i := range 14 {
		next := fmt.Sprint("n", i)
		if i == 13 {
			next = "d"
		}
		links, at = append(links, fmt.Sprintf("%s>%s 1 %d", at, next, 1<<i), fmt.Sprintf("%s>%s#x 1", at, next)), next
	}
	s := newSource(newPSR, LocalizedSettings{MaxCandidates: 2}, links...)
	plain, limited := s.find(s.v, s.r), *s.r
	limited.Limited, limited.Usable = true, slices.Clone(s.r.Usable)
	for i := range 1000 {
		if limited.MaxDelay = time.Second + time.Duration(i); s.find(s.v, &limited) != plain {
			t.Fatal("a bound that rules nothing out does not learn with the requests that have none")
		}
	}
	if len(s.recent) != 1 {
		t.Errorf("%d sets are kept for one choice of paths", len(s.recent))
	}
	// An affinity can pick out each of its 16,384 paths.
	only := func(path int) *candidates {
		for a := range limited.Usable {
			limited.Usable[a] = path>>(a/2)&1 == a%2
		}
		limited.MaxDelay = time.Minute + time.Duration(path)
		return s.find(s.v, &limited)
	}
	busy := only(0)
	for path := range 3 * recentSets {
		if only(path); path%1000 == 0 && only(0) != busy {
			t.Fatal("a set in use was forgotten")
		}
	}
	if kept := len(s.lasting) + len(s.recent) + len(s.older); kept > 2*recentSets+1 || s.find(s.v, s.r) != plain {
		t.Errorf("%d sets are kept, or the pair's own is lost", kept)
	}
}

func TestAutomataKeepADistribution(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rate := rapid.Float64Range(1e-6, 0.999)
		settings := LocalizedSettings{Reward: rate.Draw(t, "a"), Penalty: rate.Draw(t, "ε"), MaxCandidates: rapid.IntRange(1, 3).Draw(t, "paths")}
		s := newSource(newLREP, settings, twoShortOneLong...)
		for _, outcome := range rapid.SliceOfN(rapid.IntRange(Accepted, 0), 1, 200).Draw(t, "outcomes") {
			s.try(outcome)
			p, total := s.last.chooser.(*automaton).probability, 0.0
			for _, share := range p {
				total += share
			}
			if slices.Min(p) < 0 || !(math.Abs(total-1) < 1e-12) {
				t.Fatalf("%v is no distribution", p)
			}
		}
	})
}

func TestAutomataMoveByThePapersRates(t *testing.T) {
	for reward, build := range map[float64]func(*network.Graph, Settings) Scheme{0.02: newLREP, 0.01: newLRPAutomaton} {
		for outcome, want := range map[int]float64{Accepted: 1.0/3 + reward*2/3, 0: 0.99 / 3} {
			s := newSource(build, LocalizedSettings{}, twoShortOneLong...)
			i := s.try(outcome)
			wantNear(t, "the path tried", 1e-12, s.last.chooser.(*automaton).probability[i:i+1], want)
		}
	}
}

func TestSRRMovesExactlyWhenBlocked(t *testing.T) {
	s := newSource(newSRR, LocalizedSettings{}, twoShortOneLong...)
	for range 50 {
		if first, second, third := s.try(Accepted), s.try(0), s.try(Accepted); first != second || second == third {
			t.Fatalf("accepted on %d, blocked on %d, and then on %d", first, second, third)
		}
	}
}

func TestSharesOfTheRandomPaths(t *testing.T) {
	wantNear(t, "URP", 0.015, newSource(newURP, LocalizedSettings{}, twoShortOneLong...).shares(), 1.0/3, 1.0/3, 1.0/3)
	wantNear(t, "SMP", 1e-9, newSource(newSMP, LocalizedSettings{}, twoShortOneLong...).shares(), 1)

	// The short paths block 20% and 60% of their setups, and the long one none.
	taught := func(build func(*network.Graph, Settings) Scheme) []float64 {
		s := newSource(build, LocalizedSettings{}, twoShortOneLong...)
		c := s.find(s.v, s.r)
		for k := range 5000 {
			for path, blocks := range []int{1, 3, 0} {
				if k%5 < blocks {
					c.learn(path, 0)
				} else {
					c.learn(path, Accepted)
				}
			}
		}
		return s.shares()
	}
	wantNear(t, "LRP", 0.015, taught(newLRP), 0.8, 0.2*0.4, 0.2*0.6)
	wantNear(t, "RRP", 0.015, taught(newRRP), 0.8*0.75, 0.8*0.25, 0.4*0.5)
}

func TestLRPRejectsALinkForEveryPathOnIt(t *testing.T) {
	s := newSource(newLRP, LocalizedSettings{}, "s>a 1", "a>d#1 1", "a>d#2 1", "s>b 1", "b>c 1", "c>d 1")
	for k := range 5000 {
		s.find(s.v, s.r).learn(0, -(k % 2))
	}
	wantNear(t, "shares", 0.015, s.shares(), 0.5, 0, 0.5)
}

func TestPSRCyclesAndLimits(t *testing.T) {
	s := newSource(newPSR, LocalizedSettings{Cycles: 1, MaxFailures: 2}, twoShortOneLong...)
	var got []int
	for range 5 {
		got = append(got, s.try(0))
	}
	if want := []int{0, 1, 0, 1, 2}; !slices.Equal(got, want) {
		t.Errorf("a cycle of blocked setups took %v, want %v", got, want)
	}
	// The long path earns a higher limit while it blocks less than the short ones, and loses it again.
	p := s.last.chooser.(*psr)
	for _, phase := range []struct{ blocksEvery, limit int }{{10, 2}, {1, 1}} {
		for long := 0; long < 100; {
			outcome := 0
			if s.Route(s.v, s.r); s.chosen == 2 {
				if long++; long%phase.blocksEvery != 0 {
					outcome = Accepted
				}
			}
			s.Learn(outcome)
		}
		if p.limit[2] != phase.limit {
			t.Errorf("blocking one in %d, the long path has the limit %d, want %d", phase.blocksEvery, p.limit[2], phase.limit)
		}
	}
}

func TestVCRLearnsWhateverTheClockDoes(t *testing.T) {
	for _, tick := range []time.Duration{0, time.Second, -time.Second, 1000 * time.Hour} {
		s := newSource(newVCR, LocalizedSettings{Observation: 100}, twoShortOneLong...)
		for range 1500 {
			s.v.Now = s.v.Now.Add(tick)
			if s.Route(s.v, s.r); s.chosen == 0 {
				s.Learn(0)
			} else {
				s.Learn(Accepted)
			}
		}
		if p := s.last.chooser.(*vcr).proportion; !(p[0] < 0.1) {
			t.Errorf("with calls %v apart, the path that always blocks keeps %v", tick, p)
		}
	}
}
