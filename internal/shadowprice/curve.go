package shadowprice

import (
	"math"
	"slices"
)

const (
	bins = 32
	// negligible prices are not looked up, as the cost of a hop swamps them.
	negligible = hopCost / 4
	// maxCircuits bounds the states of an arc. One that holds more calls is priced
	// as if they were larger, which makes its price rise a little early.
	maxCircuits = 4096
)

// bids is the load that is offered to an arc, by what the arc is worth to it.
// The bins are narrow near 0, where most detours cost.
type bids struct {
	load, value [bins]float64 // bit/s, and bit/s times worth
	sizes       float64       // bit/s times the size of its calls
}

func (b *bids) add(load, worth, size float64) {
	i := min(int(bins*math.Sqrt(worth)), bins-1)
	b.load[i] += load
	b.value[i] += load * worth
	b.sizes += load * size
}

func (b *bids) scale(by float64) {
	for i := range bins {
		b.load[i] *= by
		b.value[i] *= by
	}
	b.sizes *= by
}

// above sums the load that would pay the price, and its worth.
func (b *bids) above(price float64) (load, value float64) {
	for i := bins - 1; i >= 0; i-- {
		if b.value[i] > price*b.load[i] {
			load, value = load+b.load[i], value+b.value[i]
		} else if b.load[i] > 0 {
			break
		}
	}
	return load, value
}

// curve is an arc seen as a loss system of equal circuits that takes the bids
// above its price. States count free circuits, and go only as far from full as a
// price can matter.
type curve struct {
	unit       float64   // bit/s in a circuit
	perBit     float64   // its inverse
	threshold  int64     // the free bandwidth from which on the price is 0
	marginal   []float64 // marginal[k] is the price of a circuit when k others are free
	sum        []float64 // sum[k] adds up marginal[:k]
	cumulative []float64 // the probability that at most k circuits are free
	mean       float64   // the price that a call meets on average
	bids
}

// fit takes a step of policy iteration. With n circuits busy, accepted load λ(n)
// and its worth R(n), the price p(n) of one more satisfies, for some constant g,
//
//	R(n) − λ(n) p(n) + n p(n−1) = g
//
// and the differences of these equations are tridiagonal. If all bids are 1, the
// solution is Krishnan and Ott's E(a, C) / E(a, n).
func (c *curve) fit(capacity int64, scratch *[]float64) {
	offered, _ := c.above(0)
	if offered == 0 || capacity == 0 {
		*c = curve{bids: c.bids}
		return
	}
	circuits := max(1, min(math.Round(float64(capacity)*offered/c.sizes), maxCircuits))
	c.unit, c.perBit = float64(capacity)/circuits, circuits/float64(capacity)
	spread := 6*math.Sqrt(circuits) + 4
	if offered/c.unit < circuits-spread {
		*c = curve{bids: c.bids}
		return
	}
	states := int(min(circuits, 2*spread))
	c.marginal = append(c.marginal, make([]float64, max(0, states-len(c.marginal)))...)[:states]
	*scratch = slices.Grow((*scratch)[:0], 2*states)[:2*states]
	carry, accepted := (*scratch)[:states], (*scratch)[states:]

	// Thomas's algorithm, from the full arc downwards.
	var loadAbove, valueAbove, carried, solved float64
	for k := range states {
		busy := circuits - 1 - float64(k)
		load, value := c.above(c.marginal[k])
		load, value = load/c.unit, value/c.unit
		pivot := load + busy + 1 - loadAbove*carried
		solved, carried = (value-valueAbove+loadAbove*solved)/pivot, busy/pivot
		c.marginal[k], carry[k], accepted[k], loadAbove, valueAbove = solved, carried, load, load, value
	}
	// Past the last state the price is taken to stay level.
	c.marginal[states-1] /= max(1-carry[states-1], 1e-9)
	for k := states - 2; k >= 0; k-- {
		c.marginal[k] += carry[k] * c.marginal[k+1]
	}
	c.sum = append(c.sum[:0], 0)
	for k := range c.marginal {
		c.marginal[k] = max(0, min(c.marginal[k], 1))
		c.sum = append(c.sum, c.sum[k]+c.marginal[k])
	}
	for states > 0 && c.marginal[states-1] < negligible {
		states--
	}
	c.threshold = int64(min(float64(states)*c.unit, float64(capacity)))
	c.findDistribution(circuits, accepted)
}

// findDistribution finds the stationary distribution of the states, by detailed balance.
func (c *curve) findDistribution(circuits float64, accepted []float64) {
	c.cumulative = append(c.cumulative[:0], 0)
	highest := 0.0
	for k, load := range accepted {
		c.cumulative = append(c.cumulative, c.cumulative[k]+math.Log((circuits-float64(k))/max(load, 1e-9)))
		highest = max(highest, c.cumulative[k+1])
	}
	var total, paid float64
	for k, logProbability := range c.cumulative {
		probability := math.Exp(logProbability - highest)
		total, paid = total+probability, paid+probability*c.marginal[max(0, k-1)]
		c.cumulative[k] = total
	}
	for k := range c.cumulative {
		c.cumulative[k] /= total
	}
	c.mean = paid / total
}

// price averages the prices of the circuits that a call would take, and blends that with the mean price by
// stateWeight.
func (c *curve) price(free, bandwidth int64, stateWeight float64) float64 {
	now := 0.0
	if free-bandwidth < c.threshold && free >= bandwidth {
		now = (c.upTo(float64(free)*c.perBit) - c.upTo(float64(free-bandwidth)*c.perBit)) * c.unit / float64(bandwidth)
	}
	if stateWeight == 1 {
		if now > 1 { // by rounding
			return 1
		}
		return now
	}
	return max(0, min(c.mean+(now-c.mean)*stateWeight, 1))
}

func (c *curve) upTo(circuits float64) float64 {
	if circuits >= float64(len(c.marginal)) {
		return c.sum[len(c.marginal)]
	}
	k := int(circuits)
	return c.sum[k] + (circuits-float64(k))*c.marginal[k]
}

// draw returns the price in the state that a uniform random number picks, or fullPrice.
func (c *curve) draw(uniform float64) float64 {
	if len(c.cumulative) == 0 {
		return c.mean
	}
	if k, _ := slices.BinarySearch(c.cumulative, uniform); k > 0 {
		return c.marginal[min(k, len(c.marginal))-1]
	}
	return fullPrice
}
