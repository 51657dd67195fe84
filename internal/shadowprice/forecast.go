package shadowprice

import (
	"math/rand/v2"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

const (
	// priorCalls is how many observed calls the profile counts as. A gamma prior of this
	// shape expects a class to be off by half.
	priorCalls = 4
	// historyLength is how many holding times of arrivals are remembered.
	historyLength = 32
	// maxPairs bounds the work of a repricing. Beyond it, light pairs are sampled.
	maxPairs = 2048
)

// forecast estimates the load that each pair offers. Time is counted in holding
// times, in which unit the bandwidth that a pair asks for is its load.
type forecast struct {
	pairs []*pair
	index map[[2]network.Node]*pair

	expected, requested float64 // bit/s: all of the profile, and all remembered arrivals
	squares, calls      float64 // of those arrivals
	// These are two measures of the time that those arrivals took. The clock still runs when nothing
	// departs, and the departures are right when the usual holding time is overestimated.
	byClock, byDepartures float64
	now                   time.Time

	meanHolding              time.Duration
	holdingSum, holdingCount float64 // seconds, and the calls that gave them
	seen, pricedFor          int     // arrivals ever, and at the last repricing
	sincePriced              float64 // holding times on the clock
}

// pair is the traffic from one node to another.
type pair struct {
	ingress, egress    network.Node
	expected           float64
	requested, squares float64
	bounds             [16]time.Duration // the delay bounds of recent calls, 0 for none
	arrivals           int
	samplingKey        float64 // its fixed random number for priority sampling
	routes
}

func newForecast(profile []prealloc.Class, meanHolding time.Duration) forecast {
	f := forecast{index: map[[2]network.Node]*pair{}, meanHolding: meanHolding}
	for _, c := range profile {
		p := f.pair(c.Ingress, c.Egress)
		if float64(c.Bandwidth) > p.expected {
			p.expectBound(c.MaxDelay)
		}
		p.expected += float64(c.Bandwidth)
		f.expected += float64(c.Bandwidth)
	}
	return f
}

func (p *pair) expectBound(bound time.Duration) {
	for i := range p.bounds {
		p.bounds[i] = bound
	}
}

// inherit takes over what old has observed of the pairs that still exist.
func (f *forecast) inherit(old *forecast, from, to *network.Graph) {
	f.requested, f.squares, f.calls, f.holdingSum, f.holdingCount = old.requested, old.squares, old.calls, old.holdingSum, old.holdingCount
	f.byClock, f.byDepartures, f.now, f.seen = old.byClock, old.byDepartures, old.now, old.seen
	for _, was := range old.pairs {
		ingress, hasIngress := to.Node(from.Nodes[was.ingress].Name)
		egress, hasEgress := to.Node(from.Nodes[was.egress].Name)
		if hasIngress && hasEgress && was.arrivals > 0 {
			p := f.pair(ingress, egress)
			p.requested, p.squares, p.bounds, p.arrivals = was.requested, was.squares, was.bounds, was.arrivals
		}
	}
}

func (f *forecast) pair(ingress, egress network.Node) *pair {
	p := f.index[[2]network.Node{ingress, egress}]
	if p == nil {
		p = &pair{ingress: ingress, egress: egress}
		f.index[[2]network.Node{ingress, egress}], f.pairs = p, append(f.pairs, p)
	}
	return p
}

func (f *forecast) arrive(ingress, egress network.Node, bandwidth int64, maxDelay, holding time.Duration) {
	p, b := f.pair(ingress, egress), float64(bandwidth)
	if p.arrivals == 0 {
		p.expectBound(maxDelay)
	}
	p.bounds[p.arrivals%len(p.bounds)] = maxDelay
	p.arrivals++
	p.requested, p.squares = p.requested+b, p.squares+b*b
	f.requested, f.squares, f.calls = f.requested+b, f.squares+b*b, f.calls+1
	f.seen++
	if holding > 0 {
		f.holdingSum, f.holdingCount = f.holdingSum+holding.Seconds(), f.holdingCount+1
	}
}

// Depart records the end of a call, out of inUse bit/s that were in progress.
func (f *forecast) Depart(bandwidth int64, inUse float64) {
	f.byDepartures += float64(bandwidth) / inUse
}

// Advance tells the time.
func (f *forecast) Advance(now time.Time) {
	if f.seen > 0 && !f.now.IsZero() && now.After(f.now) {
		passed := now.Sub(f.now).Seconds() / f.usualHolding()
		f.byClock, f.sincePriced = f.byClock+passed, f.sincePriced+passed
	}
	f.now = now
}

// usualHolding is the mean holding time in seconds. Calls that give none count as meanHolding. The first
// few are padded to priorCalls with such calls, so that one brief call cannot skew the mean.
func (f *forecast) usualHolding() float64 {
	if f.holdingCount == 0 {
		return f.meanHolding.Seconds()
	}
	calls := max(f.calls, priorCalls)
	return (f.holdingSum + (calls-f.holdingCount)*f.meanHolding.Seconds()) / calls
}

func (f *forecast) elapsed() float64 { return max(f.byClock, f.byDepartures) }

func (f *forecast) callsPerHolding() float64 { return f.calls / max(f.elapsed(), 1) }

// unsettled reports whether the forecast can still change much from one repricing to the next.
func (f *forecast) unsettled() bool { return f.seen >= 2*f.pricedFor }

// Due reports whether enough has arrived since the last repricing to call for
// another: as many calls as before it, or as come in two holding times.
func (f *forecast) Due() bool {
	fresh := float64(f.seen - f.pricedFor)
	return fresh > 0 && (f.seen >= 4*f.pricedFor || fresh >= max(2*f.callsPerHolding(), min(float64(f.pricedFor), 1000)))
}

// Fading returns how soon the mere passing of time calls for a repricing, as
// expected traffic fails to come. It is not positive if it does now.
func (f *forecast) Fading() time.Duration {
	return time.Duration((max(0.05, min(f.elapsed()/8, 2)) - f.sincePriced) * f.usualHolding() * float64(time.Second))
}

// repriced starts a new interval, and scales down what is older than historyLength.
func (f *forecast) repriced() {
	f.pricedFor, f.sincePriced = f.seen, 0
	elapsed := f.elapsed()
	if elapsed <= historyLength {
		return
	}
	keep := historyLength / elapsed
	for _, p := range f.pairs {
		p.requested, p.squares = p.requested*keep, p.squares*keep
	}
	for _, sum := range []*float64{&f.requested, &f.squares, &f.calls, &f.holdingSum, &f.holdingCount, &f.byClock, &f.byDepartures} {
		*sum *= keep
	}
	// The profile fades too, or traffic that never comes would be expected for ever.
	for _, p := range f.pairs {
		if p.requested == 0 {
			p.expected *= keep
		}
	}
}

// pairLoad is a pair with its estimated load and call size, in bit/s.
type pairLoad struct {
	*pair
	load, size float64
}

// pairLoads estimates each pair's load as the mean of a gamma-Poisson posterior.
func (f *forecast) pairLoads(random *rand.Rand) []pairLoad {
	if f.requested == 0 {
		return nil
	}
	// A burst of first calls is the network filling up, so it must not count as a high arrival rate.
	elapsed := max(f.elapsed(), f.requested/max(f.expected, f.requested))
	all, total := make([]pairLoad, 0, len(f.pairs)), 0.0
	for _, p := range f.pairs {
		b := pairLoad{p, p.requested / max(elapsed, 1), f.squares / f.requested}
		if p.expected > 0 {
			b.size = min(b.size, p.expected)
		}
		if p.requested > 0 {
			b.size = (p.squares + b.size*b.size) / (p.requested + b.size)
		}
		if prior := priorCalls * b.size; p.expected > 0 {
			b.load = (prior + p.requested) / (prior/p.expected + elapsed)
		}
		if b.load > 0 {
			all, total = append(all, b), total+b.load
		}
	}
	if len(all) <= maxPairs {
		return all
	}
	// Priority sampling: a light pair is either left out, or scaled up to stand for those that are.
	light, kept := total/maxPairs, all[:0]
	for _, b := range all {
		if b.samplingKey == 0 {
			b.samplingKey = 1 - random.Float64()
		}
		if b.load >= b.samplingKey*light {
			b.load = max(b.load, light)
			kept = append(kept, b)
		}
	}
	return kept
}
