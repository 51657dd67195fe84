package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/ledger"
	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
	"github.com/trunkline-te/trunkline/internal/ted"
)

const (
	usualRequests       = 100_000
	mostDefaultRequests = 2_000_000

	fewestBatches, mostBatches = 5, 20
	// batchMemories is how many times a batch should outlast the traffic's memory.
	batchMemories = 5
)

// experiment is a Scenario with all defaults filled in. Runs share it and do not change it.
type experiment struct {
	Scenario
	sources      []source // the classes and then the hot pairs, or those of the trace
	firstHot     int
	tracedSource []int // by traced call

	// Running sums to draw from: the sources' bandwidths, and each kind's calls a second for 1 bit/s.
	bySource, byKind []float64

	meanHolding     time.Duration
	warmUp, batches int
	warnings        []string
}

// source is where calls come from.
type source struct {
	prealloc.Class
	class int // in the engine's profile
}

type classKey struct {
	ingress, egress network.Node
	name            string
}

func newExperiment(s Scenario) (*experiment, error) {
	e := &experiment{Scenario: s}
	e.Load, e.Runs = cmp.Or(s.Load, 1), cmp.Or(s.Runs, 1)
	if err := e.check(); err != nil {
		return nil, err
	}
	if s.Profile == nil {
		e.Profile = s.Classes
	}
	e.Profile = slices.Clone(e.Profile)
	index := make(map[classKey]int, len(e.Profile))
	for j := range e.Profile {
		c := &e.Profile[j]
		c.Bandwidth, c.Minimum = scaled(c.Bandwidth, e.Load), scaled(c.Minimum, e.Load)
		index[classKey{c.Ingress, c.Egress, cmp.Or(c.Name, ted.DefaultClass)}] = j
	}
	sourceOf := func(c prealloc.Class, name string) source {
		c.Bandwidth, c.Minimum = scaled(c.Bandwidth, e.Load), 0
		for _, name := range []string{name, ted.DefaultClass} {
			if j, found := index[classKey{c.Ingress, c.Egress, name}]; found {
				c.MaxDelay = tighter(c.MaxDelay, e.Profile[j].MaxDelay)
				return source{c, j}
			}
		}
		return source{c, ledger.Classless}
	}
	if s.Trace != nil {
		e.prepareTrace(sourceOf)
	} else if err := e.prepareRandom(sourceOf); err != nil {
		return nil, err
	}
	if s.WarmUp != nil {
		e.warmUp = *s.WarmUp
	}
	if e.warmUp < 0 || e.warmUp >= e.Requests {
		return nil, fmt.Errorf("a warm-up of %d calls leaves none of the %d requests to count", e.warmUp, e.Requests)
	}
	if e.Static || e.Requests-e.warmUp < e.batches {
		e.batches = 1 // a network that only fills has no steady state to take batches of
	}
	e.Timeline = min(e.Timeline, e.Requests)

	e.Schemes = slices.Clone(s.Schemes)
	if len(s.Schemes) == 0 {
		e.Schemes = []Scheme{{Policy: s.Network.Policy}}
	}
	for i, scheme := range e.Schemes {
		e.Schemes[i] = scheme.withDefaults(e.meanHolding)
		if scheme.Policy.MakeRoom > 0 && (scheme.UpdateInterval > 0 || scheme.KeepFull) {
			return nil, fmt.Errorf("%s: making room needs fresh link state; set --make-room 0, or leave out the update interval and keepFull", e.Schemes[i].Label)
		}
	}
	return e, nil
}

func (e *experiment) check() error {
	b := e.Bursts
	switch {
	case e.Network == nil:
		return errors.New("the scenario has no network")
	case !(e.Load > 0) || math.IsInf(e.Load, 1):
		return errors.New("the load must be a number above 0")
	case e.Requests < 0 || e.Runs < 0 || e.Timeline < 0:
		return errors.New("the numbers of requests, runs and timeline points must not be negative")
	case e.Trace != nil && len(e.Trace) == 0:
		return errors.New("the trace holds no call")
	case !slices.IsSortedFunc(e.Trace, func(a, b TracedCall) int { return cmp.Compare(a.At, b.At) }),
		!slices.IsSortedFunc(e.Phases, func(a, b Phase) int { return cmp.Compare(a.At, b.At) }):
		return errors.New("traced calls and phases must be in order of time")
	case b != nil && (b.Low < 0 || b.High <= b.Low || b.HighTime <= 0 || b.LowTime <= 0):
		return errors.New("bursts need a high rate above the low one, and two times above 0")
	case b != nil && b.High > 1000*b.mean():
		return errors.New("the high rate of bursts must be at most 1000 times their mean rate")
	}
	return nil
}

