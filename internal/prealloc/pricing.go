package prealloc

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/trunkline-te/trunkline/internal/network"
)

// pricer finds every commodity's cheapest path, one search for each ingress.
type pricer struct {
	*instance
	roads   roads
	finders []*finder // one for each core
	found   [][]offer // by ingress
	recalls []recall  // by ingress; nil if they would be too large
}

// An offer is a path that is cheaper than what its commodity pays. The path
// lasts until the next pricing.
type offer struct {
	commodity int32
	path      network.Path
}

func newPricer(in *instance) *pricer {
	in.group()
	p := &pricer{instance: in, roads: newRoads(in.Graph), found: make([][]offer, len(in.byIngress))}
	if nodes := in.Graph.NumNodes(); nodes*min(nodes, len(in.commodities)) <= maxRecalled {
		p.recalls = make([]recall, nodes)
	}
	for range min(runtime.GOMAXPROCS(0), 1+len(in.commodities)/256) {
		p.finders = append(p.finders, newFinder(&p.roads))
	}
	return p
}

// maxRecalled bounds the ingresses times the nodes for which searches are kept.
const maxRecalled = 1 << 23

func (p *pricer) recallOf(ingress int64) *recall {
	if p.recalls == nil {
		return nil
	}
	return &p.recalls[ingress]
}

// forgetBounds must be called when commodities are added.
func (p *pricer) forgetBounds() {
	for i := range p.recalls {
		p.recalls[i].latest = p.recalls[i].latest[:0]
	}
}

// floors remembers, by commodity, a cost that none of its paths is below. That
// stays true while no price falls, so a pricing can pass over every ingress whose
// commodities pay no more than their floors.
type floors struct {
	prices []float64 // by arc, infinite if it is closed; empty before the first pricing
	cost   []float64
}

// reprice takes in new prices. Falls of up to slip are disregarded.
func (f *floors) reprice(in *instance, prices []float64, slip float64) {
	fell := len(f.prices) == 0
	for a, old := range f.prices {
		fell = fell || in.Capacity[a] > 0 && prices[a] < old-slip
	}
	if fell {
		f.prices, f.cost = zeroed(f.prices, len(prices)), zeroed(f.cost, len(in.commodities))
	}
	for a, capacity := range in.Capacity {
		f.prices[a] = max(f.prices[a], prices[a])
		if capacity == 0 {
			f.prices[a] = math.Inf(1)
		}
	}
}

// A query asks for paths that cost less than their commodities pay.
type query struct {
	hop    float64   // what an arc costs beside its price
	prices []float64 // by arc
	paid   []float64 // by commodity
	gain   float64   // the least saving that counts
	slip   float64   // as in reprice
	floors *floors   // which the query brings up to date
	offers bool      // whether the paths are wanted
	// mayStop lets the query pass over ingresses once the context has ended.
	mayStop bool
}

func (q *query) beatenBy(k int32, cost float64) bool { return cost < q.paid[k]*(1-2e-13)-q.gain }

// price answers a query, and reports whether some commodity may be paying too
// much. If ctx ends meanwhile, the floors are true but may be low.
//
// An ingress writes only to its own commodities, so the result does not depend
// on which core takes it.
func (p *pricer) price(ctx context.Context, q query) bool {
	q.floors.reprice(p.instance, q.prices, q.slip)
	p.roads.setLengths(q.hop, func(a network.Arc) float64 {
		if p.Capacity[a] == 0 {
			return math.Inf(1)
		}
		return q.prices[a]
	})
	var next atomic.Int64
	var beaten atomic.Bool
	work := func(f *finder) {
		f.traced = f.traced[:0]
		stopped := false
		for n := next.Add(1) - 1; n < int64(len(p.byIngress)); n = next.Add(1) - 1 {
			group := p.byIngress[n]
			inDoubt := func(k int32) bool { return q.beatenBy(k, q.floors.cost[k]) }
			p.found[n] = p.found[n][:0]
			if !slices.ContainsFunc(group, inDoubt) {
				continue
			}
			if q.mayStop && (n%16 == 0 || stopped) {
				stopped = ctx.Err() != nil
			}
			if !stopped {
				f.cheapest(ctx, p.commodities, group, &q, p.recallOf(n), &p.found[n])
			}
			if slices.ContainsFunc(group, inDoubt) {
				beaten.Store(true)
			}
		}
	}
	var others sync.WaitGroup
	for _, f := range p.finders[1:] {
		others.Go(func() { work(f) })
	}
	work(p.finders[0])
	others.Wait()
	return beaten.Load()
}
