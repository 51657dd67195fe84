package search_test

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

func TestCheapestWeighsWhatLightestDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 9)
		s := search.New(g)
		for range 4 {
			q := search.Query{
				Usable: make([]bool, g.NumArcs()), MaxHops: rapid.IntRange(0, 5).Draw(t, "hops"),
				MaxDelay: time.Duration(rapid.IntRange(0, 12).Draw(t, "delay")) * time.Millisecond,
			}
			q.From, q.To = networktest.Ends(t, g.NumNodes())
			weight := make([]int64, g.NumArcs())
			for a := range weight {
				q.Usable[a], weight[a] = rapid.IntRange(0, 5).Draw(t, "full") < 5, rapid.Int64Range(1, 9).Draw(t, "weight")
			}
			got, want := s.Cheapest(&q, func(a network.Arc) int64 { return weight[a] }), s.Lightest(&q, weight)
			if pathSum(got, weight) != pathSum(want, weight) {
				t.Fatalf("got %v, want one as light as %v", got, want)
			}
			isPath := slices.ContainsFunc(networktest.Paths(g, q.From, q.To), func(p network.Path) bool { return slices.Equal(p, got) })
			if got != nil && (!isPath || !q.Within(len(got), g.PathDelay(got)) || slices.ContainsFunc(got, func(a network.Arc) bool { return !q.Usable[a] })) {
				t.Fatalf("%v does not answer the query", got)
			}
		}
	})
}
