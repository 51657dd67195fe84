package routing

import (
	"maps"
	"math"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func TestMDWCRACacheIsInvisible(t *testing.T)         { checkCacheIsInvisible(t, newMDWCRA) }
func TestModifiedMDWCRACacheIsInvisible(t *testing.T) { checkCacheIsInvisible(t, newModifiedMDWCRA) }

// The example of sections 4.1 and 5.2, with link values chosen to fit its text.
func TestMDWCRASixNodeExample(t *testing.T) {
	g := networktest.Parse("1>2 2 1", "2>3 1 1", "3>6 2 1", "1>4 2 2", "4>5 1 2", "5>6 2 2", "4>3 1 1", "2>5 1 2")
	pair := namedPair(g, "1", "6", 1)
	for _, tc := range []struct {
		build    func(*network.Graph, Settings) Scheme
		capacity float64
		critical map[string]float64 // the delay, in ms, of the path that each link is the bottleneck of
	}{
		{newMDWCRA, 0.5, map[string]float64{"2>3": 3, "4>5": 6}},
		{newModifiedMDWCRA, 0.95, map[string]float64{"2>3": 3, "4>5": 6, "4>3": 4, "2>5": 5}},
	} {
		v, scheme := idleView(g, pair), tc.build(g, Settings{})
		scheme.Route(v, callOn(v, pair, 1))
		got := map[string]float64{}
		for a, weight := range v.real {
			if weight > 0 { // it is 1/(bandwidth × delay), and the bandwidth is 1
				got[g.LinkOf(network.Arc(a)).Name] = math.Round(1e6/weight) / 1e3
			}
		}
		if !maps.Equal(got, tc.critical) {
			t.Errorf("critical links %v, want %v", got, tc.critical)
		}
		capacity := 0.0
		for _, rd := range *scheme.(*mdwcra).rounds.states[0] {
			if rd.path != nil {
				capacity += float64(rd.bandwidth) / float64(rd.delay.Milliseconds())
			}
		}
		if math.Abs(capacity-tc.capacity) > 1e-12 {
			t.Errorf("delay-weighted capacity %v, want %v", capacity, tc.capacity)
		}
	}
}

func TestMDWCRADetoursOnlyWithinTheDelayBound(t *testing.T) {
	for _, delay := range []string{"1", "0"} { // the protected path may have no delay to divide by
		g := networktest.Parse("a>b 5 "+delay, "s>a 9 1", "s>c 9 3", "c>d 9 3", "d>b 9 3")
		v := idleView(g, namedPair(g, "a", "b", 1))
		for bound, want := range map[time.Duration]string{9 * time.Millisecond: "s>c c>d d>b", 8 * time.Millisecond: "s>a a>b", 1: ""} {
			r := callOn(v, namedPair(g, "s", "b", 1), 1)
			r.MaxDelay = bound
			if got := networktest.Names(g, newMDWCRA(g, Settings{}).Route(v, r)); got != want {
				t.Errorf("within %v: got %q, want %q", bound, got, want)
			}
		}
	}
}
