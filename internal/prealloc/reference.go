package prealloc

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/trunkline-te/trunkline/internal/network"
)

// The reference solver's limits. Each of its pivots factors a dense matrix.
const (
	maxReferenceRows  = 300
	maxReferencePaths = 5000
	maxReferenceSteps = 2_000_000
)

// ErrTooLarge is wrapped by the error with which SolveReference refuses a case.
var ErrTooLarge = errors.New("the problem is too large for the dense reference solver")

// SolveReference lists every path and runs gonum's simplex once for each objective. It shares no
// optimization code with Solver, only the rounding and the gap. It resolves bandwidths down to about 1e-10
// of the largest in the problem.
func SolveReference(p Problem) (*Solution, error) {
	in, err := newInstance(p, nil)
	if err != nil {
		return nil, err
	}
	proof, ctx := certificate{marginal: make([]float64, len(p.Capacity))}, context.Background()
	r := newRounder(in)
	var flows []pathFlow
	if len(in.commodities) > 0 {
		program, err := newDenseProgram(in)
		if err != nil {
			return nil, err
		}
		flows, proof, err = program.solve()
		if err != nil {
			return nil, fmt.Errorf("reference solver: %w", err)
		}
		r.round(ctx, flows)
	}
	s := r.solution()
	s.Price, s.Gap = proof.marginal, in.gap(s, proof, in.attainable(flows))
	return s, nil
}

// denseProgram has a row for each arc, then one for each commodity. Its columns
// begin with the slack of each row, which for a commodity is its rejection.
type denseProgram struct {
	*instance
	columns []pathFlow // commodity is -1 for the slack of an arc
	bound   []float64
}

func newDenseProgram(in *instance) (*denseProgram, error) {
	if rows := len(in.Capacity) + len(in.commodities); rows > maxReferenceRows {
		return nil, fmt.Errorf("%w: link directions, classes, minimums and steps of fairness number %d, over its limit of %d", ErrTooLarge, rows, maxReferenceRows)
	}
	d := &denseProgram{instance: in}
	for a, capacity := range in.Capacity {
		d.columns = append(d.columns, pathFlow{commodity: -1, path: network.Path{network.Arc(a)}})
		d.bound = append(d.bound, float64(capacity))
	}
	for k, c := range in.commodities {
		d.columns = append(d.columns, pathFlow{commodity: int32(k)})
		d.bound = append(d.bound, float64(c.demand))
	}
	g, steps := in.Graph, 0
	visited := make([]bool, g.NumNodes())
	tooMany := func() bool { return steps > maxReferenceSteps || len(d.columns)-len(d.bound) > maxReferencePaths }
	var walk func(k int, at network.Node, path network.Path, delay time.Duration)
	walk = func(k int, at network.Node, path network.Path, delay time.Duration) {
		steps++
		if visited[at] || delay > in.commodities[k].maxDelay || tooMany() {
			return
		}
		if at == in.commodities[k].egress {
			d.columns = append(d.columns, pathFlow{commodity: int32(k), path: slices.Clone(path)})
			return
		}
		visited[at] = true
		for _, a := range g.Out(at) {
			if in.Capacity[a] > 0 {
				walk(k, g.Head[a], append(path, a), addDelay(delay, g.Delay[a]))
			}
		}
		visited[at] = false
	}
	for k, c := range in.commodities {
		walk(k, c.ingress, nil, 0)
	}
	if tooMany() {
		return nil, fmt.Errorf("%w: it has too many paths to list (the limit is %d)", ErrTooLarge, maxReferencePaths)
	}
	return d, nil
}

