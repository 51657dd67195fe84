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

// pricer solves the pricing subproblem. It finds every commodity's cheapest path, with one search for each
// ingress.
type pricer struct {
	*instance
	lengths  *arcLengths
	searches []*pathSearch // one for each core
	found    [][]newColumn // by ingress
	caches   []searchCache // by ingress; nil if they would be too large
}

// A newColumn is a path of negative reduced cost: it is cheaper than what its commodity pays. The path is
// valid until the next pricing.
type newColumn struct {
	commodity int32
	path      network.Path
}

func newPricer(in *instance) *pricer {
	in.groupByIngress()
	p := &pricer{instance: in, lengths: newArcLengths(in.Graph), found: make([][]newColumn, len(in.byIngress))}
	if nodes := in.Graph.NumNodes(); nodes*min(nodes, len(in.commodities)) <= maxCached {
		p.caches = make([]searchCache, nodes)
	}
	for range min(runtime.GOMAXPROCS(0), 1+len(in.commodities)/256) {
		p.searches = append(p.searches, newPathSearch(p.lengths))
	}
	return p
}

// maxCached bounds the ingresses times the nodes for which searches are kept.
const maxCached = 1 << 23

func (p *pricer) cacheOf(ingress int64) *searchCache {
	if p.caches == nil {
		return nil
	}
	return &p.caches[ingress]
}

// forgetDeadlines must be called when commodities are added.
func (p *pricer) forgetDeadlines() {
	for i := range p.caches {
		p.caches[i].latest = p.caches[i].latest[:0]
	}
}

// costBounds holds a lower bound on the cost of each commodity's paths. The bounds stay true while no
// price falls, so pricing can skip every ingress whose commodities pay no more than their bounds.
type costBounds struct {
	prices []float64 // by arc, infinite if it is closed; empty before the first pricing
	cost   []float64
}

// setPrices takes in new prices, and resets the bounds if any has fallen by more than tolerance.
func (f *costBounds) setPrices(in *instance, prices []float64, tolerance float64) {
	fell := len(f.prices) == 0
	for a, old := range f.prices {
		fell = fell || in.Capacity[a] > 0 && prices[a] < old-tolerance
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

// A pricingQuery asks for paths that cost less than their commodities pay.
type pricingQuery struct {
	hop            float64     // what an arc costs beside its price
	prices         []float64   // by arc
	paid           []float64   // by commodity
	minSaving      float64     // the least saving that counts
	priceTolerance float64     // as in setPrices
	bounds         *costBounds // which the query brings up to date
	wantPaths      bool        // whether the paths are wanted
	// mayStop lets the query pass over ingresses once the context has ended.
	mayStop bool
}

func (q *pricingQuery) improves(k int32, cost float64) bool {
	return cost < q.paid[k]*(1-2e-13)-q.minSaving
}

// price answers a query, and reports whether some commodity may be paying too much. If ctx ends meanwhile,
// the cost bounds are true but may be low.
//
// An ingress writes only to its own commodities, so the result does not depend on which core takes it.
func (p *pricer) price(ctx context.Context, q pricingQuery) bool {
	q.bounds.setPrices(p.instance, q.prices, q.priceTolerance)
	p.lengths.set(q.hop, q.prices, p.Capacity)
	for a, length := range p.Length {
		if p.lengths.usable[a] {
			p.lengths.length[a] = q.hop*length + q.prices[a]
		}
	}
	var next atomic.Int64
	var improvable atomic.Bool
	work := func(f *pathSearch) {
		f.traced = f.traced[:0]
		stopped := false
		for n := next.Add(1) - 1; n < int64(len(p.byIngress)); n = next.Add(1) - 1 {
			group := p.byIngress[n]
			mayImprove := func(k int32) bool { return q.improves(k, q.bounds.cost[k]) }
			p.found[n] = p.found[n][:0]
			if !slices.ContainsFunc(group, mayImprove) {
				continue
			}
			if q.mayStop && (n%16 == 0 || stopped) {
				stopped = ctx.Err() != nil
			}
			if !stopped {
				f.cheapest(ctx, p.commodities, group, &q, p.cacheOf(n), &p.found[n])
			}
			if slices.ContainsFunc(group, mayImprove) {
				improvable.Store(true)
			}
		}
	}
	var others sync.WaitGroup
	for _, f := range p.searches[1:] {
		others.Go(func() { work(f) })
	}
	work(p.searches[0])
	others.Wait()
	return improvable.Load()
}