func (e *experiment) prepareTrace(sourceOf func(prealloc.Class, string) source) {
	if e.Requests > len(e.Trace) {
		e.warn("the trace holds only %d calls, not %d", len(e.Trace), e.Requests)
	}
	e.Requests = min(cmp.Or(e.Requests, len(e.Trace)), len(e.Trace))
	seen := map[classKey]int{}
	var held, departing float64
	for _, c := range e.Trace[:e.Requests] {
		key := classKey{c.Ingress, c.Egress, c.Class}
		if _, found := seen[key]; !found {
			seen[key] = len(e.sources)
			e.sources = append(e.sources, sourceOf(prealloc.Class{Ingress: c.Ingress, Egress: c.Egress}, c.Class))
		}
		e.tracedSource = append(e.tracedSource, seen[key])
		if c.Holding > 0 {
			held, departing = held+c.Holding.Seconds(), departing+1
		}
	}
	e.meanHolding, e.batches = time.Minute, 1
	if departing > 0 {
		e.meanHolding = seconds(held / departing)
	}
	e.Static = e.Static || departing == 0
	span := (e.Trace[e.Requests-1].At - e.Trace[0].At).Seconds() / e.Load
	if n := span / e.meanHolding.Seconds() / batchMemories; n >= fewestBatches {
		e.batches = int(min(n, mostBatches))
	}
}

func (e *experiment) prepareRandom(sourceOf func(prealloc.Class, string) source) error {
	for _, c := range e.Classes {
		e.sources = append(e.sources, sourceOf(c.Class, c.Name))
	}
	e.firstHot = len(e.sources)
	for _, p := range e.HotPairs {
		e.sources = append(e.sources, sourceOf(prealloc.Class{Ingress: p.Ingress, Egress: p.Egress, Bandwidth: p.Bandwidth}, ""))
	}
	offered := 0.0
	for _, s := range e.sources {
		offered += float64(s.Bandwidth)
		e.bySource = append(e.bySource, offered)
	}
	if offered == 0 {
		return errors.New("there is no traffic to draw calls from: give a TrafficProfile with some bandwidth, or a trace")
	}
	if n := len(e.Phases); n > 0 && !(e.offeredIn(e.Phases[n-1]) > 0) {
		return errors.New("the last phase offers no traffic, so the run would never end")
	}
	fillTime, memory, err := e.prepareMix()
	if err != nil {
		return err
	}
	opening := Phase{Load: 1, Hot: 1}
	if len(e.Phases) > 0 && e.Phases[0].At == 0 {
		opening = e.Phases[0]
	}
	perBit := e.byKind[len(e.byKind)-1]
	if e.Static { // by default, the calls ask for the profile once over
		e.Requests = cmp.Or(e.Requests, int(max(1, min(math.Round(offered*perBit*e.meanHolding.Seconds()), mostDefaultRequests))))
		return nil
	}
	if b := e.Bursts; b != nil {
		memory = max(memory, b.highShare()*b.LowTime.Seconds())
	}
	rate := e.offeredIn(opening) * perBit * e.Bursts.mean()
	e.divideRun(math.Ceil(rate*fillTime), rate*memory)
	return nil
}

