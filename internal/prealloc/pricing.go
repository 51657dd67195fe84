package prealloc

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// pricer finds every commodity's cheapest path, one search for each ingress.
type pricer struct {
	*instance
	length  []float64 // by arc
	finders []*finder // one for each core
}

func newPricer(in *instance) *pricer {
	p := &pricer{instance: in, length: make([]float64, len(in.Capacity))}
	for range min(runtime.GOMAXPROCS(0), 1+len(in.commodities)/256) {
		p.finders = append(p.finders, newFinder(in))
	}
	return p
}

// price lowers each cost[k] to that of commodity k's cheapest path, if there is
// one that costs less, and then stores the path in paths[k] unless paths is nil.
// An arc costs hop plus its price. If ctx ends during a long search under a
// delay bound, the cost is a lower bound and comes with no path.
//
// An ingress writes only to its own commodities, so the result does not depend
// on which core takes it.
func (p *pricer) price(ctx context.Context, hop float64, prices, cost []float64, paths []network.Path) {
	for a, capacity := range p.Capacity {
		if p.length[a] = hop + prices[a]; capacity == 0 {
			p.length[a] = math.Inf(1)
		}
	}
	var next atomic.Int64
	work := func(f *finder) {
		for n := next.Add(1) - 1; n < int64(len(p.byIngress)); n = next.Add(1) - 1 {
			if group := p.byIngress[n]; len(group) > 0 {
				f.cheapest(ctx, p.length, group, cost, paths)
			}
		}
	}
	var others sync.WaitGroup
	for _, f := range p.finders[1:] {
		others.Go(func() { work(f) })
	}
	work(p.finders[0])
	others.Wait()
}

// A label is a path from the ingress, as its last arc and the label before it.
type label struct {
	cost   float64
	delay  time.Duration
	parent int32
	arc    network.Arc
}

// finder holds the scratch space of one search at a time.
type finder struct {
	*instance
	tree    []label // by node
	labels  []label
	settled [][]int32 // by node: labels of rising cost and falling delay
	late    []int32
	queue   minHeap[int32]
}

func newFinder(in *instance) *finder {
	n := in.Graph.NumNodes()
	return &finder{instance: in, tree: make([]label, n), settled: make([][]int32, n)}
}

// cheapest does the work of price for commodities that share an ingress.
func (f *finder) cheapest(ctx context.Context, length []float64, group []int32, cost []float64, paths []network.Path) {
	ingress := f.commodities[group[0]].ingress
	take := func(k int32, labels []label, last int32) {
		if cost[k] = labels[last].cost; paths != nil {
			paths[k] = trace(labels, last)
		}
	}
	f.growTree(ingress, length)
	f.late = f.late[:0]
	maxCost, maxDelay := 0.0, time.Duration(0)
	for _, k := range group {
		c := &f.commodities[k]
		switch end := f.tree[c.egress]; {
		case end.cost >= cost[k]:
		case end.delay <= c.maxDelay:
			take(k, f.tree, int32(c.egress))
		default:
			f.late = append(f.late, k)
			maxCost, maxDelay = max(maxCost, cost[k]), max(maxDelay, c.maxDelay)
		}
	}
	if len(f.late) == 0 {
		return
	}
	finished := f.growLabels(ctx, ingress, length, maxCost, maxDelay)
	for _, k := range f.late {
		c := &f.commodities[k]
		front := f.settled[c.egress]
		i := slices.IndexFunc(front, func(l int32) bool { return f.labels[l].delay <= c.maxDelay })
		if i >= 0 && f.labels[front[i]].cost < cost[k] {
			take(k, f.labels, front[i])
		} else if i < 0 && !finished {
			cost[k] = f.tree[c.egress].cost
		}
	}
}

// growTree is Dijkstra's algorithm, blind to delay bounds.
func (f *finder) growTree(ingress network.Node, length []float64) {
	g, tree := f.Graph, f.tree
	for n := range tree {
		tree[n].cost = math.Inf(1)
	}
	tree[ingress] = label{arc: network.NoArc}
	f.queue = f.queue[:0]
	f.queue.push(0, int32(ingress))
	for len(f.queue) > 0 {
		cost, n := f.queue.pop()
		if cost > tree[n].cost {
			continue
		}
		for _, a := range g.Out(network.Node(n)) {
			if head, c := g.Head[a], cost+length[a]; c < tree[head].cost {
				tree[head] = label{c, addDelay(tree[n].delay, g.Delay[a]), n, a}
				f.queue.push(c, int32(head))
			}
		}
	}
}

// growLabels finds, for every node, the paths within the limits that no other
// beats in both cost and delay. It reports whether it got to the end.
func (f *finder) growLabels(ctx context.Context, ingress network.Node, length []float64, maxCost float64, maxDelay time.Duration) bool {
	g := f.Graph
	for n := range f.settled {
		f.settled[n] = f.settled[n][:0]
	}
	// Labels settle in order of cost, so a later one must be faster to count.
	beaten := func(n network.Node, delay time.Duration) bool {
		front := f.settled[n]
		return len(front) > 0 && f.labels[front[len(front)-1]].delay <= delay
	}
	f.labels, f.queue = append(f.labels[:0], label{arc: network.NoArc}), f.queue[:0]
	f.queue.push(0, 0)
	for steps := 1; len(f.queue) > 0; steps++ {
		if steps%4096 == 0 && ctx.Err() != nil {
			return false
		}
		_, i := f.queue.pop()
		l, at := f.labels[i], ingress
		if l.arc != network.NoArc {
			at = g.Head[l.arc]
		}
		if beaten(at, l.delay) {
			continue
		}
		f.settled[at] = append(f.settled[at], i)
		for _, a := range g.Out(at) {
			next := label{l.cost + length[a], addDelay(l.delay, g.Delay[a]), i, a}
			if next.cost < maxCost && next.delay <= maxDelay && !beaten(g.Head[a], next.delay) {
				f.queue.push(next.cost, int32(len(f.labels)))
				f.labels = append(f.labels, next)
			}
		}
	}
	return true
}

func trace(labels []label, last int32) network.Path {
	hops := 0
	for i := last; labels[i].arc != network.NoArc; i = labels[i].parent {
		hops++
	}
	path := make(network.Path, hops)
	for i := last; hops > 0; i = labels[i].parent {
		hops--
		path[hops] = labels[i].arc
	}
	return path
}

// addDelay saturates where a plain sum would overflow.
func addDelay(a, b time.Duration) time.Duration { return a + min(b, noDelayLimit-a) }
