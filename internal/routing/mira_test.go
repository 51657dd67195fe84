package routing

import (
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/network/networktest"
	"github.com/trunkline-te/trunkline/internal/search"
)

func init() { networktest.Seed(300) }

// idleView is an empty network with no history.
func idleView(g *network.Graph, pairs ...Pair) *View {
	return &View{
		Graph: g, Search: search.New(g), Free: slices.Clone(g.Capacity),
		Pairs: func() []Pair { return pairs }, Load: NewHistory(g, FTARSettings{}, nil),
	}
}

func namedPair(g *network.Graph, ingress, egress string, weight float64) Pair {
	p := Pair{Weight: weight}
	p.Ingress, _ = g.Node(ingress)
	p.Egress, _ = g.Node(egress)
	return p
}

// callOn asks for bandwidth on the arcs that have it free.
func callOn(v *View, p Pair, bandwidth int64) *Request {
	r := &Request{Query: search.Query{From: p.Ingress, To: p.Egress}, Bandwidth: bandwidth}
	for _, free := range v.Free {
		r.Usable = append(r.Usable, free >= bandwidth)
	}
	return r
}

// checkCacheIsInvisible compares a scheme that lives through reservations,
// releases and changes of the pairs with one that is built anew for each call.
func checkCacheIsInvisible(t *testing.T, build func(*network.Graph, Settings) Scheme) {
	t.Helper()
	rapid.Check(t, func(t *rapid.T) {
		g := networktest.Random(t, 7)
		pair := rapid.Custom(func(t *rapid.T) Pair {
			from, to := networktest.Ends(t, g.NumNodes())
			return Pair{Ingress: from, Egress: to, Weight: float64(rapid.IntRange(1, 3).Draw(t, "weight"))}
		})
		pairList := rapid.SliceOfNDistinct(pair, 1, 5, func(p Pair) [2]network.Node { return [2]network.Node{p.Ingress, p.Egress} })
		v, cached, pairs := idleView(g), build(g, Settings{}), pairList.Draw(t, "pairs")
		v.Pairs = func() []Pair { return pairs }
		var releases []func()
		route := func(t *rapid.T) {
			r := callOn(v, pair.Draw(t, "call"), rapid.Int64Range(1, 4).Draw(t, "bandwidth"))
			r.MaxDelay = time.Duration(rapid.IntRange(0, 15).Draw(t, "maxDelay")) * time.Millisecond
			got := cached.Route(v, r)
			weights := slices.Clone(v.real)
			if want := build(g, Settings{}).Route(v, r); !slices.Equal(got, want) || !slices.Equal(weights, v.real) {
				t.Fatalf("cached: %v by %v\nfresh: %v by %v", got, weights, want, v.real)
			}
			book := func(sign int64) {
				for _, a := range got {
					v.Free[a] -= sign * r.Bandwidth
				}
			}
			book(+1)
			releases = append(releases, func() { book(-1) })
		}
		t.Repeat(map[string]func(*rapid.T){
			"route": route, "route more": route, "route yet more": route,
			"release": func(t *rapid.T) {
				if len(releases) > 0 {
					i := rapid.IntRange(0, len(releases)-1).Draw(t, "which")
					releases[i]()
					releases = slices.Delete(releases, i, i+1)
				}
			},
			"change pairs": func(t *rapid.T) {
				if rapid.Bool().Draw(t, "reorder") {
					slices.Reverse(pairs)
				} else {
					pairs = pairList.Draw(t, "pairs")
				}
			},
		})
	})
}

func TestMIRACacheIsInvisible(t *testing.T) { checkCacheIsInvisible(t, newMIRA) }

func TestMIRASparesTheCriticalLinksOfOtherPairs(t *testing.T) {
	g := networktest.Parse("s>a 9", "a>b 5", "b>t 9", "x>a 9", "b>y 9", "s>c 4", "c>d 9", "d>e 9", "e>t 9")
	own, other, rival := namedPair(g, "s", "t", 1), namedPair(g, "x", "y", 2), namedPair(g, "s", "c", 3)
	for _, tc := range []struct {
		name  string
		pairs []Pair
		want  string
	}{
		{"no pairs", nil, "s>a a>b b>t"},
		{"another pair's cut", []Pair{other}, "s>c c>d d>e e>t"},
		{"a heavier pair on the detour", []Pair{other, rival}, "s>a a>b b>t"},
	} {
		v := idleView(g, tc.pairs...)
		if got := networktest.Names(g, newMIRA(g, Settings{}).Route(v, callOn(v, own, 1))); got != tc.want {
			t.Errorf("%s: got %s, want %s", tc.name, got, tc.want)
		}
	}
	v := idleView(g, own)
	if newMIRA(g, Settings{}).Route(v, callOn(v, own, 1)); slices.Max(v.real) != 0 {
		t.Errorf("the request's own pair gave weights %v", v.real)
	}
}
