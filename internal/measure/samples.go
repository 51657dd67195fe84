package measure

import (
	"context"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/prometheus/common/model"
)

const (
	// usualStep is the finest spacing that a long window needs: rates are commonly taken over five minutes.
	usualStep = 5 * time.Minute
	// fewestPoints is how many samples even a short window has.
	fewestPoints = 10
	// MostPoints is the longest range that Prometheus evaluates.
	MostPoints = 11_000
	// mostSamples bounds the memory of one answer, however sparse its series are.
	mostSamples = 32 << 20
)

// Grid is the evenly spaced times at which a query is evaluated.
type Grid struct {
	End    time.Time
	Step   time.Duration
	Points int
}

// StepFor is the spacing of the samples in a window that is queried every interval.
func StepFor(window, interval time.Duration) time.Duration {
	step := min(interval, usualStep, window/fewestPoints)
	return max(step, window/MostPoints+time.Millisecond).Truncate(time.Millisecond)
}

// NewGrid covers the window that ends at end. The window's start is left out.
func NewGrid(end time.Time, window, step time.Duration) Grid {
	return Grid{End: end.Truncate(time.Millisecond), Step: step, Points: max(1, int(window/step))}
}

// At is the time of a point.
func (g Grid) At(point int) time.Time { return g.End.Add(-time.Duration(g.Points-1-point) * g.Step) }

// point is the point nearest to a time, or a negative number for one before the grid.
func (g Grid) point(t time.Time) int {
	return g.Points - 1 - max(0, int(math.Round(float64(g.End.Sub(t))/float64(g.Step))))
}

// Samples holds series of rates in bit/s, taken at common times.
type Samples[K comparable] struct {
	Times []time.Time // in order
	// Rates has a rate for each of the Times. NaN stands where there is no good sample.
	Rates map[K][]float64
	// Faults has the series whose latest sample is bad.
	Faults map[K]*Fault
	// Dropped has the series with any bad sample, and the fault of one.
	Dropped map[K]*Fault
}

// NoRates returns a series of n gaps.
func NoRates(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// Slice is the samples from Times[from] up to, but not including, Times[to]. It shares their memory.
func (s *Samples[K]) Slice(from, to int) *Samples[K] {
	part := &Samples[K]{Times: s.Times[from:to], Rates: make(map[K][]float64, len(s.Rates))}
	for key, rates := range s.Rates {
		part.Rates[key] = rates[from:to]
	}
	return part
}

// Window is the samples of the window that ends with Times[last].
func (s *Samples[K]) Window(last int, window time.Duration) *Samples[K] {
	start := s.Times[last].Add(-window)
	return s.Slice(sort.Search(last, func(i int) bool { return s.Times[i].After(start) }), last+1)
}

// DropAbove does for samples from a file what Gather does with its ceiling.
func (s *Samples[K]) DropAbove(ceiling float64) {
	s.Dropped = map[K]*Fault{}
	for key, rates := range s.Rates {
		for point, rate := range rates {
			if rate > ceiling {
				rates[point], s.Dropped[key] = math.NaN(), implausible
			}
		}
	}
}

// Identify says what a series measures. With neither a key nor a fault, the series is of no concern.
type Identify[K comparable] func(model.Metric) (key K, wanted bool, fault *Fault)

// Fetch is Client.Range followed by Gather.
func Fetch[K comparable](ctx context.Context, c *Client, query string, grid Grid, ceiling float64, identify Identify[K]) (*Samples[K], []*Fault, *Fault) {
	answer, fault := c.Range(ctx, query, grid)
	if fault != nil {
		return nil, nil, fault
	}
	return Gather(answer, grid, ceiling, identify)
}

// Gather files an answer's samples by what they measure, and drops those that cannot be traffic:
// NaN, infinities, negative rates, rates above ceiling, and two for one key at one time.
// Series that follow each other, as when an exporter's labels change, are joined.
// The strays are the faults of the series that identify refused.
func Gather[K comparable](answer model.Matrix, grid Grid, ceiling float64, identify Identify[K]) (s *Samples[K], strays []*Fault, err *Fault) {
	if len(answer)*grid.Points > mostSamples {
		return nil, nil, Faultf(ReplyTooLarge, "the answer has too many series for a window of %d points; "+
			"have the query give fewer, or shorten the window", grid.Points)
	}
	s = &Samples[K]{Times: make([]time.Time, grid.Points), Rates: map[K][]float64{}, Faults: map[K]*Fault{}, Dropped: map[K]*Fault{}}
	for point := range s.Times {
		s.Times[point] = grid.At(point)
	}
	streams := map[K][]*model.SampleStream{}
	for _, stream := range answer {
		key, wanted, fault := identify(stream.Metric)
		if fault != nil {
			strays = append(strays, fault)
		} else if wanted {
			streams[key] = append(streams[key], stream)
		}
	}
	for key := range streams {
		s.add(key, streams[key], grid, ceiling)
	}
	return s, strays, nil
}

func (s *Samples[K]) add(key K, streams []*model.SampleStream, grid Grid, ceiling float64) {
	rates, owners := NoRates(grid.Points), make([]*model.SampleStream, grid.Points)
	for _, stream := range streams {
		for _, sample := range stream.Values {
			point := grid.point(sample.Timestamp.Time())
			if point < 0 {
				continue
			}
			fault := judge(float64(sample.Value), ceiling)
			if owners[point] != nil && owners[point] != stream {
				fault = duplicate
			}
			owners[point], rates[point] = stream, float64(sample.Value)
			if fault != nil {
				rates[point], s.Dropped[key] = math.NaN(), fault
			}
			if fault != nil && point == grid.Points-1 {
				s.Faults[key] = fault
			}
		}
	}
	s.Rates[key] = rates
}

var (
	notANumber  = Faultf(InvalidValue, "the rate is NaN (not a number)")
	infinite    = Faultf(InvalidValue, "the rate is infinite")
	negative    = Faultf(InvalidValue, "the rate is negative")
	implausible = Faultf(ImplausibleValue, "the rate is far above the network's capacity; check the query's unit, and the counter for a reset")
	duplicate   = Faultf(DuplicateSeries, "there are duplicate series for it; have the query join them, with sum by or max by")
)

func judge(rate, ceiling float64) *Fault {
	switch {
	case math.IsNaN(rate):
		return notANumber
	case math.IsInf(rate, 0):
		return infinite
	case rate < 0:
		return negative
	case rate > ceiling:
		return implausible
	}
	return nil
}

// MostRate is the largest bandwidth that an object can hold.
const MostRate = 1e15

// Ceiling is the highest rate that is believed, for a network whose link directions have these capacities.
// It leaves room for a Topology that declares only the reservable part of each link.
func Ceiling(capacities []int64) float64 {
	sum := 0.0
	for _, capacity := range capacities {
		sum += float64(capacity)
	}
	return min(10*sum, MostRate)
}
