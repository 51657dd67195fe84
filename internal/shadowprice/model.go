// Package shadowprice gives each arc a price: the traffic that the network expects to
// lose later for each bit/s that is taken now.
//
// Three parts feed each other. The forecast says how much load each pair of nodes offers, from the
// profile at first and more and more from the arrivals. Each pair offers that load to the arcs on its
// routes with a bid, which is what the arc is worth to it at the prices of the others. Each arc's price
// curve is the shadow price of a loss system that faces those bids, after Kelly, and Krishnan and Ott.
// Bids and curves are iterated towards a fixed point.
package shadowprice

import (
	"math/rand/v2"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
)

const (
	// Two small costs are added to a price when paths are compared, but never when a call is admitted or
	// refused. hopCost keeps a path from growing longer for a tiny saving. congestionCost, times the share
	// of the free bandwidth that a call takes, spreads calls where prices are too low to do so.
	hopCost        = 0.002
	congestionCost = 0.1
	// weightScale turns prices into the search's integers.
	weightScale = 1 << 30

	firstRounds = 24
	laterRounds = 4
)

// Model prices the arcs of one graph. It serves one goroutine.
type Model struct {
	forecast
	g       *network.Graph
	search  *search.Searcher
	random  *rand.Rand
	curves  []curve // by arc
	priced  bool
	sampler stateSampler

	overlaps     overlaps
	undiscounted []float64

	current quote
	free    []int64
	weigh   func(network.Arc) int64 // the method weight, bound once to save an allocation
}

// New returns a Model for a profile, which may be empty. Calls are taken to last
// meanHolding until they say otherwise. What old, if not nil, has seen is kept.
func New(g *network.Graph, profile []prealloc.Class, meanHolding time.Duration, seed int64, old *Model) *Model {
	m := &Model{
		g: g, search: search.New(g), random: rand.New(rand.NewPCG(uint64(seed), 8)),
		curves: make([]curve, g.NumArcs()), sampler: newStateSampler(g),
	}
	m.forecast, m.weigh = newForecast(profile, meanHolding), m.weight
	if old != nil {
		m.inherit(&old.forecast, old.g, g)
	}
	return m
}

// Seed starts from the solver's answer for the profile: its paths become those
// that the pairs bid on, and its dual prices stand in until there are curves.
func (m *Model) Seed(profile []prealloc.Class, solution *prealloc.Solution) {
	for j, flows := range solution.Flows {
		for _, f := range flows {
			m.pair(profile[j].Ingress, profile[j].Egress).addPath(m.g, f.Path)
		}
	}
	for a, dual := range solution.Price {
		m.curves[a].mean = min(dual, 1)
	}
}

// Priced reports whether there are prices. There are none before the first
// arrival, since they depend on the size of calls.
func (m *Model) Priced() bool { return m.priced }

// Reprice brings the curves up to date with the forecast.
func (m *Model) Reprice() {
	pairs := m.pairLoads(m.random)
	if len(pairs) == 0 {
		return
	}
	rounds := laterRounds
	if !m.priced || m.unsettled() {
		rounds = firstRounds
	}
	for round := range rounds {
		// Early bids answer prices that are far off, so they are soon forgotten.
		keep := 0.85
		if rounds == firstRounds {
			keep = float64(round) / float64(round+3)
		}
		m.iterate(pairs, keep)
	}
	m.overlaps.reset(m.g.NumArcs(), pairs)
	m.priced = true
	m.repriced()
}

// Call is what a price depends on.
type Call struct {
	Bandwidth int64
	Holding   time.Duration // unknown if zero
	// Room is what the solver's answer leaves to the call's class on an arc. It is
	// asked for only while Filling.
	Room func(network.Arc) int64
}

// Filling reports whether the network is in its first half holding time. The curves assume that calls come
// and go. Before any has gone, it is better to assume that the whole profile is about to arrive, so that
// capacity which the solver gave to another class costs 1. Prices move gradually from that rule to the
// curves.
func (m *Model) Filling() bool { return m.filling() > 0 }

func (m *Model) filling() float64 {
	if m.expected == 0 || m.byClock >= 0.5 {
		return 0
	}
	return max(0, 1-2*m.elapsed())
}

// quote prices one call on any arc.
type quote struct {
	Call
	curves []curve
	// stateWeight is how much the arc's present state counts beside its mean price. A curve is for a call
	// of the usual length. A longer call outlasts the state, and pays nearer to the mean.
	stateWeight, filling float64
}

func (m *Model) quote(c Call) quote {
	q := quote{c, m.curves, 1, m.filling()}
	if c.Holding > 0 {
		usual := m.usualHolding()
		q.stateWeight = 2 * usual / (usual + c.Holding.Seconds())
	}
	return q
}

func (q *quote) price(a network.Arc, free int64) float64 {
	price := q.curves[a].price(free, q.Bandwidth, q.stateWeight)
	if q.filling > 0 {
		displaced := float64(max(0, q.Bandwidth-q.Room(a))) / float64(q.Bandwidth)
		price += q.filling * (displaced - price)
	}
	return price
}

// cost is the price plus the congestion cost.
func (q *quote) cost(a network.Arc, free int64) float64 {
	if free < q.Bandwidth {
		return fullPrice
	}
	cost := congestionCost * float64(q.Bandwidth) / float64(free)
	if free-q.Bandwidth < q.curves[a].threshold || q.stateWeight != 1 || q.filling > 0 {
		cost += q.price(a, free)
	}
	return cost
}

// Prices appends to into what a call pays for each bit/s on each arc of a path,
// from 0 to 1. A bit/s that is carried is worth 1. Free is by arc.
func (m *Model) Prices(p network.Path, free []int64, c Call, into []float64) []float64 {
	q := m.quote(c)
	for _, a := range p {
		into = append(into, q.price(a, free[a]))
	}
	return into
}

// Weigher returns the weights that make the lightest path the cheapest. They are
// worked out as a search asks for them, and hold until the next call.
func (m *Model) Weigher(free []int64, c Call) func(network.Arc) int64 {
	m.current, m.free = m.quote(c), free
	return m.weigh
}

func (m *Model) weight(a network.Arc) int64 {
	return int64((hopCost + m.current.cost(a, m.free[a])) * weightScale)
}

// Arrive records a call, whether or not it will be carried, and now and then the
// free bandwidth by arc that it met.
func (m *Model) Arrive(ingress, egress network.Node, bandwidth int64, maxDelay, holding time.Duration, free []int64) {
	m.arrive(ingress, egress, bandwidth, maxDelay, holding)
	m.sampler.sinceState++
	if float64(m.sampler.sinceState) >= max(25, m.callsPerHolding()/8) && m.byDepartures > 0 {
		m.sampler.remember(free)
	}
}
