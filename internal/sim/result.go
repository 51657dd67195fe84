package sim

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Report is the outcome of a Scenario.
type Report struct {
	Results  []Result // by scheme
	Warnings []string
}

// Result is what one scheme did with the calls after the warm-up, on average over
// the runs. Ratios are from 0 to 1 and bandwidths in bit/s. Only the two times
// differ between two simulations of one Scenario.
type Result struct {
	Scheme         string  `json:"scheme"`
	Admission      string  `json:"admission"`
	Algorithm      string  `json:"algorithm"`
	Load           float64 `json:"load"`
	UpdateInterval float64 `json:"updateIntervalSeconds"`
	Requests       int     `json:"requests"` // in each run, warm-up included
	WarmUp         int     `json:"warmUp"`
	Runs           int     `json:"runs"`

	// A margin is half the width of the 95% confidence interval, where there is one.
	Blocking                float64  `json:"blocking"`
	BlockingMargin          *float64 `json:"blockingMargin,omitempty"`
	BandwidthBlocking       float64  `json:"bandwidthBlocking"`
	BandwidthBlockingMargin *float64 `json:"bandwidthBlockingMargin,omitempty"`
	// FluidBound is the bandwidth blocking that no scheme can beat in the long run.
	FluidBound *float64 `json:"fluidBound,omitempty"`

	// Carried is the mean bandwidth of the calls in progress, or the final one if none departs.
	Carried float64 `json:"carried"`
	// Excess is the unreserved bandwidth of a call's path, averaged over its life and then over calls.
	Excess float64 `json:"excess"`
	// Share is a call's max-min fair part of the excess, and WeightedShare the same with weights of 1/hops.
	Share         *float64 `json:"share,omitempty"`
	WeightedShare *float64 `json:"weightedShare,omitempty"`
	MeanHops      float64  `json:"meanHops"`
	// Moves is how many calls in progress were moved to make room, for each call offered.
	Moves float64 `json:"moves"`

	Timeline []Point `json:"timeline,omitempty"`

	DecisionSeconds float64 `json:"decisionSeconds"`
	Seconds         float64 `json:"seconds"` // of all runs, solves included
}

// Point is the end of one of the equal stretches of calls that make up a run, warm-up included.
type Point struct {
	Requests int     `json:"requests"` // so far
	Time     float64 `json:"time"`     // simulated seconds
	Blocking float64 `json:"blocking"` // within the stretch
	Blocked  float64 `json:"blocked"`  // calls so far
	Carried  float64 `json:"carried"`  // at this moment
}

// count sums over some calls.
type count struct{ calls, lost, volume, lostVolume, hops, moves float64 }

func (c *count) note(f *flow) {
	c.calls++
	c.volume += f.volume
	c.moves += float64(f.moves)
	c.hops += float64(len(f.legs.Arcs()))
	if f.legs == nil {
		c.lost++
		c.lostVolume += f.volume
	}
}

func sum(counts []count) (total count) {
	for _, c := range counts {
		total = count{
			total.calls + c.calls, total.lost + c.lost, total.volume + c.volume, total.lostVolume + c.lostVolume,
			total.hops + c.hops, total.moves + c.moves,
		}
	}
	return total
}

type stretch struct {
	count
	end, inUse float64
}

// tally is what one trial measured.
type tally struct {
	batches       []count
	timeline      []stretch
	span, carried float64 // counted seconds, and the bandwidth in use integrated over them
	perceived     perception

	timed             int
	deciding, elapsed time.Duration
}

// perceive takes in a call's mean view. One that fell between two samples has none.
func (t *tally) perceive(f *flow) {
	if f.counted && f.seen.n > 0 {
		t.perceived.add(f.seen, 1/f.seen.n)
	}
}

func (e *experiment) result(scheme Scheme, runs []tally, bound *float64) Result {
	r := Result{
		Scheme: scheme.Label, Admission: scheme.Policy.Admission, Algorithm: scheme.Policy.Algorithm,
		Load: e.Load, UpdateInterval: scheme.UpdateInterval.Seconds(),
		Requests: e.Requests, WarmUp: e.warmUp, Runs: e.Runs, FluidBound: bound, Timeline: make([]Point, e.Timeline),
	}
	var samples []count
	var perceived perception
	n := float64(len(runs))
	for _, t := range runs {
		samples = append(samples, sum(t.batches))
		perceived.add(t.perceived, 1)
		r.Carried += t.carried / t.span / n
		r.DecisionSeconds += t.deciding.Seconds() / float64(t.timed) / n
		r.Seconds += t.elapsed.Seconds()
		var calls, lost float64
		for i, s := range t.timeline {
			calls, lost = calls+s.calls, lost+s.lost
			p := r.Timeline[i]
			r.Timeline[i] = Point{int(calls), p.Time + s.end/n, p.Blocking + s.lost/s.calls/n, p.Blocked + lost/n, p.Carried + s.inUse/n}
		}
	}
	if len(runs) == 1 || e.Trace != nil { // runs of one trace are not independent
		samples = runs[0].batches
		for _, t := range runs[1:] {
			for i, batch := range t.batches {
				samples[i] = sum([]count{samples[i], batch})
			}
		}
	}
	total := sum(samples)
	r.Blocking, r.BandwidthBlocking = total.lost/total.calls, total.lostVolume/total.volume
	r.BlockingMargin = margin(samples, func(c count) float64 { return c.lost / c.calls })
	r.BandwidthBlockingMargin = margin(samples, func(c count) float64 { return c.lostVolume / c.volume })
	r.MeanHops = total.hops / max(total.calls-total.lost, 1)
	r.Moves = total.moves / total.calls
	calls := max(perceived.n, 1)
	r.Excess = perceived.excess / calls
	if e.Shares {
		r.Share, r.WeightedShare = new(perceived.share/calls), new(perceived.weightedShare/calls)
	}
	return r
}

// margin is half of Student's 95% interval for the mean of a ratio over batches or runs.
func margin(samples []count, ratio func(count) float64) *float64 {
	if len(samples) < 2 {
		return nil
	}
	values := make([]float64, len(samples))
	for i, c := range samples {
		values[i] = ratio(c)
	}
	n := float64(len(values))
	return new(distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975) * math.Sqrt(max(stat.Variance(values, nil), 0)/n))
}
