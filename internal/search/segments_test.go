package search_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

// withSIDs draws a graph in which every node has a SID, or only some if sparse, and most arcs do.
func withSIDs(t *rapid.T, sparse bool) *network.Graph {
	g := networktest.Random(t, 7)
	sid := func(label int) uint32 {
		if rapid.IntRange(0, 3).Draw(t, "lacksSID") == 3 {
			return 0
		}
		return uint32(label)
	}
	for i := range g.Nodes {
		if g.Nodes[i].SID = uint32(16000 + i); sparse {
			g.Nodes[i].SID = sid(16000 + i)
		}
	}
	for i := range g.Links {
		g.Links[i].ForwardSID, g.Links[i].ReverseSID = sid(24000+2*i), sid(24001+2*i)
	}
	return g
}

func pathSum(p network.Path, weight []int64) (total int64) {
	for _, a := range p {
		total += weight[a]
	}
	return total
}

// isOnlyShortest reports, by enumeration, whether the IGP would send a packet along p and no other way.
func isOnlyShortest(g *network.Graph, p network.Path) bool {
	return !slices.ContainsFunc(networktest.Paths(g, g.Tail[p[0]], g.Head[p[len(p)-1]]), func(other network.Path) bool {
		return !slices.Equal(other, p) && pathSum(other, g.Metric) <= pathSum(p, g.Metric)
	})
}

// fewestLabels tries every way to cut p into segments. It returns 100 or more if there is none.
func fewestLabels(g *network.Graph, p network.Path) int {
	if len(p) == 0 {
		return 0
	}
	best := 100
	for n := 1; n <= len(p); n++ {
		if n == 1 && g.AdjacencySID(p[0]) != 0 || g.Nodes[g.Head[p[n-1]]].SID != 0 && isOnlyShortest(g, p[:n]) {
			best = min(best, 1+fewestLabels(g, p[n:]))
		}
	}
	return best
}

func TestSegmentsForceThePathWithTheFewestLabels(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := withSIDs(t, true)
		from, to := networktest.Ends(t, g.NumNodes())
		s, paths := search.New(g), networktest.Paths(g, from, to)
		for _, p := range paths[:min(len(paths), 8)] {
			list, ok := s.Segments(p)
			if want := fewestLabels(g, p); ok != (want < 100) || ok && len(list) != want {
				t.Fatalf("%v takes %d labels, got %v (%v)", p, want, list, ok)
			}
			rest := p
			for _, segment := range list {
				n := slices.Index(rest, segment.Last) + 1
				adjacency := segment.Adjacency && n == 1 && segment.Label == g.AdjacencySID(rest[0])
				node := !segment.Adjacency && segment.Label == g.Nodes[g.Head[segment.Last]].SID && isOnlyShortest(g, rest[:n])
				if !adjacency && !node {
					t.Fatalf("%+v does not force %v", segment, rest[:n])
				}
				rest = rest[n:]
			}
			if ok && len(rest) > 0 {
				t.Fatalf("%v stops short of the egress of %v", list, p)
			}
		}
	})
}

func TestLightestKeepsWithinTheDepth(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := withSIDs(t, false)
		q := search.Query{Usable: make([]bool, g.NumArcs()), MaxDepth: rapid.IntRange(1, 3).Draw(t, "depth")}
		q.From, q.To = networktest.Ends(t, g.NumNodes())
		weight := make([]int64, g.NumArcs())
		for a := range weight {
			q.Usable[a], weight[a] = rapid.IntRange(0, 5).Draw(t, "full") < 5, rapid.Int64Range(0, 5).Draw(t, "weight")
		}
		s := search.New(g)
		paths := slices.DeleteFunc(networktest.Paths(g, q.From, q.To), func(p network.Path) bool {
			return !s.Encodes(p, q.MaxDepth) || slices.ContainsFunc(p, func(a network.Arc) bool { return !q.Usable[a] })
		})
		var want network.Path
		if len(paths) > 0 {
			want = slices.MinFunc(paths, func(a, b network.Path) int {
				return cmp.Or(cmp.Compare(pathSum(a, weight), pathSum(b, weight)), len(a)-len(b), cmp.Compare(g.PathDelay(a), g.PathDelay(b)))
			})
		}
		if got := s.Lightest(&q, weight); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
