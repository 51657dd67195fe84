package shadowprice

import (
	"math/rand/v2"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/prealloc"
)

const (
	// trust is how many observed calls the profile counts as. A gamma prior of this
	// shape expects a class to be off by half.
	trust = 4
	// memory is how many holding times of arrivals are remembered.
	memory = 32
	// maxBidders bounds the work of a repricing. Beyond it, light pairs are sampled.
	maxBidders = 2048
)

// forecast estimates the load that each pair offers. Time is counted in holding
// times, in which unit the bandwidth that a pair asks for is its load.
type forecast struct {
	pairs []*pair
	index map[[2]network.Node]*pair

	expected, asked float64 // bit/s: all of the profile, and all that arrived in living memory
	squares, calls  float64 // of those arrivals
	// Two measures of the time that they took. The clock goes on when nothing
	// departs, and departures are right when the usual holding time is overrated.
	byClock, byDepartures float64
	now                   time.Time

	meanHolding     time.Duration
	hinted, hints   float64 // seconds, and the calls that gave them
	seen, pricedFor int     // arrivals ever, and at the last repricing
	sincePriced     float64 // holding times on the clock
}

// pair is the traffic from one node to another.
type pair struct {
	ingress, egress network.Node
	expected        float64
	asked, squares  float64
	bounds          [16]time.Duration // the delay bounds of recent calls, 0 for none
	arrivals        int
	lot             float64 // decides, once and for all, how soon it is sampled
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
	f.asked, f.squares, f.calls, f.hinted, f.hints = old.asked, old.squares, old.calls, old.hinted, old.hints
	f.byClock, f.byDepartures, f.now, f.seen = old.byClock, old.byDepartures, old.now, old.seen
	for _, was := range old.pairs {
		ingress, hasIngress := to.Node(from.Nodes[was.ingress].Name)
		egress, hasEgress := to.Node(from.Nodes[was.egress].Name)
		if hasIngress && hasEgress && was.arrivals > 0 {
			p := f.pair(ingress, egress)
			p.asked, p.squares, p.bounds, p.arrivals = was.asked, was.squares, was.bounds, was.arrivals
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
	p.asked, p.squares = p.asked+b, p.squares+b*b
	f.asked, f.squares, f.calls = f.asked+b, f.squares+b*b, f.calls+1
	f.seen++
	if holding > 0 {
		f.hinted, f.hints = f.hinted+holding.Seconds(), f.hints+1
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

// usualHolding is the mean holding time in seconds. Calls that give none count as meanHolding.
// So do as many as the first few fall short of trust, or one brief call would make the profile seem long overdue.
func (f *forecast) usualHolding() float64 {
	if f.hints == 0 {
		return f.meanHolding.Seconds()
	}
	calls := max(f.calls, trust)
	return (f.hinted + (calls-f.hints)*f.meanHolding.Seconds()) / calls
}

func (f *forecast) elapsed() float64 { return max(f.byClock, f.byDepartures) }

func (f *forecast) callsPerHolding() float64 { return f.calls / max(f.elapsed(), 1) }

// young reports whether the forecast can still change much from one repricing to the next.
func (f *forecast) young() bool { return f.seen >= 2*f.pricedFor }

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

// repriced starts a new interval, and lets what is beyond memory fade.
func (f *forecast) repriced() {
	f.pricedFor, f.sincePriced = f.seen, 0
	elapsed := f.elapsed()
	if elapsed <= memory {
		return
	}
	keep := memory / elapsed
	for _, p := range f.pairs {
		p.asked, p.squares = p.asked*keep, p.squares*keep
	}
	for _, sum := range []*float64{&f.asked, &f.squares, &f.calls, &f.hinted, &f.hints, &f.byClock, &f.byDepartures} {
		*sum *= keep
	}
	// The profile has had its time too, or traffic that never comes would be expected for ever.
	for _, p := range f.pairs {
		if p.asked == 0 {
			p.expected *= keep
		}
	}
}

// bidder is a pair with its estimated load and call size, in bit/s.
type bidder struct {
	*pair
	load, size float64
}

// bidders estimates each pair's load as the mean of a gamma-Poisson posterior.
func (f *forecast) bidders(lots *rand.Rand) []bidder {
	if f.asked == 0 {
		return nil
	}
	// Calls that all come at once are the network filling up, not a flood.
	elapsed := max(f.elapsed(), f.asked/max(f.expected, f.asked))
	all, total := make([]bidder, 0, len(f.pairs)), 0.0
	for _, p := range f.pairs {
		b := bidder{p, p.asked / max(elapsed, 1), f.squares / f.asked}
		if p.expected > 0 {
			b.size = min(b.size, p.expected)
		}
		if p.asked > 0 {
			b.size = (p.squares + b.size*b.size) / (p.asked + b.size)
		}
		if prior := trust * b.size; p.expected > 0 {
			b.load = (prior + p.asked) / (prior/p.expected + elapsed)
		}
		if b.load > 0 {
			all, total = append(all, b), total+b.load
		}
	}
	if len(all) <= maxBidders {
		return all
	}
	// Priority sampling: a light pair is left out, or speaks for those that are.
	light, kept := total/maxBidders, all[:0]
	for _, b := range all {
		if b.lot == 0 {
			b.lot = 1 - lots.Float64()
		}
		if b.load >= b.lot*light {
			b.load = max(b.load, light)
			kept = append(kept, b)
		}
	}
	return kept
}
