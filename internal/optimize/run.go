package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/trunkline-te/trunkline/internal/network"
)

const (
	// goodEnough is a gap that is not worth further moves or time.
	goodEnough = 5e-4
	// maxAttempts bounds how often the search goes on from a placement whose moves could not all be ordered.
	maxAttempts = 4
)

// optimizer is the state of one Run.
type optimizer struct {
	finder
	ctx    context.Context
	random *rand.Rand
	// byIngress lists the LSPs of each ingress, the largest first.
	byIngress [][]int32
	setsAside bool    // some room is not open to all
	hopeless  []bool  // by LSP: it would not fit even if it were alone
	mostLoad  []int64 // by arc: the capacity, less what is set aside for others
	// delayCost is each arc's delay as a share of delayScale nanoseconds, which no arc exceeds.
	delayCost  []float64
	delayScale float64

	budget int // the moves that are left
	before float64
	proof  *certificate
	shown  *score // the best that Progress has been told of
}

// Run improves a placement. When ctx passes its deadline, Run returns the best that it has found, and no
// error. If ctx is cancelled it returns ctx.Err(). The result is never worse than the start.
func Run(ctx context.Context, p *Problem) (*Result, error) {
	if !slices.Contains([]Objective{Throughput, Balance, Latency}, p.Objective) {
		return nil, fmt.Errorf("%q is not an objective to search for", p.Objective)
	}
	o := newOptimizer(ctx, p)
	bestScore := o.score()
	o.before = bestScore.value()
	o.prove(make([]float64, p.Graph.NumArcs()))
	result := &Result{Steps: o.setUps()}

	var moves []Step
	for range maxAttempts {
		o.improve()
		steps, complete := o.order()
		moves = append(moves, steps...)
		c := o.score()
		c.moves = len(moves)
		if c.beats(&bestScore) {
			bestScore, result = c, &Result{Steps: slices.Concat(moves, o.setUps()), Moves: len(moves)}
		}
		if complete || ctx.Err() != nil {
			break
		}
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil, ctx.Err()
	}
	result.Figures = o.figures(&bestScore)
	return result, nil
}

func newOptimizer(ctx context.Context, p *Problem) *optimizer {
	g := p.Graph
	o := &optimizer{
		finder: newFinder(newPlacement(p)), ctx: ctx, random: rand.New(rand.NewPCG(1, 1)), budget: p.MaxMoves,
		byIngress: network.GroupByNode(g, len(p.LSPs), func(i int32) network.Node { return p.LSPs[i].Ingress }),
		hopeless:  make([]bool, len(p.LSPs)), mostLoad: make([]int64, g.NumArcs()), delayScale: 1,
	}
	o.setsAside = p.Borrowable != nil || slices.ContainsFunc(p.SetAside, func(bandwidth int64) bool { return bandwidth > 0 })
	for _, group := range o.byIngress {
		slices.SortStableFunc(group, func(i, j int32) int { return cmp.Compare(p.LSPs[j].Bandwidth, p.LSPs[i].Bandwidth) })
	}
	for a := range o.mostLoad {
		o.mostLoad[a] = o.load[a] + o.open[a]
		o.delayScale = max(o.delayScale, math.Exp2(math.Ceil(math.Log2(float64(g.Delay[a])))))
	}
	for key, left := range o.promised {
		o.mostLoad[key.arc] += max(0, left)
	}
	for _, delay := range g.Delay {
		o.delayCost = append(o.delayCost, float64(delay)/o.delayScale)
	}
	o.findHopeless()
	return o
}

// findHopeless marks the waiting LSPs that no placement can carry, so that neither the search nor the limit counts on them.
func (o *optimizer) findHopeless() {
	none := make([]int64, o.Graph.NumArcs())
	for i := range o.LSPs {
		switch l := &o.LSPs[i]; {
		case l.Legs != nil:
		case l.Plain:
			o.hopeless[i] = o.cheapest(i, fewestHops, o.emptyNetwork) == nil
		default:
			_, possible := o.Router.LeastCost(i, none, none)
			o.hopeless[i] = !possible
		}
	}
}

// improve searches for a better placement, with no regard to the order of its moves.
func (o *optimizer) improve() {
	if len(o.LSPs) == 0 || o.Graph.NumArcs() == 0 {
		return
	}
	o.carryMore()
	switch o.Objective {
	case Balance:
		o.balance()
	case Latency:
		o.lowerDelay()
	}
	o.tidy()
	if len(o.LSPs) <= smallProblem {
		o.exhaust()
	}
}

