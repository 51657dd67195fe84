package papernet

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/mds"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

// Backbone scatters nodes over a square, joins them in a ring by their bearing from
// its centre, and adds the shortest links that are left. No one link can cut it.
func Backbone(random *rand.Rand, nodes, links int, capacity int64) *Net {
	places := make([][2]float64, nodes)
	for i := range places {
		places[i] = [2]float64{random.Float64() - 0.5, random.Float64() - 0.5}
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
func (n *Net) DrawPairs(random *rand.Rand, hops ...int) (pairs []Pair) {
	left := n.Among()
	random.Shuffle(len(left), func(i, j int) { left[i], left[j] = left[j], left[i] })
	for _, want := range hops {
		miss := func(p Pair) float64 { return math.Abs(n.MeanHops(p) - float64(want)) }
		best := slices.MinFunc(left, func(a, b Pair) int { return cmp.Compare(miss(a), miss(b)) })
		pairs, left = append(pairs, best), slices.DeleteFunc(left, func(p Pair) bool { return p == best })
	}
	return pairs
}

// Route is a pair by a paper's own node numbers, and the hops between them.
type Route struct{ From, To, Hops int }

// FitPairs draws a different node for each number in the routes, so that the pairs
// share ends as the routes do and are exactly as far apart. It returns nil if the
// network has no such nodes.
func (n *Net) FitPairs(random *rand.Rand, routes ...Route) []Pair {
	all, hops := n.Among(), map[Pair]int{}
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	for _, p := range all {
		hops[p] = int(n.MeanHops(p))
	}
	var fit func(pairs []Pair) []Pair
	fit = func(pairs []Pair) []Pair {
		if len(pairs) == len(routes) {
			return pairs
		}
		next := routes[len(pairs)]
		for _, p := range all {
			fits := hops[p] == next.Hops
			for i := 0; fits && i < len(pairs); i++ {
				q, r := pairs[i], routes[i]
				fits = (p[0] == q[0]) == (next.From == r.From) && (p[0] == q[1]) == (next.From == r.To) &&
					(p[1] == q[0]) == (next.To == r.From) && (p[1] == q[1]) == (next.To == r.To)
			}
			if fits {
				if found := fit(append(pairs, p)); found != nil {
					return found
				}
			}
		}
		return nil
	}
	return fit(nil)
}

// Scatter gives the links the delays of fibre, with each node anywhere in a rectangle.
func (n *Net) Scatter(random *rand.Rand, widthKm, heightKm float64) *Net {
	x, y := make([]float64, n.NumNodes()), make([]float64, n.NumNodes())
	for v := range x {
		x[v], y[v] = widthKm*random.Float64(), heightKm*random.Float64()
	}
	return n.placed(x, y)
}

// Spread is like Scatter, but keeps neighbours close: it lays the nodes out by
// classical scaling of their distances in hops.
func (n *Net) Spread(widthKm, heightKm float64) (*Net, error) {
	hops := mat.NewSymDense(n.NumNodes(), nil)
	for _, p := range n.Among() {
		hops.SetSym(int(p[0]), int(p[1]), n.MeanHops(p))
	}
	var places mat.Dense
	if dimensions, _ := mds.TorgersonScaling(&places, nil, hops); dimensions < 2 {
		return nil, errors.New("the network does not spread over a plane")
	}
	along := func(axis int, side float64) []float64 {
		all := mat.Col(nil, axis, &places)
		floats.Scale(side/(slices.Max(all)-slices.Min(all)), all)
		return all
	}
	return n.placed(along(0, widthKm), along(1, heightKm)), nil
}

// placed takes the nodes' coordinates in km. Light in fibre has two thirds of its speed.
func (n *Net) placed(x, y []float64) *Net {
	const kmPerSecond = 200_000
	return n.With(func(l *network.LinkSpec) {
		from, _ := n.Node(l.From)
		to, _ := n.Node(l.To)
		l.Delay = time.Duration(math.Hypot(x[from]-x[to], y[from]-y[to]) / kmPerSecond * 1e9).Round(time.Microsecond)
	})
}

// LeastDelay is the tightest delay bound that all the pairs can keep.
func (n *Net) LeastDelay(pairs ...Pair) (worst time.Duration) {
	s := search.New(n.Graph)
	for _, p := range pairs {
		worst = max(worst, n.PathDelay(s.Lightest(new(n.Query(p)), s.Delays())))
	}
	return worst
}
