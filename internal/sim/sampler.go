package sim

import (
	"math"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

const samplesPerHolding = 10

// perception sums what a call has seen, or what the calls of a run have on average.
type perception struct{ n, excess, share, weightedShare float64 }

func (p *perception) add(q perception, weight float64) {
	p.n += weight * q.n
	p.excess += weight * q.excess
	p.share += weight * q.share
	p.weightedShare += weight * q.weightedShare
}

// sampler measures the unreserved bandwidth as each live call sees it (Su and de
// Veciana, "Predictive routing to enhance QoS for stream-based flows sharing excess
// bandwidth", sections 3.1.2 and 4).
type sampler struct {
	g      *network.Graph
	period float64
	shares bool

	left, weight []float64 // by arc: the excess not yet given out, and the weight that still wants it
	crossing     [][]int   // by arc, the calls
	rate         []float64 // by call
}

func newSampler(e *experiment) sampler {
	arcs := e.Network.Graph.NumArcs()
	return sampler{
		g: e.Network.Graph, period: e.meanHolding.Seconds() / samplesPerHolding, shares: e.Shares,
		left: make([]float64, arcs), weight: make([]float64, arcs), crossing: make([][]int, arcs),
	}
}

// sample adds n equal samples to each live call.
func (s *sampler) sample(live []*flow, used []int64, n float64) {
	for _, f := range live {
		excess := int64(math.MaxInt64)
		for _, a := range f.legs.Arcs() {
			excess = min(excess, s.g.Capacity[a]-used[a])
		}
		f.seen.n += n
		f.seen.excess += n * float64(excess)
	}
	if !s.shares {
		return
	}
	for i, rate := range s.maxMin(live, used, func(*flow) float64 { return 1 }) {
		live[i].seen.share += n * rate
	}
	for i, rate := range s.maxMin(live, used, func(f *flow) float64 { return 1 / float64(len(f.legs.Arcs())) }) {
		live[i].seen.weightedShare += n * rate
	}
}

// maxMin divides the excess by progressive filling: the arc that offers least for
// each unit of weight fixes the rates of its calls, and the rest go on rising.
func (s *sampler) maxMin(live []*flow, used []int64, weightOf func(*flow) float64) []float64 {
	const rising = -1
	for a := range s.left {
		s.left[a], s.weight[a], s.crossing[a] = float64(s.g.Capacity[a]-used[a]), 0, s.crossing[a][:0]
	}
	s.rate = s.rate[:0]
	var open []network.Arc
	for i, f := range live {
		s.rate = append(s.rate, rising)
		for _, a := range f.legs.Arcs() {
			if len(s.crossing[a]) == 0 {
				open = append(open, a)
			}
			s.weight[a] += weightOf(f)
			s.crossing[a] = append(s.crossing[a], i)
		}
	}
	for len(open) > 0 {
		tightest, level := open[0], math.Inf(1)
		for _, a := range open {
			if offer := max(s.left[a], 0) / s.weight[a]; offer < level {
				tightest, level = a, offer
			}
		}
		for _, i := range s.crossing[tightest] {
			if s.rate[i] != rising {
				continue
			}
			weight := weightOf(live[i])
			s.rate[i] = level * weight
			for _, a := range live[i].legs.Arcs() {
				s.left[a] -= s.rate[i]
				s.weight[a] -= weight
			}
		}
		// No call weighs less than 1/MaxHops, so anything far below that is rounding.
		open = slices.DeleteFunc(open, func(a network.Arc) bool { return a == tightest || s.weight[a] < 1e-4 })
	}
	return s.rate
}
