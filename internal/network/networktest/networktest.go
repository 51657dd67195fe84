// Package networktest makes small graphs for tests, and enumerates their paths
// as an oracle that is too plain to be wrong.
package networktest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Parse builds a graph from links such as "a-b 10 4" (both ways, capacity 10,
// delay 4 ms) and "a>b 10" (one way). A link is named by its first word, which
// may end in "#2" to tell parallel links apart. It panics on anything else.
func Parse(links ...string) *network.Graph {
	var nodes []network.NodeSpec
	var specs []network.LinkSpec
	for _, line := range links {
		words := append(strings.Fields(line), "0")
		joined, _, _ := strings.Cut(words[0], "#")
		ends := strings.FieldsFunc(joined, func(r rune) bool { return r == '-' || r == '>' })
		for _, name := range ends {
			if node := (network.NodeSpec{Name: name}); !slices.Contains(nodes, node) {
				nodes = append(nodes, node)
			}
		}
		specs = append(specs, network.LinkSpec{
			Name: words[0], From: ends[0], To: ends[1], OneWay: strings.Contains(joined, ">"),
			Capacity: must(strconv.ParseInt(words[1], 10, 64)),
			Delay:    must(time.ParseDuration(words[2] + "ms")),
		})
	}
	return must(network.New(nodes, specs))
}

// Random draws a graph of 2 to maxNodes nodes, with parallel and one-way links,
// ties in every measure, and often more than one component. All links are up.
func Random(t *rapid.T, maxNodes int) *network.Graph {
	nodes := make([]network.NodeSpec, rapid.IntRange(2, maxNodes).Draw(t, "nodes"))
	for i := range nodes {
		nodes[i].Name = fmt.Sprint("n", i)
	}
	links := make([]network.LinkSpec, rapid.IntRange(len(nodes)-1, 2*len(nodes)+1).Draw(t, "links"))
	for i := range links {
		from, to := Ends(t, len(nodes))
		links[i] = network.LinkSpec{
			Name: fmt.Sprint("l", i), From: nodes[from].Name, To: nodes[to].Name,
			Capacity: rapid.Int64Range(0, 12).Draw(t, "capacity"),
			Delay:    time.Duration(rapid.IntRange(0, 6).Draw(t, "delay")) * time.Millisecond,
			Metric:   rapid.Int64Range(1, 4).Draw(t, "metric"),
			OneWay:   rapid.IntRange(0, 3).Draw(t, "oneWay") == 3,
			Colors:   rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"red", "blue"}), 0, 2, rapid.ID).Draw(t, "colors"),
			SRLGs:    rapid.SliceOfNDistinct(rapid.Uint32Range(1, 4), 0, 1, rapid.ID).Draw(t, "srlgs"),
		}
	}
	return must(network.New(nodes, links))
}

// Ends draws two different nodes out of n.
func Ends(t *rapid.T, n int) (from, to network.Node) {
	a := rapid.IntRange(0, n-1).Draw(t, "from")
	return network.Node(a), network.Node((a + rapid.IntRange(1, n-1).Draw(t, "to")) % n)
}

// Paths lists every loop-free path between two nodes, in link order.
func Paths(g *network.Graph, from, to network.Node) []network.Path {
	var found []network.Path
	visited := make([]bool, g.NumNodes())
	var walk func(at network.Node, path network.Path)
	walk = func(at network.Node, path network.Path) {
		if at == to {
			found = append(found, slices.Clone(path))
			return
		}
		visited[at] = true
		for _, a := range g.Out(at) {
			if !visited[g.Head[a]] {
				walk(g.Head[a], append(path, a))
			}
		}
		visited[at] = false
	}
	walk(from, nil)
	return found
}

// Names writes a path as its links' names with spaces between.
func Names(g *network.Graph, p network.Path) string {
	names := make([]string, len(p))
	for i, a := range p {
		names[i] = g.LinkOf(a).Name
	}
	return strings.Join(names, " ")
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
