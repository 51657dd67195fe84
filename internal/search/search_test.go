package search_test

import (
	"cmp"
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

func init() { networktest.Seed(1000) }

func drawQuery(t *rapid.T, g *network.Graph) *search.Query {
	q := &search.Query{Usable: make([]bool, g.NumArcs())}
	q.From, q.To = networktest.Ends(t, g.NumNodes())
	for a := range q.Usable {
		q.Usable[a] = rapid.IntRange(0, 9).Draw(t, "usable") < 9
	}
	q.MaxHops = rapid.IntRange(0, 5).Draw(t, "maxHops")
	q.MaxDelay = time.Duration(rapid.IntRange(0, 14).Draw(t, "maxDelay")) * time.Millisecond
	return q
}

func drawWeights(t *rapid.T, g *network.Graph) []int64 {
	heaviest := rapid.SampledFrom([]int64{1, 9, 0}).Draw(t, "heaviest")
	if heaviest == 0 {
		return nil
	}
	return rapid.SliceOfN(rapid.Int64Range(0, heaviest), g.NumArcs(), g.NumArcs()).Draw(t, "weights")
}

// feasible lists the paths that answer q, in the package's order.
func feasible(g *network.Graph, q *search.Query, weight []int64) []network.Path {
	paths := slices.DeleteFunc(networktest.Paths(g, q.From, q.To), func(p network.Path) bool {
		return q.MaxHops > 0 && len(p) > q.MaxHops || q.MaxDelay > 0 && g.PathDelay(p) > q.MaxDelay ||
			slices.ContainsFunc(p, func(a network.Arc) bool { return !q.Usable[a] })
	})
	weigh := func(p network.Path) (sum int64) {
		for i := 0; weight != nil && i < len(p); i++ {
			sum += weight[p[i]]
		}
		return sum
	}
	slices.SortFunc(paths, func(a, b network.Path) int {
		return cmp.Or(cmp.Compare(weigh(a), weigh(b)), len(a)-len(b), cmp.Compare(g.PathDelay(a), g.PathDelay(b)), slices.Compare(a, b))
	})
	return paths
}

func TestLightestAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 8)
		s := search.New(g)
		for range 3 {
			q, weight := drawQuery(t, g), drawWeights(t, g)
			// Each limit is then tightened just past the last answer, which forces the label search.
			for {
				var want network.Path
				if all := feasible(g, q, weight); len(all) > 0 {
					want = all[0]
				}
				if got := s.Lightest(q, weight); !slices.Equal(got, want) {
					t.Fatalf("%+v: got %v, want %v", q, got, want)
				}
				if len(want) > 1 && rapid.Bool().Draw(t, "byHops") {
					q.MaxHops = len(want) - 1
				} else if q.MaxDelay = g.PathDelay(want) - 1; q.MaxDelay <= 0 {
					break
				}
			}
		}
	})
}

func TestEachAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 7)
		s, q, weight := search.New(g), drawQuery(t, g), drawWeights(t, g)
		want := feasible(g, q, weight)
		for _, budget := range []int{rapid.IntRange(0, 10).Draw(t, "budget"), math.MaxInt} {
			var got []network.Path
			complete := s.Each(q, weight, budget, func(p network.Path) bool {
				got = append(got, p)
				return true
			})
			if len(got) > len(want) || !slices.EqualFunc(got, want[:len(got)], slices.Equal) ||
				complete && len(got) < len(want) || !complete && budget == math.MaxInt {
				t.Fatalf("budget %d: got %v (complete: %v), want %v", budget, got, complete, want)
			}
		}
	})
}

func TestReachAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 6)
		q := drawQuery(t, g)
		reach := search.New(g).Reach(q)
		for n := range network.Node(g.NumNodes()) {
			if want := len(feasible(g, &search.Query{From: q.From, To: n, Usable: q.Usable}, nil)) > 0; reach.Has(n) != want {
				t.Fatalf("node %d reached: %v, want %v", n, !want, want)
			}
		}
	})
}
