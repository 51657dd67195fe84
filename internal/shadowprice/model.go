// Package shadowprice gives each arc a price: the traffic that the network expects to
// lose later for each bit/s that is taken now.
//
// Three parts feed each other. A forecast says how much load each pair offers: the
// profile at first, and more and more what has been seen. Bidding lets that load
// say what each arc is worth to it, given the prices of the others. And each arc's
// curve is the shadow price of a loss system that faces those bids, after Kelly,
// and Krishnan and Ott.
package shadowprice

import (
	"math/rand/v2"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/search"
)

const (
	// Two small costs are added to a price when paths are compared, though never
	// when a call is judged. hopCost keeps a path from growing longer to save next
	// to nothing. crowding, times the share of the free room that a call takes,
	// spreads calls where prices are too low to: a forecast cannot see rare peaks.
	hopCost  = 0.002
	crowding = 0.1
	// weightScale turns prices into the search's integers.
	weightScale = 1 << 30

	firstRounds = 24
	laterRounds = 4
)

// Model prices the arcs of one graph. It serves one goroutine.
type Model struct {
	forecast
	g      *network.Graph
	search *search.Searcher
	lots   *rand.Rand
	curves []curve // by arc
	priced bool
	market market

	overlaps overlaps
	whole    []float64

	asking quote
	free   []int64
	weigh  func(network.Arc) int64 // weight, bound once
}

// New returns a Model for a profile, which may be empty. Calls are taken to last
// meanHolding until they say otherwise. What old, if not nil, has seen is kept.
func New(g *network.Graph, profile []prealloc.Class, meanHolding time.Duration, seed int64, old *Model) *Model {
	m := &Model{
		g: g, search: search.New(g), lots: rand.New(rand.NewPCG(uint64(seed), 8)),
		curves: make([]curve, g.NumArcs()), market: newMarket(g),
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
	bidders := m.bidders(m.lots)
	if len(bidders) == 0 {
		return
	}
	rounds := laterRounds
	if !m.priced || m.young() {
		rounds = firstRounds
	}
	for round := range rounds {
		// Early bids answer prices that are far off, so they are soon forgotten.
		keep := 0.85
		if rounds == firstRounds {
			keep = float64(round) / float64(round+3)
		}
		m.auction(bidders, keep)
	}
	m.overlaps.reset(m.g.NumArcs(), bidders)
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

// Filling reports whether the network is in its first half holding time. The curves
// describe calls that come and go. Before any has gone, the better guess is that
// the profile's traffic is all about to come, and that room which the solver gave
// to another class is lost to it in full. Prices pass from that to the curves.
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
	// presence is how much the present state counts. A curve is for a call of the
	// usual length; a longer one outlasts the state, and pays nearer to the mean.
	presence, filling float64
}

func (m *Model) quote(c Call) quote {
	q := quote{c, m.curves, 1, m.filling()}
	if c.Holding > 0 {
		usual := m.usualHolding()
		q.presence = 2 * usual / (usual + c.Holding.Seconds())
	}
	return q
}

func (q *quote) price(a network.Arc, free int64) float64 {
	price := q.curves[a].price(free, q.Bandwidth, q.presence)
	if q.filling > 0 {
		displaced := float64(max(0, q.Bandwidth-q.Room(a))) / float64(q.Bandwidth)
		price += q.filling * (displaced - price)
	}
	return price
}

// cost is the price with the cost of crowding.
func (q *quote) cost(a network.Arc, free int64) float64 {
	if free < q.Bandwidth {
		return full
	}
	cost := crowding * float64(q.Bandwidth) / float64(free)
	if free-q.Bandwidth < q.curves[a].reach || q.presence != 1 || q.filling > 0 {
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
	m.asking, m.free = m.quote(c), free
	return m.weigh
}

func (m *Model) weight(a network.Arc) int64 {
	return int64((hopCost + m.asking.cost(a, m.free[a])) * weightScale)
}

// Arrive records a call, whether or not it will be carried, and now and then the
// free bandwidth by arc that it met.
func (m *Model) Arrive(ingress, egress network.Node, bandwidth int64, maxDelay, holding time.Duration, free []int64) {
	m.arrive(ingress, egress, bandwidth, maxDelay, holding)
	m.market.sinceState++
	if float64(m.market.sinceState) >= max(25, m.callsPerHolding()/8) && m.byDepartures > 0 {
		m.market.remember(free)
	}
}
