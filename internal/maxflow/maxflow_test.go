package maxflow_test

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/maxflow"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func init() { networktest.Seed(1000) }

// minimumCuts tries every set of nodes that holds the source and not the sink.
func minimumCuts(g *network.Graph, f *maxflow.Flow, capacity []int64) (least int64, critical []network.Arc) {
	least = math.MaxInt64
	for side := range 1 << g.NumNodes() {
		if side>>f.Source&1 == 0 || side>>f.Sink&1 == 1 {
			continue
		}
		var size int64
		var cut []network.Arc
		for a, c := range capacity {
			if c > 0 && side>>g.Tail[a]&1 == 1 && side>>g.Head[a]&1 == 0 {
				size, cut = size+c, append(cut, network.Arc(a))
			}
		}
		if size < least {
			least, critical = size, nil
		}
		if size == least {
			critical = append(critical, cut...)
		}
	}
	slices.Sort(critical)
	return least, slices.Compact(critical)
}

func TestFlowsAndCriticalArcsAgainstEveryCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 7)
		s, capacity := maxflow.New(g), slices.Clone(g.Capacity)
		flows := []*maxflow.Flow{s.NewFlow(networktest.Ends(t, g.NumNodes())), s.NewFlow(networktest.Ends(t, g.NumNodes()))}
		for range 10 {
			for _, f := range flows {
				s.Maximize(f, capacity)
				value, critical := minimumCuts(g, f, capacity)
				surplus := make([]int64, g.NumNodes())
				surplus[f.Source], surplus[f.Sink] = value, -value
				for a, on := range f.On {
					if on < 0 || on > capacity[a] {
						t.Fatalf("arc %d carries %d of %d", a, on, capacity[a])
					}
					surplus[g.Tail[a]] -= on
					surplus[g.Head[a]] += on
				}
				if slices.Max(surplus) != 0 {
					t.Fatalf("%+v is no flow of %d: the nodes are left with %v", f, value, surplus)
				}
				if got := s.Critical(f, capacity, nil); !slices.Equal(got, critical) {
					t.Fatalf("%+v: critical %v, want %v", f, got, critical)
				}
			}
			for range rapid.IntRange(1, len(capacity)).Draw(t, "changes") {
				capacity[rapid.IntRange(0, len(capacity)-1).Draw(t, "arc")] = rapid.Int64Range(0, 12).Draw(t, "capacity")
			}
		}
	})
}