// prepareMix returns the longest fill time and the longest mean holding time, in seconds.
func (e *experiment) prepareMix() (fillTime, longest float64, err error) {
	e.Mix = slices.Clone(e.Mix)
	if len(e.Mix) == 0 {
		e.Mix = []Kind{{}}
	}
	var shares, rate, erlangs float64
	for i := range e.Mix {
		k := &e.Mix[i]
		k.Share, k.Holding = cmp.Or(k.Share, 1), k.Holding.withDefaults()
		if k.Size.Max == 0 {
			k.Size = Exactly(e.DefaultSize())
		}
		if !(k.Share > 0) || k.Size.Min <= 0 || k.Size.Max < k.Size.Min || k.MaxDelay.Min < 0 || k.MaxDelay.Max < k.MaxDelay.Min {
			return 0, 0, errors.New("a kind of call needs a share and a size above 0, and ranges that run upwards")
		}
		if err := k.Holding.check(); err != nil {
			return 0, 0, err
		}
		shares += k.Share
	}
	for _, k := range e.Mix {
		calls := k.Share / shares / k.Size.mean()
		erlangs, rate = erlangs+calls, rate+calls/k.Holding.Mean.Seconds()
		e.byKind = append(e.byKind, rate)
		fillTime, longest = max(fillTime, k.Holding.fillTime()), max(longest, k.Holding.Mean.Seconds())
	}
	e.meanHolding = seconds(erlangs / rate)
	return fillTime, longest, nil
}

// divideRun sets the run's length, warm-up and batches, given the calls that arrive
// while the network fills, and those that arrive while the traffic remembers its state.
func (e *experiment) divideRun(fill, memory float64) {
	e.Requests = cmp.Or(e.Requests, int(max(usualRequests, min(3*fill, mostDefaultRequests))))
	// A tenth at least, for the schemes that learn.
	e.warmUp = max(e.Requests/10, int(min(fill, float64(e.Requests/2))))
	if e.WarmUp != nil {
		e.warmUp = *e.WarmUp
	}
	memories := float64(e.Requests-e.warmUp) / memory
	e.batches = int(max(fewestBatches, min(memories/batchMemories, mostBatches)))
	switch {
	case float64(e.warmUp) < fill:
		e.warn("the network takes about %.0f calls to fill, but the warm-up is %d, so blocking comes out too low: ask for %.0f requests or more, or for larger calls",
			fill, e.warmUp, 2*fill)
	case memories < fewestBatches:
		e.warn("the counted calls span only %.1f holding times or bursts, so the confidence intervals are too narrow: ask for more requests", memories)
	}
}

// offered returns the bandwidth of the classes and that of the hot pairs.
func (e *experiment) offered() (classes, hot float64) {
	if e.firstHot > 0 {
		classes = e.bySource[e.firstHot-1]
	}
	return classes, e.bySource[len(e.bySource)-1] - classes
}

func (e *experiment) offeredIn(p Phase) float64 {
	classes, hot := e.offered()
	return classes*p.Load + hot*p.Hot
}

func (e *experiment) warn(format string, args ...any) {
	e.warnings = append(e.warnings, fmt.Sprintf(format, args...))
}

// DefaultSize is the size of calls that are given none, whatever the load: a tenth
// of the median class, but enough for 5,000 calls to make up the traffic, and at
// most a twentieth of the median link. It is rounded down to 1, 2 or 5 and zeros.
func (s *Scenario) DefaultSize() int64 {
	var demands []int64
	for _, c := range s.Classes {
		demands = append(demands, c.Bandwidth)
	}
	for _, p := range s.HotPairs {
		demands = append(demands, p.Bandwidth)
	}
	total := 0.0
	for _, d := range demands {
		total += float64(d)
	}
	most, size := min(max(median(demands)/10, total/5000), median(s.Network.Graph.Capacity)/20), int64(1)
	for power := int64(1); float64(power) <= most; power *= 10 {
		for _, digit := range []int64{1, 2, 5} {
			if float64(digit*power) <= most {
				size = digit * power
			}
		}
	}
	return size
}

// median is that of the values above zero.
func median(values []int64) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v int64) bool { return v <= 0 })
	if len(sorted) == 0 {
		return 0
	}
	return float64(sorted[len(sorted)/2])
}

func scaled(bandwidth int64, by float64) int64 {
	return int64(min(math.Round(float64(bandwidth)*by), float64(network.MaxBandwidth)))
}

// tighter returns the lesser of two delay bounds, where zero is none.
func tighter(a, b time.Duration) time.Duration { return min(cmp.Or(a, b), cmp.Or(b, a)) }

// seconds converts a time above zero, and keeps it above zero and within a century.
func seconds(s float64) time.Duration { return time.Duration(max(1, min(math.Round(s*1e9), 3e18))) }
