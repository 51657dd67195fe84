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

// arcLengths is the graph with the lengths that the searches use.
type arcLengths struct {
	graph  *network.Graph
	length []float64 // by arc; infinite if it is not usable
	usable []bool    // by arc
	hop    float64   // the length of an arc that has no price
}

func newArcLengths(g *network.Graph) *arcLengths {
	return &arcLengths{graph: g, length: make([]float64, g.NumArcs()), usable: make([]bool, g.NumArcs())}
}

// set makes each arc as long as a hop plus its price, and closes those with no capacity.
func (l *arcLengths) set(hop float64, prices []float64, capacity []int64) {
	l.hop = hop
	for a, price := range prices {
		l.length[a], l.usable[a] = hop+price, capacity[a] > 0
		if !l.usable[a] {
			l.length[a] = math.Inf(1)
		}
	}
}

// searchCache is what one ingress keeps from one round of pricing for the next.
type searchCache struct {
	tree   []network.Arc   // as findTree lists it
	latest []time.Duration // as latestArrivals finds them, or empty
}

// pathSearch holds the working memory for the searches of one core.
type pathSearch struct {
	*arcLengths
	tree     []treeNode // by node
	labels   search.DelaySearch[float64]
	backward *pathSearch // over delays; made when a delay bound first matters
	fronts   [][]arrival // by node, with rising cost and falling delay
	tooSlow  []int32
	queue    minHeap[int32]
	fifo     []keyed[int32] // nodes reached over an arc that has no price
	traced   []network.Arc
	listed   []bool      // by node
	noCache  searchCache // for an ingress that has none
}

func newPathSearch(l *arcLengths) *pathSearch {
	n := l.graph.NumNodes()
	return &pathSearch{arcLengths: l, tree: make([]treeNode, n), fronts: make([][]arrival, n)}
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
	if f.backward == nil {
		f.backward = newPathSearch(newArcLengths(f.graph.Reversed()))
		for a, delay := range f.graph.Delay {
			f.backward.length[a] = float64(delay)
		}
	}
	// This is one search back from all the egresses, in which a node's cost is minus its latest arrival.
	b := f.backward
	for n := range b.tree {
		b.tree[n].cost = 1
	}
	for _, k := range group {
		c := &commodities[k]
		cost := -float64(c.maxDelay)
		if c.maxDelay > 1<<53 {
			cost = math.Inf(-1) // a float would round this bound, so it prunes nothing
		}
		if end := &b.tree[c.egress]; c.maxDelay != noDelayLimit && cost < end.cost {
			end.cost = cost
			b.queue.Push(cost, int32(c.egress))
		}
	}
	b.dijkstra(nil, -1)
	latest = zeroed(latest, len(b.tree))
	for n, node := range b.tree {
		latest[n] = noDelayLimit
		if !math.IsInf(node.cost, -1) {
			latest[n] = time.Duration(-node.cost)
		}
	}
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
	g, tree, length, heads := f.graph, f.tree, f.length, f.graph.Head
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
		for _, a := range g.Out(network.Node(n)) {
			if c, head := cost+length[a], &tree[heads[a]]; c < head.cost {
				head.cost, head.parent, head.arc = c, n, a
				if length[a] == commonLength {
					fifo = append(fifo, keyed[int32]{Key: c, Value: int32(heads[a])})
				} else {
					f.queue.Push(c, int32(heads[a]))
				}
			}
		}
	}
	f.fifo = fifo
}
