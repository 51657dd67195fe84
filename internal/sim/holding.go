package sim

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"time"
)

// Distribution is a family of holding times.
type Distribution int

// The distributions.
const (
	Exponential Distribution = iota
	Pareto
	Hyperexponential // two exponential phases that carry equal load
	Bimodal          // two fixed times
)

// Holding describes how long calls stay. Zero picks each default.
type Holding struct {
	Distribution Distribution
	Mean         time.Duration // a minute
	Shape        float64       // of Pareto: 2.2
	Variation    float64       // of Hyperexponential, its standard deviation over its mean: 2
	Ratio        float64       // of Bimodal, the long time over the short: 10
	LongShare    float64       // of Bimodal, the share of calls that are long: 0.1
}

func (h Holding) withDefaults() Holding {
	h.Mean, h.Shape, h.Variation = cmp.Or(h.Mean, time.Minute), cmp.Or(h.Shape, 2.2), cmp.Or(h.Variation, 2)
	h.Ratio, h.LongShare = cmp.Or(h.Ratio, 10), cmp.Or(h.LongShare, 0.1)
	return h
}

func (h Holding) check() error {
	if h.Mean > 0 && h.Shape > 1 && h.Variation >= 1 && h.Ratio >= 1 && h.LongShare > 0 && h.LongShare < 1 {
		return nil
	}
	return errors.New("a holding time needs a mean above 0, a shape above 1, a variation and a ratio of at least 1, and a long share below 1")
}

// draw returns a holding time in seconds.
func (h *Holding) draw(random *rand.Rand) float64 {
	mean := h.Mean.Seconds()
	switch h.Distribution {
	case Pareto:
		return mean * (h.Shape - 1) / h.Shape * math.Exp(random.ExpFloat64()/h.Shape)
	case Hyperexponential:
		chance := h.slowChance()
		if random.Float64() >= chance {
			chance = 1 - chance
		}
		return mean / (2 * chance) * random.ExpFloat64()
	case Bimodal:
		if random.Float64() < h.LongShare {
			return h.short() * h.Ratio
		}
		return h.short()
	}
	return mean * random.ExpFloat64()
}

func (h *Holding) slowChance() float64 {
	squared := h.Variation * h.Variation
	return (1 - math.Sqrt((squared-1)/(squared+1))) / 2
}

func (h *Holding) short() float64 { return h.Mean.Seconds() / (1 + h.LongShare*(h.Ratio-1)) }

// fillTime is the seconds in which an empty network that blocks nothing reaches
// 99% of its steady load. A long tail makes that many times the mean.
func (h *Holding) fillTime() float64 {
	const lacking = 0.01
	mean := h.Mean.Seconds()
	switch h.Distribution {
	case Pareto:
		return mean * max(1, (h.Shape-1)/h.Shape*math.Pow(lacking*h.Shape, 1/(1-h.Shape)))
	case Hyperexponential:
		return mean / (2 * h.slowChance()) * -math.Log(lacking)
	case Bimodal:
		return h.short() * h.Ratio
	}
	return mean * -math.Log(lacking)
}
