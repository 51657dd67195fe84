package prealloc

import (
	"context"
	"errors"
	"math"
)

// Solver solves preallocations by column generation. Its zero value is ready
// for use. It serves one call at a time.
//
// It keeps its paths, prices and basis, and starts from them if the next problem
// is large and much like the last, even on another graph. That changes the time, and which
// of several equal optima is returned, but nothing else.
type Solver struct {
	last  *run
	spare []commodity
}

// Solve returns the optimal preallocation, the same on any number of cores.
//
// If ctx passes its deadline, Solve returns the best feasible answer it has,
// with that answer's gap and no error. If ctx is cancelled it returns ctx.Err().
func (s *Solver) Solve(ctx context.Context, p Problem) (*Solution, error) {
	return s.solve(ctx, p, minWarmCommodities, coldRun)
}

// solve resumes the last run if p has at least minWarm commodities. If it cannot, or if that run
// fails to converge, it starts again with cold.
func (s *Solver) solve(ctx context.Context, p Problem, minWarm int, cold func(context.Context, *instance) *run) (*Solution, error) {
	in, err := newInstance(p, s.spare)
	if err != nil {
		return nil, err
	}
	var r *run
	s.spare = nil
	if s.last != nil {
		s.spare = s.last.master.commodities
		if len(in.commodities) >= minWarm {
			r = s.last.resume(in)
		}
	}
	optimal := r != nil && r.generateColumns(ctx)
	if r == nil || !optimal && ctx.Err() == nil {
		r = cold(ctx, in)
		optimal = r.generateColumns(ctx)
	}
	s.last = r
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	solution := r.solution(ctx, optimal)
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	return solution, nil
}

func coldRun(ctx context.Context, in *instance) *run {
	if len(in.commodities) >= max(minSampled, minSampledPerArc*len(in.Capacity)) {
		return sampledRun(ctx, in)
	}
	return newRun(newMaster(in, firstWeights(in)))
}

func cancelled(ctx context.Context) bool {
	return ctx.Err() != nil && !errors.Is(ctx.Err(), context.DeadlineExceeded)
}

// maxStalls bounds the rounds in a row that find no new column and yet do not prove optimality. Only
// rounding error causes such rounds.
const maxStalls = 20

// inexactRounds is how many rounds may stop the simplex short of the master's optimum. Each later round
// lowers the cost, which guarantees that the solve ends.
const inexactRounds = 100

// run is the state of one solve, and the start of the next.
type run struct {
	master *master
	pricer *pricer
	paid   []float64 // by commodity
	// Bounds are kept for the weighted objective, and for each objective that is verified alone.
	costBounds, carriedBounds, minimumBounds costBounds

	flows    []pathFlow
	fallback []pathFlow // the last optimum of the master or of PDHG, or empty
	// certificate belongs to the last weights that were solved to optimality. bestPrices are those with
	// the lowest Lagrangian bound since then, or empty. They give the gap of an unfinished solve.
	certificate        *certificate
	bestPrices         []float64
	bestCostBounds     costBounds
	reachable          float64 // the sum of the minimums that may have a path
	bestBound          float64
	bestWeights        weights
	stopAtFirstOptimum bool // set when solving a sample
	usedPDHG           bool // during this solve
}

func newRun(m *master) *run {
	return &run{master: m, pricer: newPricer(m.instance), paid: make([]float64, len(m.key))}
}

