package sim

import (
	"math"
	"math/rand/v2"
	"sort"

	"github.com/trunkline-te/trunkline/internal/admission"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
)

// arrival is one call. Times are seconds from the start, as a float, because a
// long run at a light load outlasts a time.Duration.
type arrival struct {
	pathcomp.Request
	source    int
	at, until float64
	// volume is what the call counts for in bandwidth blocking: its size, times its
	// kind's mean holding time over that of all calls.
	volume float64
}

// calls returns a function that fills in the next call of a run.
func (e *experiment) calls(run int) func(*arrival) {
	if e.Trace != nil {
		return e.replay()
	}
	// The second word keeps these draws apart from those of a scheme with the same seed.
	s := &stream{experiment: e, random: rand.New(rand.NewPCG(uint64(e.Seed), uint64(run)+1)), phase: Phase{Load: 1, Hot: 1}, ahead: e.Phases}
	if e.Bursts != nil {
		s.bursts = make([]burst, len(e.sources))
		for i := range s.bursts {
			s.bursts[i].high = s.random.Float64() < e.Bursts.highShare()
		}
	}
	return s.next
}

func (e *experiment) replay() func(*arrival) {
	i := 0
	return func(a *arrival) {
		c := &e.Trace[i]
		start := float64(c.At-e.Trace[0].At) / e.Load
		// Adding in nanoseconds lets a call end exactly when the trace has the next one begin.
		*a = arrival{source: e.tracedSource[i], at: start / 1e9, until: (start + float64(c.Holding)) / 1e9, volume: float64(c.Bandwidth)}
		a.Bandwidth, a.MaxDelay = c.Bandwidth, c.MaxDelay
		if c.Holding == 0 {
			a.until = math.Inf(1)
		}
		e.complete(a, e.meanHolding.Seconds())
		i++
	}
}

// complete gives a call its ends, its class and its hint.
func (e *experiment) complete(a *arrival, meanHolding float64) {
	s := &e.sources[a.source]
	a.Ingress, a.Egress, a.Class, a.MaxDelay = s.Ingress, s.Egress, s.class, tighter(a.MaxDelay, s.MaxDelay)
	a.Setup = admission.LowestPriority
	if e.Static {
		a.until = math.Inf(1)
	}
	switch e.Hint {
	case MeanHint:
		a.Holding = seconds(meanHolding)
	case ExactHint:
		a.Holding = seconds(a.until - a.at)
	}
}

// stream draws random calls. All sources together are one Poisson process at their
// peak rate, which is thinned where a source is between bursts.
type stream struct {
	*experiment
	random *rand.Rand
	now    float64
	phase  Phase
	ahead  []Phase
	bursts []burst // by source
}

// burst is a source's state when it was last looked at.
type burst struct {
	high bool
	at   float64
}

func (s *stream) next(a *arrival) {
	from := s.nextSource()
	for s.Bursts != nil && !s.bursting(from) && s.random.Float64()*s.Bursts.High >= s.Bursts.Low {
		from = s.nextSource()
	}
	k := &s.Mix[s.pick(s.byKind, 0)]
	*a = arrival{source: from, at: s.now, until: s.now + k.Holding.draw(s.random)}
	a.Bandwidth, a.MaxDelay = k.Size.draw(s.random), k.MaxDelay.draw(s.random)
	a.volume = float64(a.Bandwidth)
	if !s.Static {
		a.volume *= float64(k.Holding.Mean) / float64(s.meanHolding)
	}
	s.complete(a, k.Holding.Mean.Seconds())
}

// nextSource moves the clock to the next arrival at the peak rate.
func (s *stream) nextSource() int {
	perBit := s.byKind[len(s.byKind)-1]
	if s.Bursts != nil {
		perBit *= s.Bursts.High
	}
	for {
		s.now += s.random.ExpFloat64() / (perBit * s.offeredIn(s.phase))
		if len(s.ahead) == 0 || s.now < s.ahead[0].At.Seconds() {
			break
		}
		// A Poisson process has no memory, so it may start afresh with the phase.
		s.now, s.phase, s.ahead = s.ahead[0].At.Seconds(), s.ahead[0], s.ahead[1:]
	}
	classes, hot := s.offered()
	if hot == 0 || s.random.Float64()*s.offeredIn(s.phase) < classes*s.phase.Load {
		return s.pick(s.bySource[:s.firstHot], 0)
	}
	return s.firstHot + s.pick(s.bySource[s.firstHot:], classes)
}

// pick draws an index by the steps of a running sum that starts from base.
func (s *stream) pick(sums []float64, base float64) int {
	last := len(sums) - 1
	if last == 0 {
		return 0
	}
	draw := base + s.random.Float64()*(sums[last]-base)
	return sort.Search(last, func(i int) bool { return sums[i] > draw })
}

// bursting draws a source's state now from the one last seen, by the transition
// law of a two-state chain. Quiet sources therefore cost nothing.
func (s *stream) bursting(source int) bool {
	b := &s.bursts[source]
	remembered := math.Exp(-(s.now - b.at) * (1/s.Bursts.HighTime.Seconds() + 1/s.Bursts.LowTime.Seconds()))
	chance := (1 - remembered) * s.Bursts.highShare()
	if b.high {
		chance += remembered
	}
	*b = burst{s.random.Float64() < chance, s.now}
	return b.high
}

func (r Range[T]) draw(random *rand.Rand) T {
	n, step := r.steps()
	if n == 0 {
		return r.Min
	}
	return r.Min + T(step*random.Int64N(n+1))
}
