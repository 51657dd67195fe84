package routing

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

// measures are those of one path.
type measures struct{ hops, delay, metric, width, expectedWidth, inverseFree, inverseMean float64 }

func measurePath(v *View, r *Request, p network.Path) measures {
	g := v.Graph
	m := measures{hops: float64(len(p)), delay: float64(g.PathDelay(p)), width: math.Inf(1), expectedWidth: math.Inf(1)}
	for _, a := range p {
		capacity, free, model := float64(g.Capacity[a]), float64(v.Free[a]), v.Load.Model(a)
		m.metric += float64(g.Metric[a])
		m.width = min(m.width, free)
		m.expectedWidth = min(m.expectedWidth, math.Trunc(capacity-model.Perceived(capacity-free, r.Holding, 0)))
		m.inverseFree += 1 / free
		m.inverseMean += 1 / max(capacity-model.Mean, 1)
	}
	return m
}

// drawLimitedCall draws a loaded network with a history, and a call with limits on it.
func drawLimitedCall(t *rapid.T) (*View, *Request, []network.Path) {
	g := networktest.Random(t, 7)
	v := idleView(g)
	for k := range int64(6) {
		load := make([]int64, g.NumArcs())
		for a, capacity := range g.Capacity {
			load[a] = rapid.Int64Range(0, capacity/2).Draw(t, "load")
			v.Free[a] = capacity - load[a]
		}
		v.Load.Advance(time.Unix(360*k, 0), load)
	}
	var pair Pair
	pair.Ingress, pair.Egress = networktest.Ends(t, g.NumNodes())
	r := callOn(v, pair, 1)
	r.Usable[rapid.IntRange(0, g.NumArcs()-1).Draw(t, "barred")] = false
	r.MaxHops, r.MaxDelay = rapid.IntRange(0, 4).Draw(t, "maxHops"), time.Duration(rapid.IntRange(0, 14).Draw(t, "maxDelay"))*time.Millisecond
	r.Holding, r.Limited = 5*time.Minute, true
	return v, r, slices.DeleteFunc(networktest.Paths(g, r.From, r.To), func(p network.Path) bool {
		return !r.Within(len(p), g.PathDelay(p)) || slices.ContainsFunc(p, func(a network.Arc) bool { return !r.Usable[a] })
	})
}

func TestBaselinesAgainstEnumeration(t *testing.T) {
	orders := []struct {
		name string
		key  func(measures) []float64
	}{
		{"ShortestPath", func(m measures) []float64 { return []float64{m.metric, m.hops, m.delay} }},
		{"MinDelay", func(m measures) []float64 { return []float64{m.delay, m.hops} }},
		{"WSP", func(m measures) []float64 { return []float64{m.metric, -m.width, m.hops, m.delay} }},
		{"SWP", func(m measures) []float64 { return []float64{-m.width, m.metric, m.hops, m.delay} }},
		{"WAPF", func(m measures) []float64 { return []float64{-m.width, m.hops, m.delay} }},
		{"FTAR", func(m measures) []float64 { return []float64{-m.expectedWidth, m.hops, m.delay} }},
		{"DSP", func(m measures) []float64 { return []float64{math.Round(1e9 * m.inverseFree)} }},
		{"MSP", func(m measures) []float64 { return []float64{math.Round(1e9 * m.inverseMean)} }},
	}
	rapid.Check(t, func(t *rapid.T) {
		v, r, feasible := drawLimitedCall(t)
		usable := slices.Clone(r.Usable)
		for _, o := range orders {
			algorithm, err := New(o.name, v.Graph, Settings{FTAR: FTARSettings{Concave: true}})
			if err != nil {
				t.Fatal(err)
			}
			got := algorithm.For(r).Route(v, r)
			if slices.ContainsFunc(feasible, func(p network.Path) bool { return slices.Equal(p, got) }) != (got != nil) ||
				got == nil && len(feasible) > 0 || !slices.Equal(usable, r.Usable) {
				t.Fatalf("%s took %v of %v", o.name, got, feasible)
			}
			for _, p := range feasible {
				if slices.Compare(o.key(measurePath(v, r, p)), o.key(measurePath(v, r, got))) < 0 {
					t.Fatalf("%s took %v, though %v is better", o.name, got, p)
				}
			}
		}
	})
}

func TestMSPIsDSPUntilAMeanHasBeenAdvertised(t *testing.T) {
	g := networktest.Parse("s>d#wide 100", "s>d#narrow 50")
	v := idleView(g)
	v.Free[0] = 10
	v.Load.Pin()
	for k := range int64(6) {
		v.Load.Advance(time.Unix(360*k, 0), []int64{0, 0})
	}
	r := callOn(v, namedPair(g, "s", "d", 1), 1)
	before := networktest.Names(g, msp{}.Route(v, r))
	v.Load.Pin()
	if after := networktest.Names(g, msp{}.Route(v, r)); before != "s>d#narrow" || after != "s>d#wide" {
		t.Errorf("took %s before and %s after", before, after)
	}
}

func TestThreeDefinitionsOfMDWCRAsWeight(t *testing.T) {
	g := networktest.Parse("s>d#1 4 2", "s>d#2 10 5")
	pair := namedPair(g, "s", "d", 1)
	for definition, want := range [][]float64{{125, 20}, {1, 1}, {500, 200}, {125, 20}} {
		for _, build := range []func(*network.Graph, Settings) Scheme{newMDWCRA, newModifiedMDWCRA} {
			v := idleView(g, pair)
			build(g, Settings{MDWCRAWeight: definition}).Route(v, callOn(v, pair, 1))
			wantNear(t, "weights", 1e-9, v.real, want...)
		}
	}
}
