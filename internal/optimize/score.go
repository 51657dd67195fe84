package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// fullestCounted is how many of the fullest arcs Balance lowers, one after the other.
// To go on to the last arc would move many LSPs to longer paths for no gain that anyone would notice.
const fullestCounted = 10

// sums are the parts of a score that follow each change.
type sums struct {
	// carried is the bandwidth of the LSPs that must be carried, and then that of the others by priority.
	carried [1 + Priorities]network.Total
	delay   network.Total // bit/s times nanoseconds, over the working legs
	hopLoad network.Total
	moves   int
}

func (s *sums) count(g *network.Graph, l *LSP, at *position, sign int64) {
	s.carried[l.rank()].Add(sign * l.Bandwidth)
	for _, leg := range at.legs {
		s.hopLoad.AddProduct(sign*leg.Bandwidth, int64(len(leg.Path)))
		if leg.Role == pathcomp.Working {
			s.delay.AddProduct(sign*leg.Bandwidth, int64(g.PathDelay(leg.Path)))
		}
	}
	if at.moved {
		s.moves += int(sign)
	}
}

// rank indexes sums.carried.
func (l *LSP) rank() int {
	if l.Freedom == Optional {
		return 1 + l.Setup
	}
	return 0
}

func (s *sums) totalCarried() float64 {
	var total network.Total
	for _, c := range s.carried {
		total.AddTotal(c)
	}
	return total.Float64()
}

// score is all that a placement is judged by.
type score struct {
	sums
	objective Objective
	fullest   [fullestCounted]float64 // in falling order, and only for Balance
}

func (s *placement) score() score {
	c := score{sums: s.sums, objective: s.Objective}
	if s.Objective != Balance {
		return c
	}
	for a := range network.Arc(len(s.load)) {
		share, i := s.share(a), fullestCounted-1
		if share <= c.fullest[i] {
			continue
		}
		for ; i > 0 && share > c.fullest[i-1]; i-- {
			c.fullest[i] = c.fullest[i-1]
		}
		c.fullest[i] = share
	}
	return c
}

// value is the figure that users see.
func (c *score) value() float64 {
	switch c.objective {
	case Balance:
		return c.fullest[0]
	case Latency:
		return c.delay.Float64() / max(1, c.totalCarried()) / 1e9
	}
	return c.totalCarried()
}

// gainOver is positive if c meets the objective better than other does, and negative if it meets it worse.
// Its size is that of the first difference, as a share of the whole.
func (c *score) gainOver(other *score) float64 {
	for rank, carried := range c.carried {
		if order := carried.Compare(other.carried[rank]); order != 0 {
			return signed(order, (carried.Float64()-other.carried[rank].Float64())/max(c.totalCarried(), other.totalCarried()))
		}
	}
	if order := other.delay.Compare(c.delay); order != 0 && c.objective == Latency {
		return signed(order, 1-c.delay.Float64()/max(1, other.delay.Float64()))
	}
	for i, share := range c.fullest {
		if share != other.fullest[i] {
			return (other.fullest[i] - share) / max(c.fullest[0], other.fullest[0])
		}
	}
	return 0
}

// signed gives size the sign of order, even if size was rounded to zero.
func signed(order int, size float64) float64 {
	return float64(order) * max(math.Abs(size), math.SmallestNonzeroFloat64)
}

// beats reports whether c is better than other: by the objective, then by fewer moves, then by shorter paths.
func (c *score) beats(other *score) bool {
	return cmp.Or(cmp.Compare(c.gainOver(other), 0), other.moves-c.moves, other.hopLoad.Compare(c.hopLoad)) > 0
}

// best remembers the best placement that it has been shown.
type best struct {
	score score
	at    []position
}

func (b *best) consider(s *placement) {
	if c := s.score(); b.at == nil || c.beats(&b.score) {
		b.score, b.at = c, append(slices.Grow(b.at[:0], 1), s.at...)
	}
}
