package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// roundingMargin widens a limit by more than the rounding error of its sums.
const roundingMargin = 1e-10

// A certificate proves a limit by Lagrangian duality. Give each arc any price that is not negative. Every
// LSP that is carried then pays at least the price of its cheapest legs, and all of them together pay no more
// than the price of the capacity that they use. Good prices give a tight limit, and poor ones still a true one.
type certificate struct {
	capacity float64    // the price of all the capacity
	required purchase   // the LSPs that must be carried
	optional []purchase // each of the others that has allowed legs, the cheapest for a bit/s first
	// worth is the price that stands for one bit/s carried, or for a delay of one second.
	worth float64
}

// purchase is some bandwidth and the least that it pays.
type purchase struct{ bandwidth, cost float64 }

// certify works out the certificate of some prices. Under Latency they are in the units of delayCost, and
// working legs pay for their delay as well.
func (o *optimizer) certify(prices []float64) *certificate {
	g := o.Graph
	c := &certificate{worth: unit}
	price, working := make([]int64, len(prices)), make([]int64, len(prices))
	for a := range price {
		if !o.up[a] && (o.Objective != Balance || o.load[a] == 0) {
			continue // no LSP can take more of it, so a price on it would only weaken the limit
		}
		price[a] = int64(min(max(0, prices[a])*unit, maxWeight))
		working[a] = price[a]
		c.capacity += float64(price[a]) * float64(g.Capacity[a])
	}
	if o.Objective == Latency {
		// The scale is a power of two, so that it loses nothing of a delay in whole nanoseconds.
		c.worth = unit / o.delayScale * 1e9
		for a, delay := range g.Delay {
			working[a] += int64(float64(delay) * unit / o.delayScale)
		}
	}
	var fanout search.Fanout
	for ingress, group := range o.byIngress {
		if len(group) > 0 {
			fanout.Grow(g, network.Node(ingress), o.up, working)
		}
		for _, i := range group {
			l := &o.LSPs[i]
			least := purchase{float64(l.Bandwidth), o.leastCost(int(i), &fanout, working, price)}
			switch {
			case l.Freedom != Optional:
				c.required = purchase{c.required.bandwidth + least.bandwidth, c.required.cost + least.cost}
			case !math.IsInf(least.cost, 1) && l.Bandwidth > 0:
				c.optional = append(c.optional, least)
			}
		}
	}
	slices.SortFunc(c.optional, func(a, b purchase) int { return cmp.Compare(a.cost/a.bandwidth, b.cost/b.bandwidth) })
	return c
}

// leastCost is the least that an LSP can pay. It may stay on its first legs, even if it could not get them again.
func (o *optimizer) leastCost(i int, fanout *search.Fanout, working, other []int64) float64 {
	l, least := &o.LSPs[i], math.Inf(1)
	if l.Legs != nil {
		least = 0
		for _, leg := range l.Legs {
			pays := other
			if leg.Role == pathcomp.Working {
				pays = working
			}
			least += float64(leg.Path.Sum(pays)) * float64(leg.Bandwidth)
		}
	}
	if l.Freedom == Pinned || o.hopeless[i] {
		return least
	}
	distance, reachable := fanout.Distance(l.Egress)
	if reachable && !l.Plain && float64(distance)*float64(l.Bandwidth) < least && !o.allowsPath(i, fanout.Path(l.Egress)) {
		distance, reachable = o.Router.LeastCost(i, working, other)
	}
	if !reachable {
		return least
	}
	return min(least, float64(distance)*float64(l.Bandwidth))
}

func (o *optimizer) allowsPath(i int, path network.Path) bool {
	legs := o.LSPs[i].along(path)
	return legs != nil && o.allows(i, legs)
}

// mostCarried is the limit of Throughput.
func (c *certificate) mostCarried() float64 {
	most := c.required.bandwidth + (c.capacity-c.required.cost)/c.worth
	for _, l := range c.optional {
		most += max(0, l.bandwidth-l.cost/c.worth)
	}
	if c.capacity == 0 {
		return most
	}
	return math.Floor(most + roundingMargin*(most+c.capacity/c.worth))
}

// carrying yields the cheapest way to carry the given bandwidth, and then each larger amount at which the
// cost of a further bit/s changes.
func (c *certificate) carrying(bandwidth float64) func(func(purchase) bool) {
	return func(yield func(purchase) bool) {
		sum := c.required
		if sum.bandwidth >= bandwidth && !yield(sum) {
			return
		}
		for _, l := range c.optional {
			lacking := bandwidth - sum.bandwidth
			if lacking > 0 && lacking <= l.bandwidth && !yield(purchase{bandwidth, sum.cost + l.cost*lacking/l.bandwidth}) {
				return
			}
			sum = purchase{sum.bandwidth + l.bandwidth, sum.cost + l.cost}
			if sum.bandwidth > bandwidth && !yield(sum) {
				return
			}
		}
		yield(sum)
	}
}

// leastFullest is the limit of Balance, for placements that carry at least the given bandwidth.
func (c *certificate) leastFullest(carried float64) float64 {
	for cheapest := range c.carrying(carried) {
		if c.capacity > 0 {
			return cheapest.cost / c.capacity * (1 - roundingMargin)
		}
	}
	return 0
}

// leastDelay is the limit of Latency, for placements that carry at least the given bandwidth.
func (c *certificate) leastDelay(carried float64) float64 {
	least := math.Inf(1)
	for l := range c.carrying(carried) {
		least = min(least, (l.cost*(1-roundingMargin)-c.capacity)/max(1, l.bandwidth)/c.worth)
	}
	return max(0, least)
}

func (c *certificate) limit(objective Objective, carried float64) float64 {
	switch objective {
	case Balance:
		return c.leastFullest(carried)
	case Latency:
		return c.leastDelay(carried)
	}
	return c.mostCarried()
}

// prove takes in the certificate of some prices, if it tightens the limit. It returns that certificate's limit.
func (o *optimizer) prove(prices []float64) float64 {
	c, carried := o.certify(prices), o.totalCarried()
	limit := c.limit(o.Objective, carried)
	if o.proof == nil || o.tighter(limit, o.proof.limit(o.Objective, carried)) {
		o.proof = c
	}
	return limit
}

func (o *optimizer) tighter(a, b float64) bool {
	if o.Objective == Throughput {
		return a < b
	}
	return a > b
}

// figures describes a score.
func (o *optimizer) figures(c *score) Figures {
	f := Figures{Before: o.before, After: c.value(), Limit: o.proof.limit(o.Objective, c.totalCarried())}
	if f.Gap() < 100*roundingMargin {
		f.Limit = f.After
	}
	return f
}
