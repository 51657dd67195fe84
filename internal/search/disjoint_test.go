package search_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

var kinds = []search.Disjointness{search.LinkDisjoint, search.NodeDisjoint, search.SRLGDisjoint}

// risks names everything whose failure breaks p and that kind guards against.
func risks(g *network.Graph, p network.Path, kind search.Disjointness) (names []string) {
	for i, a := range p {
		names = append(names, "link "+g.LinkOf(a).Name)
		if kind == search.NodeDisjoint && i > 0 {
			names = append(names, "node "+g.Name(a).From)
		}
		for _, group := range g.LinkOf(a).SRLGs {
			if kind == search.SRLGDisjoint {
				names = append(names, fmt.Sprint("group ", group))
			}
		}
	}
	return names
}

func disjoint(g *network.Graph, p, q network.Path, kind search.Disjointness) bool {
	other := risks(g, q, kind)
	return !slices.ContainsFunc(risks(g, p, kind), func(r string) bool { return slices.Contains(other, r) })
}

func everywhere(g *network.Graph, from, to string) *search.Query {
	q := &search.Query{Usable: slices.Repeat([]bool{true}, g.NumArcs())}
	q.From, _ = g.Node(from)
	q.To, _ = g.Node(to)
	return q
}

func TestPairAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 7)
		s, q := search.New(g), drawQuery(t, g)
		if rapid.Bool().Draw(t, "unlimited") {
			q.MaxDelay, q.MaxHops = 0, 0
		}
		paths := feasible(g, q, nil)
		for _, kind := range kinds {
			fewest := 0
			for _, p := range paths {
				left := slices.Clone(q.Usable)
				search.Exclude(g, p, kind, left)
				for _, other := range paths {
					want := disjoint(g, p, other, kind)
					survives := !slices.ContainsFunc(other, func(a network.Arc) bool { return !left[a] })
					if got := search.AreDisjoint(g, p, other, kind); got != want || survives != want {
						t.Fatalf("kind %d, %v and %v: AreDisjoint %v, left by Exclude %v, want %v", kind, p, other, got, survives, want)
					}
					if want && (fewest == 0 || len(p)+len(other) < fewest) {
						fewest = len(p) + len(other)
					}
				}
			}
			first, second, gaveUp := s.Pair(q, kind)
			if gaveUp || (first != nil) != (fewest > 0) {
				t.Fatalf("kind %d: got %v and %v (gave up: %v); the best pair has %d hops", kind, first, second, gaveUp, fewest)
			}
			if first == nil {
				continue
			}
			known := func(p network.Path) bool {
				return slices.ContainsFunc(paths, func(o network.Path) bool { return slices.Equal(p, o) })
			}
			if !known(first) || !known(second) || !disjoint(g, first, second, kind) || len(first) > len(second) {
				t.Fatalf("kind %d: %v and %v are no feasible disjoint pair, shorter first", kind, first, second)
			}
			if kind != search.SRLGDisjoint && q.MaxDelay == 0 && q.MaxHops == 0 && len(first)+len(second) != fewest {
				t.Fatalf("kind %d: %v and %v, but %d hops are enough", kind, first, second, fewest)
			}
		}
	})
}

func TestPairEscapesTheTrap(t *testing.T) {
	g := networktest.Parse("s-a 1", "a-b 1", "b-t 1", "a-c 1", "c-d 1", "d-t 1", "s-e 1", "e-f 1", "f-b 1")
	s := search.New(g)
	for _, kind := range kinds {
		q := everywhere(g, "s", "t")
		first, second, _ := s.Pair(q, kind)
		if got := networktest.Names(g, first) + ", " + networktest.Names(g, second); got != "s-a a-c c-d d-t, s-e e-f f-b b-t" {
			t.Errorf("kind %d: got %s", kind, got)
		}
		search.Exclude(g, s.Lightest(q, nil), kind, q.Usable)
		if p := s.Lightest(q, nil); p != nil {
			t.Errorf("kind %d: the shortest path leaves %v, so this is no trap", kind, p)
		}
	}
}

// Thousands of paths keep the limit, but all of them share the last quick link.
func TestPairSaysWhenItGivesUp(t *testing.T) {
	links := []string{"n12-t#quick 1 1", "n12-t#slow 1 50"}
	for i := range 12 {
		links = append(links, fmt.Sprintf("n%d-n%d#1 1 1", i, i+1), fmt.Sprintf("n%d-n%d#2 1 1", i, i+1))
	}
	g := networktest.Parse(links...)
	q := everywhere(g, "n0", "t")
	q.MaxDelay = 20 * time.Millisecond
	if first, _, gaveUp := search.New(g).Pair(q, search.LinkDisjoint); first != nil || !gaveUp {
		t.Errorf("got %v, gave up: %v", first, gaveUp)
	}
}