// solve optimizes the objectives in turn. After each it drops the columns of positive reduced cost, which
// leaves exactly the flows that are optimal so far.
func (d *denseProgram) solve() ([]pathFlow, certificate, error) {
	// gonum's simplex can cycle on a degenerate vertex and does not return its
	// basis. With nudged bounds there is no such vertex, and the basis is the
	// set of columns in use.
	nudged, nudge := slices.Clone(d.bound), max(1e-6, 1e-11*slices.Max(d.bound))
	var basis, live []int
	for i := range nudged {
		nudged[i] += nudge * (1 + unitHash(uint64(i)))
		basis = append(basis, i)
	}
	for j := range d.columns {
		live = append(live, j)
	}
	var prices, reduced [3][]float64
	var err error
	for i, objective := range [3]weights{{shortfall: 1}, {reject: 1}, {hop: 1}} {
		basis, err = d.optimize(objective, nudged, live, basis)
		if err != nil {
			return nil, certificate{}, err
		}
		prices[i], reduced[i], err = d.duals(objective, basis)
		if err != nil {
			return nil, certificate{}, err
		}
		live = slices.DeleteFunc(live, func(j int) bool { return reduced[i][j] > 1e-9 })
	}

	var flow mat.VecDense
	if err := flow.SolveVec(d.matrix(basis), mat.NewVecDense(len(d.bound), d.bound)); err != nil {
		return nil, certificate{}, err
	}
	var flows []pathFlow
	for i, j := range basis {
		if j >= len(d.bound) {
			flows = append(flows, pathFlow{d.columns[j].commodity, d.columns[j].path, amount{hi: flow.AtVec(i)}})
		}
	}
	// The premium must be enough to keep out every column that the first objective dropped.
	premium, marginal := 0.0, nonNegative(prices[1])
	for j, first := range reduced[0] {
		if first > 1e-9 {
			premium = max(premium, -reduced[1][j]/first)
		}
	}
	floats.AddScaled(prices[1], premium, prices[0])
	return flows, newPricer(d.instance).certify(context.Background(), nonNegative(prices[0]), nonNegative(prices[1]), premium, marginal), nil
}

// optimize returns the best basis among the live columns. Both lists are sorted.
func (d *denseProgram) optimize(objective weights, bound []float64, live, basis []int) ([]int, error) {
	if len(live) == len(basis) {
		return basis, nil
	}
	start := make([]int, len(basis))
	for i, j := range basis {
		start[i], _ = slices.BinarySearch(live, j)
	}
	_, x, err := lp.Simplex(d.costs(objective, live), d.matrix(live), bound, 1e-10, start)
	if err != nil {
		return nil, err
	}
	var best []int
	for i, j := range live {
		if x[i] != 0 {
			best = append(best, j)
		}
	}
	if len(best) != len(basis) {
		return nil, errors.New("the simplex stopped on a degenerate vertex")
	}
	return best, nil
}

// duals returns the price of each arc and the reduced cost of each column.
func (d *denseProgram) duals(objective weights, basis []int) (prices, reduced []float64, err error) {
	var y mat.VecDense
	if err := y.SolveVec(d.matrix(basis).T(), mat.NewVecDense(len(basis), d.costs(objective, basis))); err != nil {
		return nil, nil, err
	}
	y.ScaleVec(-1, &y)
	byRow, arcs := y.RawVector().Data, len(d.Capacity)
	reduced = make([]float64, len(d.columns))
	for j, c := range d.columns {
		reduced[j] = sumAlong(c.path, byRow)
		if c.commodity >= 0 {
			reduced[j] += d.columnCost(objective, c.commodity, c.path) + byRow[arcs+int(c.commodity)]
		}
	}
	return byRow[:arcs], reduced, nil
}

func (d *denseProgram) costs(objective weights, columns []int) []float64 {
	costs := make([]float64, len(columns))
	for i, j := range columns {
		if c := d.columns[j]; c.commodity >= 0 {
			costs[i] = d.columnCost(objective, c.commodity, c.path)
		}
	}
	return costs
}

func (d *denseProgram) matrix(columns []int) *mat.Dense {
	m := mat.NewDense(len(d.bound), len(columns), nil)
	for i, j := range columns {
		for _, a := range d.columns[j].path {
			m.Set(int(a), i, 1)
		}
		if k := d.columns[j].commodity; k >= 0 {
			m.Set(len(d.Capacity)+int(k), i, 1)
		}
	}
	return m
}
