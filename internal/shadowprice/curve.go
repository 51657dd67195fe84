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
	unit   float64   // bit/s in a circuit
	perBit float64   // its inverse
	reach  int64     // the free bandwidth from which on the price is 0
	last   []float64 // last[k] is the price of a circuit when k others are free
	sum    []float64 // sum[k] adds up last[:k]
	chance []float64 // that at most k circuits are free
	mean   float64   // the price that a call meets on average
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
	c.last = append(c.last, make([]float64, max(0, states-len(c.last)))...)[:states]
	*scratch = slices.Grow((*scratch)[:0], 2*states)[:2*states]
	carry, accepted := (*scratch)[:states], (*scratch)[states:]

	// Thomas's algorithm, from the full arc downwards.
	var loadAbove, valueAbove, carried, solved float64
	for k := range states {
		busy := circuits - 1 - float64(k)
		load, value := c.above(c.last[k])
		load, value = load/c.unit, value/c.unit
		pivot := load + busy + 1 - loadAbove*carried
		solved, carried = (value-valueAbove+loadAbove*solved)/pivot, busy/pivot
		c.last[k], carry[k], accepted[k], loadAbove, valueAbove = solved, carried, load, load, value
	}
	// Past the last state the price is taken to stay level.
	c.last[states-1] /= max(1-carry[states-1], 1e-9)
	for k := states - 2; k >= 0; k-- {
		c.last[k] += carry[k] * c.last[k+1]
	}
	c.sum = append(c.sum[:0], 0)
	for k := range c.last {
		c.last[k] = max(0, min(c.last[k], 1))
		c.sum = append(c.sum, c.sum[k]+c.last[k])
	}
	for states > 0 && c.last[states-1] < negligible {
		states--
	}
	c.reach = int64(min(float64(states)*c.unit, float64(capacity)))
	c.settle(circuits, accepted)
}

// settle finds how often each state occurs, by detailed balance.
func (c *curve) settle(circuits float64, accepted []float64) {
	c.chance = append(c.chance[:0], 0)
	highest := 0.0
	for k, load := range accepted {
		c.chance = append(c.chance, c.chance[k]+math.Log((circuits-float64(k))/max(load, 1e-9)))
		highest = max(highest, c.chance[k+1])
	}
	var total, paid float64
	for k, logChance := range c.chance {
		chance := math.Exp(logChance - highest)
		total, paid = total+chance, paid+chance*c.last[max(0, k-1)]
		c.chance[k] = total
	}
	for k := range c.chance {
		c.chance[k] /= total
	}
	c.mean = paid / total
}

// price averages the circuits that a call would take. Presence is how much the
// present state counts beside the mean.
func (c *curve) price(free, bandwidth int64, presence float64) float64 {
	now := 0.0
	if free-bandwidth < c.reach && free >= bandwidth {
		now = (c.upTo(float64(free)*c.perBit) - c.upTo(float64(free-bandwidth)*c.perBit)) * c.unit / float64(bandwidth)
	}
	if presence == 1 {
		if now > 1 { // by rounding
			return 1
		}
		return now
	}
	return max(0, min(c.mean+(now-c.mean)*presence, 1))
}

func (c *curve) upTo(circuits float64) float64 {
	if circuits >= float64(len(c.last)) {
		return c.sum[len(c.last)]
	}
	k := int(circuits)
	return c.sum[k] + (circuits-float64(k))*c.last[k]
}

// draw returns the price in a random state, or full.
func (c *curve) draw(lot float64) float64 {
	if len(c.chance) == 0 {
		return c.mean
	}
	if k, _ := slices.BinarySearch(c.chance, lot); k > 0 {
		return c.last[min(k, len(c.last))-1]
	}
	return full
}
