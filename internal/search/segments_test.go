package search_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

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
			var back network.Path
			at := from
			for _, segment := range list {
				if segment.Adjacency {
					back = append(back, segment.Last)
				} else {
					back = append(back, s.OnlyShortest(at, g.Head[segment.Last])...)
				}
				at = g.Head[segment.Last]
			}
			if ok && !slices.Equal(back, p) {
				t.Fatalf("the segments %v of %v lead along %v", list, p, back)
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

// caterpillar draws a line with side trips, in which few nodes have SIDs and many
// links none. There a walk that doubles back often takes fewer labels than any path.
func caterpillar(t *rapid.T) *network.Graph {
	spine := rapid.IntRange(3, 6).Draw(t, "spine")
	var links []string
	for i := range spine - 1 {
		links = append(links, fmt.Sprintf("n%d-n%d 1", i, i+1))
	}
	nodes := spine + rapid.IntRange(1, 3).Draw(t, "others")
	for i := range nodes {
		from, to := networktest.Ends(t, nodes)
		links = append(links, fmt.Sprintf("n%d-n%d#%d 1", from, to, i))
	}
	drawn := networktest.Parse(links...)
	for i := range drawn.Nodes {
		drawn.Nodes[i].SID = uint32(rapid.IntRange(0, 1).Draw(t, "nodeSID") * (16000 + i))
	}
	for i := range drawn.Links {
		l := &drawn.Links[i]
		l.Metric = rapid.Int64Range(1, 6).Draw(t, "metric")
		if rapid.IntRange(0, 2).Draw(t, "adjacencySIDs") == 2 {
			l.ForwardSID, l.ReverseSID = uint32(24000+2*i), uint32(24001+2*i)
		}
	}
	g, err := network.New(drawn.Nodes, drawn.Links)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestLightestKeepsWithinTheDepth(t *testing.T) {
	for name, draw := range map[string]func(*rapid.T) *network.Graph{
		"every node has a SID": func(t *rapid.T) *network.Graph { return withSIDs(t, false) },
		"most nodes have":      func(t *rapid.T) *network.Graph { return withSIDs(t, true) },
		"few nodes have":       caterpillar,
	} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			g := draw(t)
			q := search.Query{
				Usable: make([]bool, g.NumArcs()), MaxDepth: rapid.IntRange(1, 4).Draw(t, "depth"),
				MaxHops: rapid.SampledFrom([]int{0, 0, 3, 5}).Draw(t, "maxHops"), MaxDelay: rapid.SampledFrom([]time.Duration{0, 0, 9e6}).Draw(t, "maxDelay"),
			}
			weight := make([]int64, g.NumArcs())
			for a := range weight {
				q.Usable[a], weight[a] = rapid.IntRange(0, 5).Draw(t, "full") < 5, rapid.Int64Range(0, 5).Draw(t, "weight")
			}
			s := search.New(g)
			for pair := range g.NumNodes() * g.NumNodes() {
				if q.From, q.To = network.Node(pair/g.NumNodes()), network.Node(pair%g.NumNodes()); q.From == q.To {
					continue
				}
				if got, want := s.Lightest(&q, weight), lightestWithinDepth(s, g, &q, weight); !slices.Equal(got, want) {
					t.Fatalf("from %d to %d, got %v, want %v", q.From, q.To, got, want)
				}
			}
		}))
	}
}

func lightestWithinDepth(s *search.Searcher, g *network.Graph, q *search.Query, weight []int64) network.Path {
	paths := slices.DeleteFunc(networktest.Paths(g, q.From, q.To), func(p network.Path) bool {
		return !q.Within(len(p), g.PathDelay(p)) || !s.Encodes(p, q.MaxDepth) || slices.ContainsFunc(p, func(a network.Arc) bool { return !q.Usable[a] })
	})
	if len(paths) == 0 {
		return nil
	}
	return slices.MinFunc(paths, func(a, b network.Path) int {
		return cmp.Or(cmp.Compare(pathSum(a, weight), pathSum(b, weight)), len(a)-len(b), cmp.Compare(g.PathDelay(a), g.PathDelay(b)))
	})
}

// No label ends at v, and the IGP goes from s to t by a link that is full. So t
// is reached only by its SID from b, through v, where the light way to b has been.
func TestALightWayThatWouldLoopHidesNoOther(t *testing.T) {
	drawn := networktest.Parse("s>t 0", "s>a 1", "a>b 1", "s>v 1", "v>a 1", "b>v 1", "v>t 1")
	s, egress, a := network.Node(0), network.Node(1), network.Node(2)
	drawn.Nodes[a].SID, drawn.Nodes[egress].SID = 16001, 16002
	drawn.Links[1].ForwardSID, drawn.Links[1].Metric, drawn.Links[2].ForwardSID = 24001, 9, 24002
	g, err := network.New(drawn.Nodes, drawn.Links)
	if err != nil {
		t.Fatal(err)
	}
	q := search.Query{From: s, To: egress, Usable: slices.Repeat([]bool{true}, g.NumArcs()), MaxDepth: 3}
	q.Usable[0] = false
	if got := networktest.Names(g, search.New(g).Lightest(&q, g.Metric)); got != "s>a a>b b>v v>t" {
		t.Errorf("got %q", got)
	}
}
