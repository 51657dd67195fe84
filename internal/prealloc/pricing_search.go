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

// A treeNode is a node's path in a shortest-path tree, as its last arc and the node before it.
type treeNode struct {
	cost   float64
	delay  time.Duration
	parent int32
	arc    network.Arc
}

// adjacency is the graph laid out for searching, with the present lengths.
type adjacency struct {
	graph  *network.Graph
	first  []int32 // by node: where its arcs begin in all
	all    []outArc
	length []float64 // by arc
	usable []bool    // by arc: whether its length is finite
	hop    float64   // the length of an arc that has no price
}

type outArc struct {
	length float64
	head   network.Node
	arc    network.Arc
}

func newAdjacency(g *network.Graph) adjacency {
	r := adjacency{graph: g, length: make([]float64, g.NumArcs()), usable: make([]bool, g.NumArcs()), first: make([]int32, 1, g.NumNodes()+1), all: make([]outArc, 0, g.NumArcs())}
	for n := range network.Node(g.NumNodes()) {
		for _, a := range g.Out(n) {
			r.all = append(r.all, outArc{head: g.Head[a], arc: a})
		}
		r.first = append(r.first, int32(len(r.all)))
	}
	return r
}

func (r *adjacency) from(n network.Node) []outArc { return r.all[r.first[n]:r.first[n+1]] }

func (r *adjacency) setLengths(hop float64, price func(network.Arc) float64) {
	r.hop = hop
	for i := range r.all {
		out := &r.all[i]
		out.length = hop + price(out.arc)
		r.length[out.arc], r.usable[out.arc] = out.length, !math.IsInf(out.length, 1)
	}
}

// searchCache is what one ingress keeps from one round of pricing for the next.
type searchCache struct {
	tree   []network.Arc   // as findTree lists it
	latest []time.Duration // as latestArrivals finds them, or empty
}

// pathSearch holds the working memory for the searches of one core.
type pathSearch struct {
	*adjacency
	tree    []treeNode // by node
	labels  search.DelaySearch[float64]
	delays  *search.Searcher // made when a delay bound first matters
	fronts  [][]arrival      // by node, with rising cost and falling delay
	tooSlow []int32
	queue   minHeap[int32]
	fifo    []keyed[int32] // nodes reached over an arc that has no price
	traced  []network.Arc
	listed  []bool      // by node
	noCache searchCache // for an ingress that has none
}

func newPathSearch(r *adjacency) *pathSearch {
	n := r.graph.NumNodes()
	return &pathSearch{adjacency: r, tree: make([]treeNode, n), fronts: make([][]arrival, n)}
}

// cheapest prices commodities that share an ingress. One shortest-path tree serves all but those whose
// tree path breaks their delay bound, and these share one label search.
func (f *pathSearch) cheapest(ctx context.Context, commodities []commodity, group []int32, q *pricingQuery, cache *searchCache, found *[]newColumn) {
	ingress, bound := commodities[group[0]].ingress, q.bounds.cost
	propose := func(k int32, path network.Path) {
		f.traced = f.traced[:len(f.traced)+len(path)]
		*found = append(slices.Grow(*found, len(group)-len(*found)), newColumn{k, path})
	}
	if cache == nil {
		cache = &f.noCache
		cache.tree, cache.latest = cache.tree[:0], cache.latest[:0]
	}
	f.findTree(ingress, &cache.tree)
	f.tooSlow = f.tooSlow[:0]
	maxCost := 0.0
	for _, k := range group {
		c := &commodities[k]
		switch end := &f.tree[c.egress]; {
		case !q.improves(k, max(bound[k], end.cost)):
			bound[k] = max(bound[k], end.cost)
		case end.delay <= c.maxDelay:
			bound[k] = end.cost
			if q.wantPaths {
				propose(k, f.treePath(c.egress, f.pathMemory()))
			}
		default:
			f.tooSlow = append(f.tooSlow, k)
			maxCost = max(maxCost, q.paid[k])
		}
	}
	if len(f.tooSlow) == 0 {
		return
	}
	if len(cache.latest) == 0 {
		cache.latest = f.latestArrivals(commodities, group, cache.latest)
	}
	reached := f.findFronts(ctx, ingress, maxCost, cache.latest)
	for _, k := range f.tooSlow {
		c := &commodities[k]
		front := f.fronts[c.egress]
		i := slices.IndexFunc(front, func(end arrival) bool { return end.Delay <= c.maxDelay })
		if i < 0 {
			bound[k] = max(reached, f.tree[c.egress].cost)
			continue
		}
		bound[k] = front[i].Weight
		if q.wantPaths && q.improves(k, bound[k]) {
			propose(k, f.labels.Path(front[i], f.pathMemory()))
		}
	}
}

