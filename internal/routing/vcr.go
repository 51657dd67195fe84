package routing

import (
	"cmp"
	"slices"
	"time"

	"github.com/trunkline-te/trunkline/internal/network"
)

// VCRStep is one round of virtual capacity based routing ("Adaptive Proportional
// Routing", section 2.4 and figure 5). From the load offered to each path and the
// blocking seen on it, it returns new proportions. The first minHop paths share by
// the rule. The others refrain: they get only as much as keeps their blocking at
// psi times that of the best min-hop path.
func VCRStep(load, blocking []float64, minHop int, rule ProportionRule, psi float64) []float64 {
	capacity, shares := make([]float64, len(load)), make([]float64, len(load))
	var mean, total float64
	for i := range load {
		capacity[i] = VirtualCapacity(load[i], blocking[i])
		if i < minHop {
			mean += rule.Measure(load[i], capacity[i]) / float64(minHop)
		}
	}
	for i := range shares {
		if i < minHop {
			shares[i] = rule.Load(capacity[i], mean)
		} else {
			shares[i] = EqualProbability.Load(capacity[i], psi*slices.Min(blocking[:minHop]))
		}
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// vcrProbe is the least proportion of a path once there is blocking: one that is
// never tried could never be found to have recovered. However many paths there are,
// their probes together stay within vcrProbes.
const vcrProbe, vcrProbes = 0.02, 0.1

// vcr runs VCRStep on measurements, which the paper leaves to PSR. Counts are
// halved after each round, and the proportions go half way, to damp their noise.
type vcr struct {
	*candidates
	LocalizedSettings
	meanHolding time.Duration

	proportion      []float64
	routed, blocked []float64
	order           wrrps

	calls   int
	holding float64 // seconds, summed over the calls of this round
	began   time.Time
}

func newVCR(_ *network.Graph, s Settings) Scheme {
	return newLocalized(s, func(c *candidates) chooser {
		n := len(c.paths)
		v := &vcr{
			candidates: c, LocalizedSettings: s.Localized.withDefaults(), meanHolding: s.FTAR.WithDefaults().MeanHolding,
			proportion: make([]float64, n), routed: make([]float64, n), blocked: make([]float64, n),
		}
		for i := range c.minHop {
			v.proportion[i] = 1 / float64(c.minHop)
		}
		v.order.restart(v.proportion, func(int) bool { return true })
		return v
	})
}

func (v *vcr) choose(view *View, r *Request) int {
	if v.calls == v.Observation {
		// By Little's law; calls that all outlast the round are all in progress.
		v.update(min(float64(v.calls), v.holding/max(view.Now.Sub(v.began), 1).Seconds()))
		v.calls, v.holding = 0, 0
	}
	if v.calls == 0 {
		v.began = view.Now
	}
	v.calls++
	v.holding += cmp.Or(r.Holding, v.meanHolding).Seconds()
	return v.order.next()
}

func (v *vcr) learn(path, blockedAt int) {
	v.routed[path]++
	if blockedAt != Accepted {
		v.blocked[path]++
	}
}

func (v *vcr) update(offered float64) {
	var routed, blocked float64
	for i := range v.paths {
		routed, blocked = routed+v.routed[i], blocked+v.blocked[i]
	}
	if blocked < 1 {
		return
	}
	load, blocking := make([]float64, len(v.paths)), make([]float64, len(v.paths))
	for i := range v.paths {
		// One imagined call that met the pair's mean blocking keeps the estimate inside (0, 1).
		load[i] = offered * (v.routed[i] + 1) / routed
		blocking[i] = min((v.blocked[i]+blocked/routed)/(v.routed[i]+1), 0.99)
		v.routed[i], v.blocked[i] = v.routed[i]/2, v.blocked[i]/2
	}
	for i, share := range VCRStep(load, blocking, v.minHop, v.Rule, v.Psi) {
		v.proportion[i] = max((v.proportion[i]+share)/2, min(vcrProbe, vcrProbes/float64(len(v.paths))))
	}
	v.order.restart(v.proportion, func(int) bool { return true })
}
