package prealloc

import (
	"math/rand/v2"
	"testing"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// BenchmarkTree shows what the pricing step gains from a Dijkstra of its own. One arc in five has a
// price, and a repair follows a change of up to 5% in each price.
func BenchmarkTree(b *testing.B) {
	const nodes, scale = 1000, 1 << 20
	// The extra node has no links, so a search from it builds the whole tree of its egress.
	g := numbered(b, nodes+1, mesh(b, nodes, 0, between(1e10, 1e10), nil).Graph.Links).Graph
	random, weight := rand.New(rand.NewPCG(1, 2)), make([]int64, g.NumArcs())
	prices := [2][]float64{make([]float64, g.NumArcs()), make([]float64, g.NumArcs())}
	for a := range weight {
		if random.IntN(5) == 0 {
			prices[0][a] = 8 * random.Float64()
			prices[1][a] = prices[0][a] * (0.95 + 0.1*random.Float64())
		}
		weight[a] = int64((1 + prices[0][a]) * scale)
	}
	var graphs [2]*arcLengths
	for i := range graphs {
		graphs[i] = newArcLengths(g)
		graphs[i].set(1, prices[i], g.Capacity)
	}
	b.Run("search", func(b *testing.B) {
		s := search.New(g)
		for i := 0; b.Loop(); i++ {
			s.Lightest(&search.Query{From: nodes, To: network.Node(i % nodes), Usable: graphs[0].usable}, weight)
		}
	})
	b.Run("fresh", func(b *testing.B) {
		f, tree := newPathSearch(graphs[0]), []network.Arc(nil)
		for i := 0; b.Loop(); i++ {
			tree = tree[:0]
			f.findTree(network.Node(i%nodes), &tree)
		}
	})
	b.Run("repaired", func(b *testing.B) {
		f, trees := newPathSearch(graphs[0]), make([][]network.Arc, nodes)
		for n := range trees {
			f.findTree(network.Node(n), &trees[n])
		}
		for i := 0; b.Loop(); i++ {
			f.arcLengths = graphs[(1+i/nodes)%2]
			f.findTree(network.Node(i%nodes), &trees[i%nodes])
		}
	})
}
