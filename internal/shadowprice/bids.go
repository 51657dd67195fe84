package shadowprice

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/search"
)

const (
	// fullPrice is the price of an arc with no room: more than any call is worth.
	fullPrice = 2.0

	maxRoutes = 8
	// In a round, all pairs together bid about this often, on at least minStates states.
	bidsPerRound = 4096
	minStates    = 16
	// searchesPerRound pairs look for a new path in each round.
	searchesPerRound = 128

	// Up to keptStates observed states of the network are kept. Once there are fewStates, they make up
	// realShare of the states that pairs bid on.
	keptStates = 128
	fewStates  = 16
	realShare  = 0.75
)

// routes are the paths that a pair bids on.
type routes struct {
	paths    []route
	arcs     []network.Arc // of all the paths
	on       []uint8       // for each of arcs, the set of paths that cross it
	searches int           // searches so far
}

type route struct {
	path  network.Path
	delay time.Duration
	uses  float64
}

// addPath adds a path if it is new, if need be in place of the least used.
func (r *routes) addPath(g *network.Graph, p network.Path) {
	if p == nil || slices.ContainsFunc(r.paths, func(known route) bool { return slices.Equal(known.path, p) }) {
		return
	}
	if len(r.paths) == maxRoutes {
		least := 0
		for i := range r.paths {
			r.paths[i].uses /= 2
			if r.paths[i].uses <= r.paths[least].uses {
				least = i
			}
		}
		r.paths = slices.Delete(r.paths, least, least+1)
	}
	r.paths, r.arcs, r.on = append(r.paths, route{p, g.PathDelay(p), 1}), r.arcs[:0], r.on[:0]
	for i, known := range r.paths {
		for _, a := range known.path {
			k := slices.Index(r.arcs, a)
			if k < 0 {
				k, r.arcs, r.on = len(r.arcs), append(r.arcs, a), append(r.on, 0)
			}
			r.on[k] |= 1 << i
		}
	}
}

// stateSampler holds the observed states of the network, and the state that pairs now bid on.
type stateSampler struct {
	price   []float64 // by arc, in the state drawn
	weight  []int64
	usable  []bool
	scratch []float64
	next    int // the pair whose turn it is to search

	states     [][]int64 // free bandwidth by arc, oldest first
	sinceState int       // arrivals
}

func (k *stateSampler) remember(free []int64) {
	var state []int64
	if len(k.states) == keptStates {
		state = k.states[0][:0]
		k.states = slices.Delete(k.states, 0, 1)
	}
	k.states, k.sinceState = append(k.states, append(state, free...)), 0
}

func newStateSampler(g *network.Graph) stateSampler {
	return stateSampler{price: make([]float64, g.NumArcs()), weight: make([]int64, g.NumArcs()), usable: make([]bool, g.NumArcs())}
}

// iterate is one round of the fixed-point iteration. Pairs look for routes and bid on sampled states, and
// the curves are fitted to the new bids and a share keep of the old.
func (m *Model) iterate(pairs []pairLoad, keep float64) {
	m.drawState()
	for _, b := range pairs {
		for b.searches < 2 {
			m.findRoute(b)
		}
	}
	for range min(searchesPerRound, len(pairs)) {
		m.sampler.next++
		if m.sampler.next%16 == 0 {
			m.drawState()
		}
		m.findRoute(pairs[m.sampler.next%len(pairs)])
	}
	for a := range m.curves {
		m.curves[a].scale(keep)
	}
	// With many pairs, each bids on every stride-th state only.
	states := max(minStates, min(bidsPerRound/len(pairs), 128))
	stride := 1 << bits.Len(uint((states*len(pairs)-1)/bidsPerRound))
	states = (states + stride - 1) / stride * stride
	for state := range states {
		m.drawState()
		for i := state % stride; i < len(pairs); i += stride {
			b := pairs[i]
			m.bid(b, b.load*(1-keep)*float64(stride)/float64(states), b.bounds[m.random.IntN(len(b.bounds))])
		}
	}
	for a := range m.curves {
		m.curves[a].fit(m.g.Capacity[a], &m.sampler.scratch)
	}
}

// drawState sets the prices of a state to bid on. States drawn from the curves need
// no history and include rare ones. But they take arcs to be independent, and only
// real states show that the arcs of a cut fill up together.
func (m *Model) drawState() {
	k := &m.sampler
	var free []int64
	if len(k.states) >= fewStates && m.random.Float64() < realShare {
		free = k.states[m.random.IntN(len(k.states))]
	}
	usual := quote{Call: Call{Bandwidth: max(1, int64(m.requested/m.calls))}, curves: m.curves, stateWeight: 1}
	for a := range m.curves {
		if free != nil {
			k.price[a] = usual.cost(network.Arc(a), free[a])
		} else {
			k.price[a] = m.curves[a].draw(m.random.Float64())
		}
		k.weight[a] = int64((hopCost + k.price[a]) * weightScale)
	}
}

// findRoute adds a pair's cheapest path in the state drawn. Every other time it avoids one arc of the most
// used route, because what an arc is worth to a pair is the cost of doing without it.
func (m *Model) findRoute(b pairLoad) {
	q := search.Query{From: b.ingress, To: b.egress, Usable: m.sampler.usable, MaxDelay: b.bounds[b.searches%len(b.bounds)]}
	for a, capacity := range m.g.Capacity {
		q.Usable[a] = m.g.State[a] == network.Up && float64(capacity) >= b.size*0.999
	}
	b.searches++
	if b.searches%2 == 0 && len(b.paths) > 0 {
		mostUsed := slices.MaxFunc(b.paths, func(x, y route) int { return cmp.Compare(x.uses, y.uses) }).path
		avoided, other := mostUsed[m.random.IntN(len(mostUsed))], mostUsed[m.random.IntN(len(mostUsed))]
		if m.curves[other].mean > m.curves[avoided].mean {
			avoided = other
		}
		q.Usable[avoided] = false
	}
	b.addPath(m.g, m.search.Lightest(&q, m.sampler.weight))
}

// bid offers a pair's load to each arc on its routes, at the most that the pair would pay for the arc.
// That is the cost of its best choice without the arc, where going unserved costs 1, less the cost of the
// rest of its best route through the arc.
func (m *Model) bid(b pairLoad, load float64, bound time.Duration) {
	var cost [maxRoutes]float64
	best := 0
	for i, r := range b.paths {
		for _, a := range r.path {
			cost[i] += m.sampler.price[a] + hopCost
		}
		if bound > 0 && r.delay > bound {
			cost[i] = math.Inf(1)
		}
		if cost[i] < cost[best] {
			best = i
		}
	}
	if len(b.paths) > 0 && cost[best] < 1 {
		b.paths[best].uses++
	}
	for k, a := range b.arcs {
		with, without := math.Inf(1), 1.0
		for i := range b.paths {
			if b.on[k]&(1<<i) != 0 {
				with = min(with, cost[i])
			} else {
				without = min(without, cost[i])
			}
		}
		if worth := without - (with - m.sampler.price[a]); worth > 0 {
			m.curves[a].add(load, worth, b.size)
		}
	}
}
