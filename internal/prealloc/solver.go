package prealloc

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/trunkline-te/trunkline/internal/network"
)

// Solver solves preallocations by column generation. Its zero value is ready
// for use. It serves one call at a time.
type Solver struct{}

// Solve returns the optimal preallocation, the same on any number of cores.
//
// If ctx passes its deadline, Solve returns the best feasible answer it has,
// with that answer's gap and no error. If ctx is cancelled it returns ctx.Err().
func (s *Solver) Solve(ctx context.Context, p Problem) (*Solution, error) {
	in, err := newInstance(p)
	if err != nil {
		return nil, err
	}
	r := newRun(in)
	optimal := r.generate(ctx)
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	solution := r.answer(ctx, optimal)
	if cancelled(ctx) {
		return nil, ctx.Err()
	}
	return solution, nil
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

// run is the state of one solve.
type run struct {
	master *master
	pricer *pricer
	cost   []float64      // by commodity
	paths  []network.Path // by commodity

	feasible []share // the last optimum of the master
	// proof belongs to the last weights that were solved to the end, and
	// estimate to the prices with the lowest bound since then.
	proof, estimate *certificate
	estimateBound   float64
}

func newRun(in *instance) *run {
	n := len(in.commodities)
	return &run{
		master: newMaster(in, firstWeights(in)), pricer: newPricer(in),
		cost: make([]float64, n), paths: make([]network.Path, n),
	}
}

// generate alternates between finding paths that are cheaper at the present
// prices and solving the master over them. It reports whether it got to the end.
func (r *run) generate(ctx context.Context) bool {
	m := r.master
	solved := true // with no paths, all is rejected
	for round, stalls := int32(0), 0; stalls < maxStalls; round++ {
		found := r.findPaths(ctx)
		m.restock(r.paths, round)
		changed := m.settle()
		if ctx.Err() != nil {
			return false
		}
		if stalls++; found && (solved || round < hastyRounds) {
			stalls = 0
		}
		if solved && (!changed || stalls >= maxStalls/2) {
			if changed && !m.optimize(ctx, r.budget(round, false)) {
				return false
			}
			proof, next := r.proveAims(ctx)
			r.proof, r.estimate = &proof, nil
			if next == m.weights {
				return true
			}
			m.weights, stalls = next, 0
		}
		if solved = m.optimize(ctx, r.budget(round, found)); solved {
			r.feasible = m.shares(r.feasible)
			m.price = cleaned(m.basisPrices(m.ownCost))
		} else if ctx.Err() != nil {
			return false
		}
	}
	return false
}

// budget is the number of pivots for a round. While paths keep coming there is
// little use in the master's exact optimum, which the next paths would undo.
// Otherwise the limit only breaks a circle that rounding error has made.
func (r *run) budget(round int32, found bool) int {
	if found && round < hastyRounds {
		return (100 + len(r.master.tight)) * int(8+round) / 8
	}
	return 1000 + 200*len(r.master.Capacity)
}

// findPaths prices every commodity, and reports whether any has a new path.
func (r *run) findPaths(ctx context.Context) bool {
	m := r.master
	m.recost(r.cost)
	clear(r.paths)
	r.pricer.price(ctx, m.weights.hop, m.price, r.cost, r.paths)
	if bound := m.valueAt(m.weights, m.price, r.cost); r.estimate == nil || bound < r.estimateBound {
		w := m.weights
		scaled := func(by float64) []float64 { return floats.ScaleTo(make([]float64, len(m.price)), 1/by, m.price) }
		carried := scaled(w.reject)
		r.estimate, r.estimateBound = &certificate{scaled(w.reject*m.topWorth() + w.shortfall), carried, w.shortfall / w.reject, carried}, bound
	}
	return slices.ContainsFunc(r.paths, func(p network.Path) bool { return p != nil })
}

// answer rounds the flows and bounds their distance from the optimum.
func (r *run) answer(ctx context.Context, optimal bool) *Solution {
	shares := r.master.shares(nil)
	s, attainable := r.rounded(ctx, shares), r.master.attainable(shares)
	if !optimal && r.feasible != nil {
		// The basis of an unfinished solve overloads links, and is cut to fit.
		if last := r.rounded(ctx, r.feasible); r.master.better(last, s) {
			s = last
		}
	}
	s.Gap = math.Inf(1)
	for _, c := range []*certificate{r.proof, r.estimate} {
		if c == nil {
			continue
		}
		if gap := r.pricer.gap(ctx, s, *c, attainable); gap < s.Gap {
			s.Gap, s.Price = gap, c.marginal
		}
	}
	return s
}

// rounded makes shares whole, and hands out any room left along known paths.
func (r *run) rounded(ctx context.Context, shares []share) *Solution {
	m, rounder := r.master, newRounder(r.master.instance)
	fill := func(minimums bool) {
		for j, c := range m.columns {
			if k := m.owner[j]; rounder.unmet[k] > 0 && m.commodities[k].minimum == minimums {
				rounder.place(k, c.path, math.MaxInt64)
			}
		}
	}
	rounder.round(ctx, shares)
	fill(true)
	fill(false)
	return rounder.solution()
}

// better compares two solutions by the aims in their order.
func (in *instance) better(a, b *Solution) bool {
	metA, _ := in.minimumsMet(a)
	metB, _ := in.minimumsMet(b)
	return slices.Compare(
		[]float64{metA.Float64(), in.worthOf(a.Allocated), -a.HopLoad.Float64()},
		[]float64{metB.Float64(), in.worthOf(b.Allocated), -b.HopLoad.Float64()}) > 0
}
