package routing

import (
	"math"
	"testing"
	"time"

	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

// Case (c) of section 2.2: one link is quiet now but busy on average, and the other the reverse.
func TestFTARCrossover(t *testing.T) {
	g := networktest.Parse("s>d#busy 1000", "s>d#quiet 1000", "far>s 1000")
	settings := Settings{FTAR: FTARSettings{SamplePeriod: time.Minute, Window: time.Hour}}
	v, now := idleView(g), time.Unix(0, 0)
	v.Load = NewHistory(g, settings.FTAR, nil)
	v.Free[0], v.Free[1] = 1000-400, 1000-600
	ingress := "s"
	route := func(holding time.Duration) string {
		r := callOn(v, namedPair(g, ingress, "d", 1), 1)
		r.Holding = holding
		return networktest.Names(g, newFTAR(g, settings).Route(v, r))
	}
	if got := route(10 * time.Hour); got != "s>d#busy" {
		t.Errorf("with no history only the present load counts, but got %s", got)
	}
	for k := range 61 {
		swing := int64(300 * math.Sin(2*math.Pi*float64(k)/12))
		v.Load.Advance(now.Add(time.Duration(k)*time.Minute), []int64{650 + swing, 350 - swing, 0})
	}
	if short, long := route(10*time.Second), route(10*time.Hour); short != "s>d#busy" || long != "s>d#quiet" {
		t.Errorf("the short flow took %s and the long one %s", short, long)
	}
	if unknown := route(0); unknown != route(time.Hour) {
		t.Errorf("a flow of unknown length took %s, unlike one of the mean length", unknown)
	}
	v.Age = time.Hour
	if route(10*time.Second) != "s>d#busy" {
		t.Error("the ingress took the load of its own links to be old")
	}
	ingress = "far"
	if route(10*time.Second) != "far>s s>d#quiet" {
		t.Error("an hour-old load outweighed the mean")
	}
}

func TestFTARAddsInverseBandwidths(t *testing.T) {
	for direct, want := range map[string]string{"s>d 49": "s>a a>d", "s>d 50": "s>d", "s>d 51": "s>d"} {
		g := networktest.Parse(direct, "s>a 100", "a>d 100")
		v := idleView(g)
		if got := networktest.Names(g, newFTAR(g, Settings{}).Route(v, callOn(v, namedPair(g, "s", "d", 1), 1))); got != want {
			t.Errorf("with %s: got %s, want %s", direct, got, want)
		}
	}
}

func TestFTARStillUsesALinkThatItExpectsToBeFull(t *testing.T) {
	g := networktest.Parse("s>d 10")
	v := idleView(g)
	for k := range int64(9) { // as after a shrink: the samples exceed the capacity
		v.Load.Advance(time.Unix(3600*k, 0), []int64{50 + 10*(k%2)})
	}
	if p := newFTAR(g, Settings{}).Route(v, callOn(v, namedPair(g, "s", "d", 1), 10)); len(p) != 1 {
		t.Errorf("got %v", p)
	}
}