// generateColumns alternates between pricing and solving the restricted master. It reports whether it
// reached the optimum.
func (r *run) generateColumns(ctx context.Context) bool {
	m, solved := r.master, false
	r.fallback, r.certificate, r.bestPrices = r.fallback[:0], nil, r.bestPrices[:0]
	r.reachable = math.Inf(1)
	r.usedPDHG, m.wideVisits, m.mayUsePDHG = false, 0, true
	for round, stalls := 0, 0; stalls < maxStalls; round++ {
		if !solved && m.needsPDHG() {
			r.restartFromPDHG(ctx)
			m = r.master
		}
		found := r.priceColumns(ctx, round)
		if solved && found {
			r.fallback = m.pathFlows(r.fallback)
		}
		if round > 0 && ctx.Err() != nil {
			return false
		}
		for _, columns := range r.pricer.found {
			for _, o := range columns {
				m.add(o.commodity, o.path)
			}
		}
		changed := m.restoreDualFeasibility(round)
		stalls++
		if found && (solved || round < inexactRounds) {
			stalls = 0
		}
		// Pricing found nothing new, so the basis is optimal for the present weights.
		if solved && (!changed || stalls >= maxStalls/2) {
			m.mayUsePDHG = false
			if changed {
				solved = m.optimize(ctx, r.pivotLimit(round, false))
			}
			if !solved {
				return false
			}
			proof, next := r.verifyObjectives(ctx)
			if ctx.Err() != nil {
				return false
			}
			r.certificate, r.bestPrices = &proof, r.bestPrices[:0]
			if next == m.weights {
				return true
			}
			r.fallback, stalls = m.pathFlows(r.fallback), 0
			if m.fromPDHG && next.premium() > m.weights.premium() {
				m.mayUsePDHG, m.wideVisits = true, 0 // a higher premium can move every price
			}
			m.unperturbBasis(next)
			continue
		}
		solved = m.optimize(ctx, r.pivotLimit(round, found))
		if solved {
			m.recomputePrices()
		} else if ctx.Err() != nil {
			return false
		}
		if solved || round >= maxDeferredRounds {
			if r.stopAtFirstOptimum {
				return false
			}
			if m.deferred != nil {
				m.endDeferral()
			}
		}
	}
	return false
}

// recomputePrices derives the prices from the basis again, which removes the error that pivots left.
func (m *master) recomputePrices() {
	if m.inverse.inaccurate {
		m.refactor(context.Background())
	}
	m.price = nonNegative(m.basisPrices(m.price, func(_, j int32) float64 { return m.columns[j].own }))
}

// pivotLimit is the number of pivots for a round. While pricing still finds columns, an exact optimum of
// the master is wasted, as they would undo it. Otherwise the limit only ends cycling.
func (r *run) pivotLimit(round int, found bool) int {
	if found && round < inexactRounds {
		return (100 + len(r.master.tight)) * (8 + round) / 16
	}
	return 1000 + 200*len(r.master.Capacity)
}

// priceColumns runs the pricing step, and reports whether any commodity has a cheaper path. The first
// round ignores the deadline, so that there is always something to answer with.
func (r *run) priceColumns(ctx context.Context, round int) bool {
	m := r.master
	m.keyCosts(r.paid)
	gain := minGain*m.perturbation + 2*costTolerance(0)
	found := r.pricer.price(ctx, pricingQuery{
		hop: m.weights.hop, prices: m.price, paid: r.paid, minSaving: gain, priceTolerance: gain / 2,
		bounds: &r.costBounds, wantPaths: true, mayStop: round > 0,
	})
	if round == 0 {
		r.reachable = m.reachable(&r.costBounds)
	}
	r.recordBound(ctx, m.weights, m.price)
	return found
}

// recordBound keeps the prices of the last pricing if their Lagrangian bound is the lowest yet. A pricing
// that ctx may have cut short gives a weak bound, and never replaces another.
func (r *run) recordBound(ctx context.Context, w weights, prices []float64) {
	if len(r.bestPrices) > 0 && ctx.Err() != nil {
		return
	}
	if bound := r.master.lagrangianBound(w, &r.costBounds); len(r.bestPrices) == 0 || w != r.bestWeights || bound < r.bestBound {
		r.bestPrices, r.bestBound = append(r.bestPrices[:0], prices...), bound
		r.bestWeights = w
		f := &r.bestCostBounds
		f.prices, f.cost = append(f.prices[:0], r.costBounds.prices...), append(f.cost[:0], r.costBounds.cost...)
	}
}
