package network_test

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
)

func init() { networktest.Seed(200) }

func TestNewNamesTheFault(t *testing.T) {
	type links = []network.LinkSpec
	ab := []network.NodeSpec{{Name: "a"}, {Name: "b"}}
	for _, tc := range []struct {
		nodes []network.NodeSpec
		links links
		want  string
	}{
		{[]network.NodeSpec{{Name: "a"}, {Name: "a"}}, nil, `node "a" is listed twice`},
		{ab, links{{Name: "x", From: "a", To: "b"}, {Name: "x", From: "b", To: "a"}}, `link "x" is listed twice`},
		{ab, links{{Name: "x", From: "c", To: "b"}}, `starts at the unknown node "c"`},
		{ab, links{{Name: "x", From: "a", To: "c"}}, `ends at the unknown node "c"`},
		{ab, links{{Name: "x", From: "a", To: "a"}}, `joins "a" to itself`},
		{ab, links{{Name: "x", From: "a", To: "b", Capacity: -1}}, "capacity of -1"},
		{ab, links{{Name: "x", From: "a", To: "b", Capacity: network.MaxBandwidth + 1}}, "outside 0 to 1P"},
		{ab, links{{Name: "x", From: "a", To: "b", Delay: -1}}, "negative delay"},
		{ab, make(links, network.MaxLinks+1), "more than the limit"},
	} {
		if _, err := network.New(tc.nodes, tc.links); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("got %v, want %q", err, tc.want)
		}
	}
}

func TestArcTakesTheWorstStateOfItsLinkAndEnds(t *testing.T) {
	g, err := network.New(
		[]network.NodeSpec{{Name: "a"}, {Name: "b"}, {Name: "c", State: network.Draining}},
		[]network.LinkSpec{
			{Name: "ab", From: "a", To: "b", OneWay: true},
			{Name: "bc", From: "b", To: "c"},
			{Name: "ca", From: "c", To: "a", OneWay: true, State: network.Down},
		})
	if err != nil {
		t.Fatal(err)
	}
	if want := []network.State{network.Up, network.Draining, network.Draining, network.Down}; !slices.Equal(g.State, want) {
		t.Errorf("states %v, want %v", g.State, want)
	}
	if g.Metric[0] != 1 {
		t.Errorf("an absent metric became %d", g.Metric[0])
	}
}

func TestIndexesAgreeWithTheArcs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 7)
		for n := range network.Node(g.NumNodes()) {
			var out, in []network.Arc
			for a := range network.Arc(g.NumArcs()) {
				if g.Tail[a] == n {
					out = append(out, a)
				}
				if g.Head[a] == n {
					in = append(in, a)
				}
			}
			if !slices.Equal(g.Out(n), out) || !slices.Equal(g.In(n), in) {
				t.Fatalf("node %d: out %v and in %v, want %v and %v", n, g.Out(n), g.In(n), out, in)
			}
		}
		for a := range network.Arc(g.NumArcs()) {
			name := g.Name(a)
			if found, ok := g.Arc(name); !ok || found != a {
				t.Fatalf("%v is arc %d, want %d", name, found, a)
			}
			back, ok := g.Arc(network.ArcName{Link: name.Link, From: name.To, To: name.From})
			if ok == g.LinkOf(a).OneWay || back != g.Reverse(a) {
				t.Fatalf("the reverse of %v is %d by name and %d by index", name, back, g.Reverse(a))
			}
		}
	})
}

func TestTotalIsExactBeyondInt64(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var total network.Total
		want := new(big.Int)
		add := func(v int64) {
			total.Add(v)
			want.Add(want, big.NewInt(v))
			limit := rapid.Int64().Draw(t, "limit")
			if total.Big().Cmp(want) != 0 || total.Exceeds(limit) != (want.Cmp(big.NewInt(limit)) > 0) {
				t.Fatalf("total %v, want %v; exceeds %d: %v", total.Big(), want, limit, total.Exceeds(limit))
			}
		}
		values := rapid.SliceOf(rapid.Int64Min(1<<61)).Draw(t, "values")
		for _, v := range values {
			add(v)
		}
		for _, v := range values {
			add(-v)
		}
	})
}
