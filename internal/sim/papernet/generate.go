package papernet

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/mds"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Backbone scatters nodes over a square, joins them in a ring by their bearing from
// its centre, and adds the shortest links that are left. No one link can cut it.
func Backbone(lots *rand.Rand, nodes, links int, capacity int64) *Net {
	places := make([][2]float64, nodes)
	for i := range places {
		places[i] = [2]float64{lots.Float64() - 0.5, lots.Float64() - 0.5}
	}
	slices.SortFunc(places, func(a, b [2]float64) int { return cmp.Compare(math.Atan2(a[1], a[0]), math.Atan2(b[1], b[0])) })
	var candidates [][2]int
	for to := range nodes {
		for from := range to {
			candidates = append(candidates, [2]int{from, to})
		}
	}
	cost := func(l [2]int) float64 {
		if apart := l[1] - l[0]; apart == 1 || apart == nodes-1 {
			return 0
		}
		return math.Hypot(places[l[0]][0]-places[l[1]][0], places[l[0]][1]-places[l[1]][1])
	}
	slices.SortStableFunc(candidates, func(a, b [2]int) int { return cmp.Compare(cost(a), cost(b)) })
	var specs []network.LinkSpec
	for _, l := range candidates[:links] {
		specs = append(specs, link(l[0]+1, l[1]+1, capacity))
	}
	return &Net{Graph: build(numbered(nodes), specs)}
}

// DrawPairs draws different pairs, each as near to its number of hops apart as any is.
func (n *Net) DrawPairs(lots *rand.Rand, hops ...int) (pairs []Pair) {
	left := n.Among()
	lots.Shuffle(len(left), func(i, j int) { left[i], left[j] = left[j], left[i] })
	for _, want := range hops {
		miss := func(p Pair) float64 { return math.Abs(n.MeanHops(p) - float64(want)) }
		best := slices.MinFunc(left, func(a, b Pair) int { return cmp.Compare(miss(a), miss(b)) })
		pairs, left = append(pairs, best), slices.DeleteFunc(left, func(p Pair) bool { return p == best })
	}
	return pairs
}

// Spread gives the links the delays of fibre, with the nodes laid out over a
// rectangle by classical scaling of their distances in hops.
func (n *Net) Spread(widthKm, heightKm float64) (*Net, error) {
	const kmPerSecond = 200_000
	hops := mat.NewSymDense(n.NumNodes(), nil)
	for _, p := range n.Among() {
		hops.SetSym(int(p[0]), int(p[1]), n.MeanHops(p))
	}
	var places mat.Dense
	if dimensions, _ := mds.TorgersonScaling(&places, nil, hops); dimensions < 2 {
		return nil, errors.New("the network does not spread over a plane")
	}
	return n.With(func(l *network.LinkSpec) {
		from, _ := n.Node(l.From)
		to, _ := n.Node(l.To)
		apart := func(axis int, side float64) float64 {
			all := mat.Col(nil, axis, &places)
			return (all[from] - all[to]) * side / (slices.Max(all) - slices.Min(all))
		}
		l.Delay = time.Duration(math.Hypot(apart(0, widthKm), apart(1, heightKm)) / kmPerSecond * 1e9).Round(time.Microsecond)
	}), nil
}
