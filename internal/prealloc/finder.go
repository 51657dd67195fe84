package prealloc

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

type (
	minHeap[V any] = search.Queue[float64, V]
	keyed[V any]   = search.Keyed[float64, V]
	arrival        = search.Arrival[float64]
)

// A label is a path from the ingress, as its last arc and the label before it.
type label struct {
	cost   float64
	delay  time.Duration
	parent int32
	arc    network.Arc
}

// roads is the graph laid out for searching, with the present lengths.
type roads struct {
	graph  *network.Graph
	first  []int32 // by node: where its arcs begin in all
	all    []road
	length []float64 // by arc
	usable []bool    // by arc: whether its length is finite
	hop    float64   // the length of an arc that has no price
}

type road struct {
	length float64
	head   network.Node
	arc    network.Arc
}

func newRoads(g *network.Graph) roads {
	r := roads{graph: g, length: make([]float64, g.NumArcs()), usable: make([]bool, g.NumArcs()), first: make([]int32, 1, g.NumNodes()+1), all: make([]road, 0, g.NumArcs())}
	for n := range network.Node(g.NumNodes()) {
		for _, a := range g.Out(n) {
			r.all = append(r.all, road{head: g.Head[a], arc: a})
		}
		r.first = append(r.first, int32(len(r.all)))
	}
	return r
}

func (r *roads) from(n network.Node) []road { return r.all[r.first[n]:r.first[n+1]] }

func (r *roads) setLengths(hop float64, price func(network.Arc) float64) {
	r.hop = hop
	for i := range r.all {
		road := &r.all[i]
		road.length = hop + price(road.arc)
		r.length[road.arc], r.usable[road.arc] = road.length, !math.IsInf(road.length, 1)
	}
}

// recall is what one ingress keeps from a search for the next.
type recall struct {
	tree   []network.Arc   // as findTree lists it
	latest []time.Duration // as latestArrivals finds them, or empty
}

// finder holds the scratch space of one search at a time.
type finder struct {
	*roads
	tree   []label // by node
	labels search.DelaySearch[float64]
	delays *search.Searcher // made when a delay bound first matters
	fronts [][]arrival      // by node, with rising cost and falling delay
	late   []int32
	queue  minHeap[int32]
	line   []keyed[int32] // nodes reached over an arc that has no price
	traced []network.Arc
	listed []bool // by node
	blank  recall // for an ingress that has none
}

func newFinder(r *roads) *finder {
	n := r.graph.NumNodes()
	return &finder{roads: r, tree: make([]label, n), fronts: make([][]arrival, n)}
}

// cheapest answers a query for commodities that share an ingress.
func (f *finder) cheapest(ctx context.Context, commodities []commodity, group []int32, q *query, kept *recall, found *[]offer) {
	ingress, floor := commodities[group[0]].ingress, q.floors.cost
	propose := func(k int32, path network.Path) {
		f.traced = f.traced[:len(f.traced)+len(path)]
		*found = append(slices.Grow(*found, len(group)-len(*found)), offer{k, path})
	}
	if kept == nil {
		kept = &f.blank
		kept.tree, kept.latest = kept.tree[:0], kept.latest[:0]
	}
	f.findTree(ingress, &kept.tree)
	f.late = f.late[:0]
	maxCost := 0.0
	for _, k := range group {
		c := &commodities[k]
		switch end := &f.tree[c.egress]; {
		case !q.beatenBy(k, max(floor[k], end.cost)):
			floor[k] = max(floor[k], end.cost)
		case end.delay <= c.maxDelay:
			floor[k] = end.cost
			if q.offers {
				propose(k, f.treePath(c.egress, f.pathMemory()))
			}
		default:
			f.late = append(f.late, k)
			maxCost = max(maxCost, q.paid[k])
		}
	}
	if len(f.late) == 0 {
		return
	}
	if len(kept.latest) == 0 {
		kept.latest = f.latestArrivals(commodities, group, kept.latest)
	}
	reached := f.findFronts(ctx, ingress, maxCost, kept.latest)
	for _, k := range f.late {
		c := &commodities[k]
		front := f.fronts[c.egress]
		i := slices.IndexFunc(front, func(end arrival) bool { return end.Delay <= c.maxDelay })
		if i < 0 {
			floor[k] = max(reached, f.tree[c.egress].cost)
			continue
		}
		floor[k] = front[i].Weight
		if q.offers && q.beatenBy(k, floor[k]) {
			propose(k, f.labels.Path(front[i], f.pathMemory()))
		}
	}
}

// latestArrivals returns, by node and in the memory of latest, the most delay at which a path can
// still meet one of the group's delay bounds, or -1. It does not depend on prices or capacities.
func (f *finder) latestArrivals(commodities []commodity, group []int32, latest []time.Duration) []time.Duration {
	if f.delays == nil {
		f.delays = search.New(f.graph)
	}
	latest = emptied(latest, len(f.tree))
	for range f.tree {
		latest = append(latest, -1)
	}
	for _, k := range group {
		if c := &commodities[k]; c.maxDelay != noDelayLimit {
			latest[c.egress] = max(latest[c.egress], c.maxDelay)
		}
	}
	f.delays.LatestArrivals(latest)
	return latest
}

// findFronts fills in each node's Pareto front of cost and delay. It returns the cost up to which
// the fronts are complete: maxCost, or infinity if no path cost more, or less if ctx ended.
func (f *finder) findFronts(ctx context.Context, ingress network.Node, maxCost float64, latest []time.Duration) float64 {
	for n := range f.fronts {
		f.fronts[n] = f.fronts[n][:0]
	}
	f.labels.Latest = append(f.labels.Latest[:0], latest...)
	reached, steps := math.Inf(1), 0
	length := func(a network.Arc) float64 { return f.length[a] }
	limited := f.labels.Run(f.graph, ingress, f.usable, length, maxCost, func(end arrival) bool {
		f.fronts[end.Node] = append(f.fronts[end.Node], end)
		steps++
		if steps%4096 == 0 && ctx.Err() != nil {
			reached = end.Weight
			return false
		}
		return true
	})
	if limited {
		return min(reached, maxCost)
	}
	return reached
}

// pathMemory returns an empty path with room for any path. Paths offered earlier stay where they are.
func (f *finder) pathMemory() network.Path {
	if cap(f.traced)-len(f.traced) < len(f.tree) {
		f.traced = make([]network.Arc, 0, 2*(cap(f.traced)+len(f.tree)))
	}
	return f.traced[len(f.traced):]
}

// treePath appends the tree's path to a node to an empty path.
func (f *finder) treePath(to network.Node, path network.Path) network.Path {
	for at := &f.tree[to]; at.arc != network.NoArc; at = &f.tree[at.parent] {
		path = append(path, at.arc)
	}
	slices.Reverse(path)
	return path
}

// addDelay saturates where a plain sum would overflow.
func addDelay(a, b time.Duration) time.Duration { return a + min(b, noDelayLimit-a) }