// carryMore admits as much of the waiting bandwidth as it can. Two ways compete: to make room for one LSP at
// a time, which takes few moves, and to start afresh from the fluid optimum, which carries more if there
// are moves enough.
func (o *optimizer) carryMore() {
	start := o.snapshot()
	o.admit(o.waiting(), fewestHops)
	if len(o.waiting()) == 0 || o.finished() {
		return
	}
	var b best
	b.consider(o.placement)
	o.restore(start)
	fluid := o.mostTraffic()
	o.restore(b.at)
	if fluid == nil {
		return
	}
	search := ejection{cost: lookUp(fluid.Price), aim: carryAim, enough: fluid.Carried.Float64() * (1 - goodEnough)}
	if slices.ContainsFunc(o.LSPs, func(l LSP) bool { return l.Freedom == Bound }) {
		o.eject(search)
		o.tidy()
		b.consider(o.placement)
	}
	if b.score.totalCarried() < search.enough && !o.finished() {
		o.restore(start)
		o.round(fluid, search.cost)
		o.eject(search)
		o.tidy()
		b.consider(o.placement)
	}
	o.restore(b.at)
}

// lowerDelay serves Latency. Like carryMore, it tries both the present placement and the fluid optimum as a start.
func (o *optimizer) lowerDelay() {
	delay := lookUp(o.delayCost)
	start := o.snapshot()
	o.descendFully(newLinearCosts(o.delayCost))
	var b best
	b.consider(o.placement)
	if !o.closeToLimit() && !o.finished() {
		fluid := o.leastDelay()
		if fluid != nil {
			o.restore(start)
			o.round(fluid, func(a network.Arc) float64 { return delay(a) + fluid.LengthPrice[a] })
			o.descendFully(newLinearCosts(o.delayCost))
			b.consider(o.placement)
			o.restore(b.at)
		}
	}
	o.eject(ejection{cost: delay, aim: delayAim})
}

// waiting lists the LSPs that are not carried and might be, by priority and then the largest first.
func (o *optimizer) waiting() (list []int) {
	for i := range o.LSPs {
		if o.at[i].legs == nil && !o.hopeless[i] {
			list = append(list, i)
		}
	}
	slices.SortStableFunc(list, func(i, j int) int {
		a, b := &o.LSPs[i], &o.LSPs[j]
		return cmp.Or(a.rank()-b.rank(), cmp.Compare(b.Bandwidth, a.Bandwidth))
	})
	return list
}

// admit gives each of some waiting LSPs its cheapest legs, if any have room.
func (o *optimizer) admit(list []int, cost arcCost) {
	for _, i := range list {
		if o.ctx.Err() != nil {
			return
		}
		legs := o.cheapest(i, cost, o.roomFor(i))
		if legs != nil {
			o.put(i, legs)
		}
	}
}

// setUps lists a step for each LSP that is carried and not set up yet.
func (o *optimizer) setUps() (steps []Step) {
	for i := range o.LSPs {
		if o.LSPs[i].Freedom < Bound && o.at[i].legs != nil {
			steps = append(steps, Step{i, o.at[i].legs})
		}
	}
	return steps
}

// mayMove reports whether an LSP may take other legs than it has.
func (o *optimizer) mayMove(i int) bool {
	freedom := o.LSPs[i].Freedom
	return freedom < Bound || freedom == Bound && (o.at[i].moved || o.moves < o.budget)
}

// gap tells Progress of the present placement, and returns its gap.
func (o *optimizer) gap() float64 {
	c := o.score()
	if o.shown == nil || c.beats(o.shown) {
		o.shown = &c
	}
	if o.Progress != nil {
		o.Progress(o.figures(o.shown))
	}
	return o.figures(&c).Gap()
}

func (o *optimizer) closeToLimit() bool { return o.gap() <= max(o.Tolerance, goodEnough) }

// finished reports whether the time is up, or the caller's tolerance is met.
func (o *optimizer) finished() bool {
	gap := o.gap()
	return o.ctx.Err() != nil || o.Tolerance > 0 && gap <= o.Tolerance && (o.Objective == Throughput || len(o.waiting()) == 0)
}
