package search_test

import (
	"fmt"
	"math/rand/v2"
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

// BenchmarkCheapest shows what Cheapest gains from its own searches, beside Lightest with every
// weight worked out first. The network is a ring of 300 nodes with random chords. Each delay bound
// is one that the lightest path breaks and the quickest keeps.
func BenchmarkCheapest(b *testing.B) {
	const nodes = 300
	random := rand.New(rand.NewPCG(1, 2))
	g := ringWithChords(nodes, random)
	s, usable := search.New(g), slices.Repeat([]bool{true}, g.NumArcs())
	table, weight := make([]int64, g.NumArcs()), make([]int64, g.NumArcs())
	for a := range table {
		table[a] = 1 + random.Int64N(1000)
	}
	weigh := func(a network.Arc) int64 { return table[a] }
	queries := map[string][]search.Query{}
	for len(queries["bounded"]) < 200 {
		from := random.IntN(nodes)
		q := search.Query{From: network.Node(from), To: network.Node((from + 1 + random.IntN(nodes-1)) % nodes), Usable: usable}
		queries["unbounded"] = append(queries["unbounded"], q)
		if slow, fast := g.PathDelay(s.Lightest(&q, table)), g.PathDelay(s.Lightest(&q, s.Delays())); fast < slow {
			q.MaxDelay = (slow + fast) / 2
			queries["bounded"] = append(queries["bounded"], q)
		}
	}
	for _, name := range []string{"unbounded", "bounded"} {
		list := queries[name]
		b.Run(name+"/Cheapest", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Cheapest(&list[i%len(list)], weigh)
			}
		})
		b.Run(name+"/Lightest", func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				for a := range weight {
					weight[a] = weigh(network.Arc(a))
				}
				s.Lightest(&list[i%len(list)], weight)
			}
		})
	}
}

func ringWithChords(nodes int, random *rand.Rand) *network.Graph {
	var links []string
	for i := range 3 * nodes {
		span := 1 + min(i/nodes, 1)*random.IntN(nodes-1)
		links = append(links, fmt.Sprintf("%d-%d#%d 10 %d", i%nodes, (i+span)%nodes, i, 1+random.IntN(9)))
	}
	return networktest.Parse(links...)
}

// BenchmarkFewestHops shows what Lightest gains from a breadth-first search when it has no weights.
func BenchmarkFewestHops(b *testing.B) {
	const nodes = 300
	g := ringWithChords(nodes, rand.New(rand.NewPCG(1, 2)))
	s, usable := search.New(g), slices.Repeat([]bool{true}, g.NumArcs())
	for name, weight := range map[string][]int64{"breadthFirst": nil, "dijkstra": make([]int64, g.NumArcs())} {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Lightest(&search.Query{From: network.Node(i % nodes), To: network.Node((i + nodes/2) % nodes), Usable: usable}, weight)
			}
		})
	}
}
