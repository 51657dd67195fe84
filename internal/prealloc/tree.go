package prealloc

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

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