// latestArrivals returns, by node and in the memory of latest, the most delay at which a path can
// still meet one of the group's delay bounds, or -1. It does not depend on prices or capacities.
func (f *pathSearch) latestArrivals(commodities []commodity, group []int32, latest []time.Duration) []time.Duration {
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
func (f *pathSearch) findFronts(ctx context.Context, ingress network.Node, maxCost float64, latest []time.Duration) float64 {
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
func (f *pathSearch) pathMemory() network.Path {
	if cap(f.traced)-len(f.traced) < len(f.tree) {
		f.traced = make([]network.Arc, 0, 2*(cap(f.traced)+len(f.tree)))
	}
	return f.traced[len(f.traced):]
}

// treePath appends the tree's path to a node to an empty path.
func (f *pathSearch) treePath(to network.Node, path network.Path) network.Path {
	for at := &f.tree[to]; at.arc != network.NoArc; at = &f.tree[at.parent] {
		path = append(path, at.arc)
	}
	slices.Reverse(path)
	return path
}

// addDelay saturates where a plain sum would overflow.
func addDelay(a, b time.Duration) time.Duration { return a + min(b, noDelayLimit-a) }

// findTree builds the shortest-path tree of an ingress, ignoring delay bounds. Between calls, last holds
// the tree's arcs with parents before children. The delays are added up by listTree.
func (f *pathSearch) findTree(ingress network.Node, last *[]network.Arc) {
	for n := range f.tree {
		f.tree[n].cost = math.Inf(1)
	}
	f.tree[ingress], f.queue = treeNode{arc: network.NoArc}, f.queue[:0]
	changed := true
	if len(*last) == 0 {
		f.dijkstra(append(f.fifo[:0], keyed[int32]{Value: int32(ingress)}), f.hop)
	} else {
		changed = f.repairTree(*last)
	}
	if changed {
		*last = f.listTree(ingress, emptied(*last, len(f.tree)))
	}
}

// repairTree starts from an old tree, which small changes of price leave nearly right. Only nodes that now
// have a shorter path pass through the heap. It reports whether there were any, and if so the delays are
// wrong until listTree has run.
func (f *pathSearch) repairTree(old []network.Arc) bool {
	g, tree := f.graph, f.tree
	for _, a := range old {
		above := &tree[g.Tail[a]]
		tree[g.Head[a]] = treeNode{above.cost + f.length[a], addDelay(above.delay, g.Delay[a]), int32(g.Tail[a]), a}
	}
	tails, heads := g.Tail[:len(f.length)], g.Head[:len(f.length)]
	for a, length := range f.length {
		if c, head := tree[tails[a]].cost+length, &tree[heads[a]]; c < head.cost {
			head.cost, head.parent, head.arc = c, int32(tails[a]), network.Arc(a)
			f.queue = append(f.queue, keyed[int32]{Key: c, Value: int32(heads[a])})
		}
	}
	changed := len(f.queue) > 0
	f.queue.Order()
	f.dijkstra(f.fifo[:0], -1)
	return changed
}

// listTree appends the tree's arcs, parents before children, and adds up the delays.
func (f *pathSearch) listTree(ingress network.Node, arcs []network.Arc) []network.Arc {
	g, tree := f.graph, f.tree
	f.listed = zeroed(f.listed, len(tree))
	f.listed[ingress] = true
	for n := range int32(len(tree)) {
		if f.listed[n] || math.IsInf(tree[n].cost, 1) {
			continue
		}
		start := len(arcs)
		for at := n; !f.listed[at]; at = tree[at].parent {
			f.listed[at], arcs = true, append(arcs, tree[at].arc)
		}
		slices.Reverse(arcs[start:])
	}
	for _, a := range arcs {
		tree[g.Head[a]].delay = addDelay(tree[g.Tail[a]].delay, g.Delay[a])
	}
	return arcs
}

// dijkstra extends the tree from the nodes in line and in the heap. Most arcs have no price, and so
// share one length. Nodes that are reached over arcs of that common length come in order of cost by
// themselves, so they wait in line, a FIFO queue, and skip the heap.
//
// Package search has a Dijkstra too, on integer weights and with no reuse of trees. BenchmarkTree
// measures this one as 4 times as fast from nothing, and 10 times when it repairs a tree.
func (f *pathSearch) dijkstra(fifo []keyed[int32], commonLength float64) {
	tree := f.tree
	for next := 0; next < len(fifo) || len(f.queue) > 0; {
		var cost float64
		var n int32
		if next < len(fifo) && (len(f.queue) == 0 || fifo[next].Key <= f.queue[0].Key) {
			cost, n = fifo[next].Key, fifo[next].Value
			next++
		} else {
			cost, n = f.queue.Pop()
		}
		if cost > tree[n].cost {
			continue
		}
		out := f.from(network.Node(n))
		for i := range out {
			r := &out[i]
			if c, head := cost+r.length, &tree[r.head]; c < head.cost {
				head.cost, head.parent, head.arc = c, n, r.arc
				if r.length == commonLength {
					fifo = append(fifo, keyed[int32]{Key: c, Value: int32(r.head)})
				} else {
					f.queue.Push(c, int32(r.head))
				}
			}
		}
	}
	f.fifo = fifo
}
