package optimize

import (
	"math"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// exponentialCosts is the potential of Balance: each arc costs exp(steepness × (share/level − 1)), where level is
// the share of the fullest arc. The steeper it is, the more the fullest arcs alone count. Costs are scaled so
// that one bit/s on the fullest arc costs 1.
type exponentialCosts struct {
	*optimizer
	steepness float64
	// settled marks the arcs that have been lowered as far as they go. They cost nothing, and are held by their ceilings.
	settled []bool
	// level and levelLoad are the share and the load of the fullest arc that is not settled.
	level, levelLoad float64
	rate, scale      []float64 // by arc: what one bit/s adds to the exponent, and the cost at the level
	marginals        []float64
}

func newExponentialCosts(o *optimizer) *exponentialCosts {
	n := len(o.load)
	return &exponentialCosts{optimizer: o, settled: make([]bool, n), rate: make([]float64, n), scale: make([]float64, n), marginals: make([]float64, n)}
}

// reset sets the steepness, and takes the level from the present loads.
func (c *exponentialCosts) reset(steepness float64) {
	c.steepness, c.level, c.levelLoad = steepness, 0, 0
	for a := range network.Arc(len(c.load)) {
		if !c.settled[a] && c.share(a) > c.level {
			c.level, c.levelLoad = c.share(a), float64(c.load[a])
		}
	}
	for a, capacity := range c.Graph.Capacity {
		loadAtLevel := max(1e-9, c.level*float64(capacity))
		c.rate[a], c.scale[a] = steepness/loadAtLevel, c.levelLoad/loadAtLevel
		if c.settled[a] {
			c.rate[a], c.scale[a] = 0, 0
		}
		c.update(network.Arc(a))
	}
}

func (c *exponentialCosts) exponent(a network.Arc) float64 {
	return c.rate[a]*float64(c.load[a]) - c.steepness
}

func (c *exponentialCosts) update(a network.Arc) {
	c.marginals[a] = hopCost
	if z := c.exponent(a); z > -25 {
		c.marginals[a] += c.scale[a] * math.Exp(min(z, maxExponent))
	}
}

// maxExponent is where the cost goes on as a straight line, so that it cannot overflow.
const maxExponent = 12

func (c *exponentialCosts) marginal() []float64 { return c.marginals }

func (c *exponentialCosts) adding(bandwidth int64) arcCost {
	return func(a network.Arc) float64 {
		rise := c.rate[a] * float64(bandwidth)
		z := c.exponent(a) + rise
		switch {
		case rise < 0.1:
			return c.marginals[a] * (1 + rise/2 + rise*rise/6)
		case z < -25:
			return hopCost
		}
		return hopCost + (c.scale[a]*math.Exp(min(z, maxExponent))*(1+max(0, z-maxExponent))-(c.marginals[a]-hopCost))/rise
	}
}

func (c *exponentialCosts) of(legs pathcomp.Legs, cost arcCost) float64 { return costOf(legs, cost) }

// The steepness starts low, where all arcs count, and rises by a factor whenever a round gains little.
const (
	firstSteepness = 8.0
	steepening     = 1.3
	lastSteepness  = 2000.0
	// After roundsAtLeisure, it rises in every round.
	roundsAtLeisure = 150
	// leastGain is the gain that is worth a move, as a share of the fullest arc's load.
	leastGain = 2e-6
	// roundsPerProof is how often the costs are tried as the prices of a limit.
	roundsPerProof = 4
)

// balance lowers the fullest arc as far as it can, then holds it there and lowers the next.
func (o *optimizer) balance() {
	costs := newExponentialCosts(o)
	var b best
	b.consider(o.placement)
	for settled := 0; settled < fullestCounted && !o.finished(); {
		o.flatten(costs, &b, settled == 0)
		if settled == 0 {
			o.proveFullest()
			o.ejectFullest(costs)
		}
		o.tidy()
		b.consider(o.placement)
		costs.reset(firstSteepness)
		if costs.level == 0 || o.moves >= o.budget && o.budget > 0 {
			break
		}
		for a := range network.Arc(len(o.load)) {
			if !costs.settled[a] && o.share(a) >= costs.level*(1-4*goodEnough) {
				costs.settled[a] = true
				settled++
			}
		}
	}
	o.restore(b.at)
	if len(o.LSPs) <= smallProblem {
		o.ejectFullest(costs)
	}
}

// flatten descends on the exponential costs as they steepen, and ends on the best placement that it has seen.
func (o *optimizer) flatten(costs *exponentialCosts, b *best, prove bool) {
	for a := range network.Arc(len(o.load)) {
		if costs.settled[a] {
			o.ceiling[a] = o.load[a]
		}
	}
	o.loadChanged = costs.update
	d := &descent{optimizer: o, potential: costs, threshold: math.Inf(1)}
	for steepness, rounds := firstSteepness, 0; steepness < lastSteepness && !o.finished(); rounds++ {
		was := costs.levelLoad
		costs.reset(steepness)
		if rounds > 0 {
			d.threshold *= costs.levelLoad / was
		}
		if costs.level == 0 {
			break
		}
		d.round(leastGain * costs.levelLoad)
		if prove && rounds%roundsPerProof == 0 {
			o.prove(costs.marginals)
		}
		b.consider(o.placement)
		if rounds > 0 && d.gained*steepness < costs.levelLoad || rounds > roundsAtLeisure {
			steepness *= steepening
		}
	}
	o.loadChanged = nil
	o.liftCeilings()
	o.restore(b.at)
}

// ejectFullest goes on where no single move helps, by exchanges.
func (o *optimizer) ejectFullest(costs *exponentialCosts) {
	clear(costs.settled)
	costs.reset(20)
	o.loadChanged = costs.update
	o.eject(ejection{aim: balanceAim, potential: costs})
	o.loadChanged = nil
}
