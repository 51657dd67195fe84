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
	optimal := r != nil && r.generate(ctx)
	if r == nil || !optimal && ctx.Err() == nil {
		r = cold(ctx, in)
		optimal = r.generate(ctx)
	}
	s.last = r
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	solution := r.answer(ctx, optimal)
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	return solution, nil
}

func coldRun(ctx context.Context, in *instance) *run {
	if in.worthSampling() {
		return sampledRun(ctx, in)
	}
	return newRun(newMaster(in, firstWeights(in)))
}

func cancelled(ctx context.Context) bool {
	return ctx.Err() != nil && !errors.Is(ctx.Err(), context.DeadlineExceeded)
}

// maxStalls bounds the rounds in a row that find no path and still cannot end,
// which only rounding error causes.
const maxStalls = 20

// hastyRounds is how many rounds may leave the master unfinished. Those after
// them lower the cost each time, which is why the solve ends.
const hastyRounds = 100

// run is the state of one solve, and the start of the next.
type run struct {
	master *master
	pricer *pricer
	paid   []float64 // by commodity
	// There are floors for the master's own costs, and for each aim that is proved.
	floors, carriedFloors, minimumFloors floors

	shares   []share
	fallback []share // the last optimum of the master or of an estimate, or empty
	// proof belongs to the last weights that were solved to the end. estimate is
	// the prices with the lowest bound since then, or empty.
	proof           *certificate
	estimate        []float64
	estimateFloors  floors
	reachable       float64 // no more of the minimums than this have a path at all
	estimateBound   float64
	estimateWeights weights
	rough           bool // whether the master's first optimum will do
	estimated       bool // whether this solve has restarted from estimated prices
}

func newRun(m *master) *run {
	return &run{master: m, pricer: newPricer(m.instance), paid: make([]float64, len(m.key))}
}

// generate alternates between finding paths that are cheaper at the present
// prices and solving the master over them. It reports whether it got to the end.
func (r *run) generate(ctx context.Context) bool {
	m, solved := r.master, false
	r.fallback, r.proof, r.estimate = r.fallback[:0], nil, r.estimate[:0]
	r.reachable = math.Inf(1)
	r.estimated, m.wideVisits, m.mayRestart = false, 0, true
	for round, stalls := 0, 0; stalls < maxStalls; round++ {
		if !solved && m.struggling() {
			r.restart(ctx)
			m = r.master
		}
		found := r.findPaths(ctx, round)
		if solved && found {
			r.fallback = m.shares(r.fallback)
		}
		if round > 0 && ctx.Err() != nil {
			return false
		}
		for _, offers := range r.pricer.found {
			for _, o := range offers {
				m.add(o.commodity, o.path)
			}
		}
		changed := m.settle(round)
		stalls++
		if found && (solved || round < hastyRounds) {
			stalls = 0
		}
		if solved && (!changed || stalls >= maxStalls/2) {
			m.mayRestart = false
			if changed {
				solved = m.optimize(ctx, r.budget(round, false))
			}
			if !solved {
				return false
			}
			proof, next := r.proveAims(ctx)
			if ctx.Err() != nil {
				return false
			}
			r.proof, r.estimate = &proof, r.estimate[:0]
			if next == m.weights {
				return true
			}
			r.fallback, stalls = m.shares(r.fallback), 0
			if m.isMesh && next.premium() > m.weights.premium() {
				m.mayRestart, m.wideVisits = true, 0 // this can upset every price
			}
			m.favourBasis(next)
			continue
		}
		solved = m.optimize(ctx, r.budget(round, found))
		if solved {
			m.adoptBasisPrices()
		} else if ctx.Err() != nil {
			return false
		}
		if solved || round >= lazyRounds {
			if r.rough {
				return false
			}
			if m.lazy != nil {
				m.wake()
			}
		}
	}
	return false
}

// adoptBasisPrices rids the prices of the error that pivots have left in them.
func (m *master) adoptBasisPrices() {
	if m.inverse.worn {
		m.refactor(context.Background())
	}
	m.price = cleaned(m.basisPrices(m.price, func(_, j int32) float64 { return m.columns[j].own }))
}

// budget is the number of pivots for a round. While paths keep coming there is
// little use in the master's exact optimum, which the next paths would undo.
// Otherwise the limit only breaks a circle that rounding error has made.
func (r *run) budget(round int, found bool) int {
	if found && round < hastyRounds {
		return (100 + len(r.master.tight)) * (8 + round) / 16
	}
	return 1000 + 200*len(r.master.Capacity)
}

// findPaths prices every commodity, and reports whether any has a cheaper path.
// The first round is never cut short, so that there is something to answer with.
func (r *run) findPaths(ctx context.Context, round int) bool {
	m := r.master
	m.keyCosts(r.paid)
	gain := minGain*m.jitter + 2*margin(0)
	found := r.pricer.price(ctx, query{
		hop: m.weights.hop, prices: m.price, paid: r.paid, gain: gain, slip: gain / 2,
		floors: &r.floors, offers: true, mayStop: round > 0,
	})
	if round == 0 {
		r.reachable = m.reachable(&r.floors)
	}
	r.noteBound(ctx, m.weights, m.price)
	return found
}

// noteBound keeps the prices of the pricing just done, if their bound is the lowest yet.
// One that ctx may have cut short has low floors, and never displaces another.
func (r *run) noteBound(ctx context.Context, w weights, prices []float64) {
	if len(r.estimate) > 0 && ctx.Err() != nil {
		return
	}
	if bound := r.master.mostValue(w, &r.floors); len(r.estimate) == 0 || w != r.estimateWeights || bound < r.estimateBound {
		r.estimate, r.estimateBound = append(r.estimate[:0], prices...), bound
		r.estimateWeights = w
		f := &r.estimateFloors
		f.prices, f.cost = append(f.prices[:0], r.floors.prices...), append(f.cost[:0], r.floors.cost...)
	}
}
