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
	hop    float64   // the length of an arc that has no price
}

type road struct {
	length float64
	delay  time.Duration
	head   network.Node
	arc    network.Arc
}

func newRoads(g *network.Graph) roads {
	r := roads{graph: g, length: make([]float64, g.NumArcs()), first: make([]int32, 1, g.NumNodes()+1), all: make([]road, 0, g.NumArcs())}
	for n := range network.Node(g.NumNodes()) {
		for _, a := range g.Out(n) {
			r.all = append(r.all, road{delay: g.Delay[a], head: g.Head[a], arc: a})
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
		r.length[road.arc] = road.length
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
	tree    []label // by node
	labels  []label
	settled [][]int32 // by node: labels of rising cost and falling delay
	late    []int32
	queue   minHeap[int32]
	line    []keyed[int32] // nodes reached over an arc that has no price
	traced  []network.Arc
	listed  []bool // by node
	blank   recall // for an ingress that has none
}

func newFinder(r *roads) *finder {
	n := r.graph.NumNodes()
	return &finder{roads: r, tree: make([]label, n), settled: make([][]int32, n)}
}

// cheapest answers a query for commodities that share an ingress.
func (f *finder) cheapest(ctx context.Context, commodities []commodity, group []int32, q *query, kept *recall, found *[]offer) {
	ingress, floor := commodities[group[0]].ingress, q.floors.cost
	take := func(k int32, labels []label, last int32) {
		floor[k] = labels[last].cost
		if q.offers && q.beatenBy(k, floor[k]) {
			*found = append(slices.Grow(*found, len(group)-len(*found)), offer{k, f.trace(labels, last)})
		}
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
			take(k, f.tree, int32(c.egress))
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
	reached := f.growLabels(ctx, ingress, maxCost, kept.latest)
	for _, k := range f.late {
		c := &commodities[k]
		front := f.settled[c.egress]
		if i := slices.IndexFunc(front, func(l int32) bool { return f.labels[l].delay <= c.maxDelay }); i >= 0 {
			take(k, f.labels, front[i])
		} else {
			floor[k] = max(reached, f.tree[c.egress].cost)
		}
	}
}

// latestArrivals stores, by node, the most delay at which a path from the group's
// ingress could still meet some delay bound, or -1. No price or capacity affects it.
func (f *finder) latestArrivals(commodities []commodity, group []int32, latest []time.Duration) []time.Duration {
	g := f.graph
	latest, f.queue = emptied(latest, len(f.tree)), f.queue[:0]
	for range f.tree {
		latest = append(latest, -1)
	}
	allow := func(n network.Node, delay time.Duration) {
		if delay > latest[n] {
			latest[n] = delay
			f.queue.Push(-float64(delay), int32(n))
		}
	}
	for _, k := range group {
		if c := &commodities[k]; c.maxDelay != noDelayLimit {
			allow(c.egress, c.maxDelay)
		}
	}
	for len(f.queue) > 0 {
		key, n := f.queue.Pop()
		if key == -float64(latest[n]) {
			for _, a := range g.In(network.Node(n)) {
				allow(g.Tail[a], latest[n]-g.Delay[a])
			}
		}
	}
	return latest
}

// growLabels finds, for every node, the paths within the limits that no other
// beats in both cost and delay. It returns the cost up to which it has found them
// all: maxCost, or infinity if no path was dearer, or less if ctx ends.
func (f *finder) growLabels(ctx context.Context, ingress network.Node, maxCost float64, latest []time.Duration) float64 {
	g, reached := f.graph, math.Inf(1)
	for n := range f.settled {
		f.settled[n] = f.settled[n][:0]
	}
	// Labels settle in order of cost, so a later one must be faster to count.
	beaten := func(n network.Node, delay time.Duration) bool {
		front := f.settled[n]
		return len(front) > 0 && f.labels[front[len(front)-1]].delay <= delay
	}
	f.labels, f.queue = append(f.labels[:0], label{arc: network.NoArc}), f.queue[:0]
	f.queue.Push(0, 0)
	for steps := 1; len(f.queue) > 0; steps++ {
		if steps%4096 == 0 && ctx.Err() != nil {
			return f.queue[0].Key
		}
		_, i := f.queue.Pop()
		l, at := f.labels[i], ingress
		if l.arc != network.NoArc {
			at = g.Head[l.arc]
		}
		if beaten(at, l.delay) {
			continue
		}
		f.settled[at] = append(f.settled[at], i)
		for _, r := range f.from(at) {
			next := label{l.cost + r.length, addDelay(l.delay, r.delay), i, r.arc}
			switch {
			case next.delay > latest[r.head] || next.cost > math.MaxFloat64 || beaten(r.head, next.delay):
			case next.cost >= maxCost:
				reached = maxCost
			default:
				f.queue.Push(next.cost, int32(len(f.labels)))
				f.labels = append(f.labels, next)
			}
		}
	}
	return reached
}

// trace writes out a label's path in the finder's own memory.
func (f *finder) trace(labels []label, last int32) network.Path {
	if cap(f.traced)-len(f.traced) < len(f.tree) {
		// The paths so far stay where they are.
		f.traced = make([]network.Arc, 0, 2*(cap(f.traced)+len(f.tree)))
	}
	path := f.traced[len(f.traced):]
	for i := last; labels[i].arc != network.NoArc; i = labels[i].parent {
		path = append(path, labels[i].arc)
	}
	slices.Reverse(path)
	f.traced = f.traced[:len(f.traced)+len(path)]
	return path
}

// addDelay saturates where a plain sum would overflow.
func addDelay(a, b time.Duration) time.Duration { return a + min(b, noDelayLimit-a) }
