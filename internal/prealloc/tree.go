package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

// findTree finds the cheapest paths from an ingress, blind to delay bounds. It
// keeps the tree's arcs in last between calls, each after the one above it.
func (f *finder) findTree(ingress network.Node, last *[]network.Arc) {
	for n := range f.tree {
		f.tree[n].cost = math.Inf(1)
	}
	f.tree[ingress], f.queue = label{arc: network.NoArc}, f.queue[:0]
	changed := true
	if len(*last) == 0 {
		f.dijkstra(append(f.line[:0], keyed[int32]{Value: int32(ingress)}), f.hop)
	} else {
		changed = f.mendTree(*last)
	}
	if changed {
		*last = f.listTree(ingress, emptied(*last, len(f.tree)))
	}
}

// mendTree starts from an old tree, which small changes of price leave nearly right.
// Only nodes with a shortcut pass through the heap. It reports whether there were any.
// The delays are then wrong until listTree has run.
func (f *finder) mendTree(old []network.Arc) bool {
	g, tree := f.graph, f.tree
	for _, a := range old {
		above := &tree[g.Tail[a]]
		tree[g.Head[a]] = label{above.cost + f.length[a], addDelay(above.delay, g.Delay[a]), int32(g.Tail[a]), a}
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
	f.dijkstra(f.line[:0], -1)
	return changed
}

// listTree appends the tree's arcs, each after the one above it, and adds up the delays.
func (f *finder) listTree(ingress network.Node, arcs []network.Arc) []network.Arc {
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
func (f *finder) dijkstra(line []keyed[int32], commonLength float64) {
	tree := f.tree
	for next := 0; next < len(line) || len(f.queue) > 0; {
		var cost float64
		var n int32
		if next < len(line) && (len(f.queue) == 0 || line[next].Key <= f.queue[0].Key) {
			cost, n = line[next].Key, line[next].Value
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
					line = append(line, keyed[int32]{Key: c, Value: int32(r.head)})
				} else {
					f.queue.Push(c, int32(r.head))
				}
			}
		}
	}
	f.line = line
}
