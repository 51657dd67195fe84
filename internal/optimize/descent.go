package optimize

import (
	"cmp"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
	"github.com/trunkline-te/trunkline/internal/pathcomp"
	"github.com/trunkline-te/trunkline/internal/search"
)

// A potential is a cost of the whole placement: a sum over the arcs, each convex in the arc's load.
type potential interface {
	// marginal is, by arc, the cost of one more bit/s.
	marginal() []float64
	// adding gives the cost, for each bit/s, of adding so much bandwidth to an arc.
	adding(bandwidth int64) arcCost
	// of is what a lifted LSP's legs add to the potential.
	of(legs pathcomp.Legs, cost arcCost) float64
}

// linearCosts is a potential in which each arc has a fixed cost, that only working legs pay.
type linearCosts []float64

func newLinearCosts(byArc []float64) linearCosts {
	costs := slices.Clone(byArc)
	for a := range costs {
		costs[a] += hopCost / 1024
	}
	return costs
}

func (c linearCosts) marginal() []float64 { return c }

func (c linearCosts) adding(int64) arcCost { return func(a network.Arc) float64 { return c[a] } }

func (c linearCosts) of(legs pathcomp.Legs, cost arcCost) (total float64) {
	for i, leg := range legs {
		if leg.Role == pathcomp.Working {
			total += costOf(legs[i:i+1], cost)
		}
	}
	return total
}

// descent is repeated best response: each LSP in turn takes its cheapest legs, if that lowers a potential.
//
// An LSP's first move must gain at least a threshold, which falls from one round to the next. So the budget
// goes to the moves that help most. An LSP that has moved may move again for nothing, since only its last legs
// become a step.
type descent struct {
	*optimizer
	potential
	threshold float64
	// refused is the largest gain that this round has turned down, and gained the sum of those that it took.
	refused, gained float64

	// One fanout serves the LSPs of an ingress, until moves have made it stale.
	fanout  search.Fanout
	weights []int64
	fresh   bool
	misled  int
}

// staleAfter is how many of its paths may prove to be no gain before a fanout is grown again.
const staleAfter = 4

// descendFully goes on until no move gains anything worth having.
func (o *optimizer) descendFully(p potential) {
	const maxRounds = 60
	d := &descent{optimizer: o, potential: p, threshold: float64(network.MaxBandwidth) * pathcomp.MaxHops}
	for range maxRounds {
		d.round(0)
		if d.gained == 0 && (d.refused == 0 || o.moves >= o.budget) || o.finished() {
			return
		}
	}
}

// round gives every LSP one turn, and then lowers the threshold. A move must gain more than least in any case.
func (d *descent) round(least float64) {
	d.refused, d.gained = 0, 0
	d.threshold = max(d.threshold, least)
	for _, ingress := range d.random.Perm(len(d.byIngress)) {
		if d.ctx.Err() != nil {
			return
		}
		d.fresh = false
		for _, i := range d.byIngress[ingress] {
			d.respond(int(i), least)
		}
	}
	if d.moves < d.budget {
		d.threshold = min(d.threshold, d.refused) / 2
	} else {
		d.threshold = d.refused / 2
		d.refund(d.threshold / 2)
	}
}

// respond gives an LSP its cheapest legs, if that gains enough.
func (d *descent) respond(i int, least float64) {
	l, marginal := &d.LSPs[i], d.marginal()
	if d.at[i].legs == nil || l.Freedom == Pinned {
		return
	}
	needed, noticed := least, least
	if l.Freedom == Bound && !d.at[i].moved {
		needed, noticed = d.threshold, max(least, min(d.threshold, d.refused))
	}
	// The potential is convex, so no move gains more than the marginal costs promise.
	pays := d.of(d.at[i].legs, func(a network.Arc) float64 { return marginal[a] })
	if pays <= noticed {
		return
	}
	if !d.fresh {
		d.grow(l.Ingress)
	}
	distance, reachable := d.fanout.Distance(l.Egress)
	promised := pays - float64(distance-pathcomp.MaxHops)/unit*float64(l.Bandwidth)
	if !reachable || promised <= noticed {
		return
	}
	direct := l.along(d.fanout.Path(l.Egress))
	if direct.Equal(d.at[i].legs) {
		return
	}

	mayMove := d.mayMove(i)
	was, cost := d.lift(i), d.adding(l.Bandwidth)
	pays = d.of(was.legs, cost)
	legs, gain := direct, 0.0
	if direct != nil && d.mayTake(i, direct) {
		gain = pays - d.of(direct, cost)
	}
	if gain < promised/4 {
		d.misled++
		d.fresh = d.misled < staleAfter
		legs = d.cheapest(i, cost, d.roomFor(i))
		gain = pays - d.of(legs, cost)
	}
	switch {
	case legs == nil || gain <= max(least, pays*1e-9):
		d.putBack(i, was)
	case gain < needed || !mayMove:
		d.refused = max(d.refused, gain)
		d.putBack(i, was)
	default:
		d.gained += gain
		d.put(i, legs)
	}
}

func (d *descent) grow(ingress network.Node) {
	d.weights = d.weights[:0]
	for _, cost := range d.marginal() {
		d.weights = append(d.weights, weight(cost))
	}
	d.fanout.Grow(d.Graph, ingress, d.up, d.weights)
	d.fresh, d.misled = true, 0
}

// refund sends home some of the LSPs whose moves now gain less than a threshold, to free the budget for better ones.
func (d *descent) refund(threshold float64) {
	loss := func(i int) (lost float64, possible bool) {
		was, cost := d.lift(i), d.adding(d.LSPs[i].Bandwidth)
		defer d.putBack(i, was)
		return d.of(d.home[i], cost) - d.of(was.legs, cost), d.mayTake(i, d.home[i])
	}
	var weak []search.Keyed[float64, int]
	for i := range d.at {
		if !d.at[i].moved {
			continue
		}
		if lost, possible := loss(i); possible && lost < threshold {
			weak = append(weak, search.Keyed[float64, int]{Key: lost, Value: i})
		}
	}
	slices.SortStableFunc(weak, func(a, b search.Keyed[float64, int]) int { return cmp.Compare(a.Key, b.Key) })
	for _, w := range weak[:min(len(weak), 1+d.budget/8)] {
		if lost, possible := loss(w.Value); possible && lost < threshold {
			d.put(w.Value, d.home[w.Value])
		}
	}
}
