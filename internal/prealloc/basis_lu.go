package prealloc

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sparse is a vector that lists only its entries that are not zero.
type sparse []entry

type entry struct {
	at    int32
	value float64
}

func (v sparse) dot(x []float64) float64 {
	sum := 0.0
	for _, e := range v {
		sum += e.value * x[e.at]
	}
	return sum
}

// subtractFrom takes factor times v from x.
func (v sparse) subtractFrom(x []float64, factor float64) {
	if factor != 0 {
		for _, e := range v {
			x[e.at] -= factor * e.value
		}
	}
}

const (
	// dropTolerance is the size below which an entry of a factor counts as zero.
	dropTolerance = 1e-12
	// A column with no larger entry left depends on those before it.
	pivotTolerance = 1e-9
	// A pivot must be this share of its column's largest entry, which bounds error.
	pivotThreshold = 0.1
	// What is left of the matrix is treated as dense once it is this full.
	denseShare = 0.3
)

// lu is the triangular factorization of a square sparse matrix. Pivots are taken
// from the emptiest columns, after Markowitz, so that the factors stay sparse.
// gonum has no such factorization.
type lu struct {
	steps   []elimination
	entries sparse // the memory of the steps
	work    int    // roughly the operations that factoring took

	// The core is what is left after the steps, factored in place.
	core                  [][]float64
	coreRows, coreColumns []int32
	coreMemory, scratch   []float64

	// A singular matrix leaves as many columns as rows without a pivot.
	dependent, uncovered []int32

	// These hold the part of the matrix that is still to be eliminated.
	rows             []sparse
	rowsOf           [][]int32 // by column; may name rows that have lost their entry
	count            []int32   // by column: its entries, or -1 once it is eliminated
	rowDone          []bool
	place            []int32 // by column: 1 + its index in the pivot row, or 0
	singletonColumns []int32 // columns that may have a single entry
	singletonRows    []int32 // rows likewise
	nonzeros         int
}

type elimination struct {
	row, column  int32
	pivot        float64
	lower, upper sparse // the multipliers by row; the rest of the pivot row by column
}

// factor takes the n columns, in which entries for the same row add up. It
// reports whether they are independent and ctx let it finish.
func (f *lu) factor(ctx context.Context, n int, column func(j int) sparse) bool {
	f.load(n, column)
	open := make([]int32, n)
	for j := range open {
		open[j] = int32(j)
	}
	for left := n; left > 0; left-- {
		row, col := f.singleton()
		if col < 0 {
			if left > 8 && float64(f.nonzeros) > denseShare*float64(left*left) {
				break
			}
			open = slices.DeleteFunc(open, func(j int32) bool { return f.count[j] < 0 })
			col, f.work = open[0], f.work+len(open)
			for _, j := range open {
				if f.count[j] < f.count[col] {
					col = j
				}
			}
			row = f.pivotRow(col)
		}
		if row < 0 || math.Abs(f.at(row, col)) <= pivotTolerance {
			f.discard(col)
		} else {
			f.eliminate(row, col)
		}
	}
	return f.factorCore(ctx) && len(f.dependent) == 0
}

func (f *lu) load(n int, column func(j int) sparse) {
	f.steps, f.entries, f.singletonColumns, f.singletonRows, f.nonzeros = f.steps[:0], f.entries[:0], f.singletonColumns[:0], f.singletonRows[:0], 0
	f.dependent = f.dependent[:0]
	for len(f.rows) < n {
		f.rows, f.rowsOf = append(f.rows, nil), append(f.rowsOf, nil)
	}
	f.count, f.place, f.rowDone = zeroed(f.count, n), zeroed(f.place, n), zeroed(f.rowDone, n)
	for i := range n {
		f.rows[i], f.rowsOf[i] = f.rows[i][:0], f.rowsOf[i][:0]
	}
	f.scratch = zeroed(f.scratch, n)
	for j := range int32(n) {
		v := column(int(j))
		v.subtractFrom(f.scratch, -1)
		for _, e := range v {
			if sum := f.scratch[e.at]; sum != 0 {
				f.rows[e.at], f.rowsOf[j] = append(f.rows[e.at], entry{j, sum}), append(f.rowsOf[j], e.at)
				f.scratch[e.at] = 0
			}
		}
		f.count[j] = int32(len(f.rowsOf[j]))
		f.nonzeros += len(f.rowsOf[j])
		f.singletonColumns, f.singletonRows = append(f.singletonColumns, j), append(f.singletonRows, j)
	}
	f.work = 40 * (n + f.nonzeros)
}

// singleton finds a pivot that causes no fill. Its column is -1 if there is none.
func (f *lu) singleton() (row, column int32) {
	for len(f.singletonColumns) > 0 {
		column, f.singletonColumns = f.singletonColumns[len(f.singletonColumns)-1], f.singletonColumns[:len(f.singletonColumns)-1]
		if f.count[column] == 1 {
			return f.pivotRow(column), column
		}
	}
	for len(f.singletonRows) > 0 {
		row, f.singletonRows = f.singletonRows[len(f.singletonRows)-1], f.singletonRows[:len(f.singletonRows)-1]
		if !f.rowDone[row] && len(f.rows[row]) == 1 {
			return row, f.rows[row][0].at
		}
	}
	return -1, -1
}

// at returns an entry of the part still to be eliminated.
func (f *lu) at(row, column int32) float64 {
	if !f.rowDone[row] {
		for _, e := range f.rows[row] {
			if e.at == column {
				return e.value
			}
		}
	}
	return 0
}

// pivotRow picks the shortest row with a safe entry in the column, or -1.
func (f *lu) pivotRow(column int32) int32 {
	best, largest := int32(-1), 0.0
	for _, i := range f.rowsOf[column] {
		f.scratch[i] = math.Abs(f.at(i, column))
		largest = max(largest, f.scratch[i])
	}
	for _, i := range f.rowsOf[column] {
		if f.scratch[i] > pivotThreshold*largest && (best < 0 || len(f.rows[i]) < len(f.rows[best])) {
			best = i
		}
	}
	return best
}

func (f *lu) eliminate(row, column int32) {
	step, start := elimination{row: row, column: column, pivot: f.at(row, column)}, len(f.entries)
	for _, e := range f.rows[row] {
		if e.at != column {
			f.entries = append(f.entries, e)
			f.place[e.at] = int32(len(f.entries) - start)
			f.removeEntry(e.at)
		}
	}
	step.upper, start = f.entries[start:], len(f.entries)
	f.rowDone[row] = true
	for _, i := range f.rowsOf[column] {
		if value := f.at(i, column); value != 0 {
			f.entries = append(f.entries, entry{i, value / step.pivot})
			f.subtractRow(i, &step, value/step.pivot)
		}
	}
	for _, e := range step.upper {
		f.place[e.at] = 0
	}
	f.nonzeros -= int(f.count[column])
	f.count[column], step.lower = -1, f.entries[start:]
	f.steps = append(f.steps, step)
}

// discard takes a dependent column out of the matrix.
func (f *lu) discard(column int32) {
	for _, i := range f.rowsOf[column] {
		f.rows[i] = slices.DeleteFunc(f.rows[i], func(e entry) bool { return e.at == column })
	}
	f.nonzeros -= int(f.count[column])
	f.count[column], f.dependent = -1, append(f.dependent, column)
}

func (f *lu) removeEntry(column int32) {
	f.nonzeros--
	f.count[column]--
	if f.count[column] == 1 {
		f.singletonColumns = append(f.singletonColumns, column)
	}
}

// subtractRow takes a multiple of the pivot row from row i.
func (f *lu) subtractRow(i int32, step *elimination, factor float64) {
	changes := f.scratch[:len(step.upper)]
	for n, e := range step.upper {
		changes[n] = -factor * e.value
	}
	row := f.rows[i][:0]
	for _, e := range f.rows[i] {
		if n := f.place[e.at]; n > 0 {
			e.value, changes[n-1] = e.value+changes[n-1], 0
		}
		if math.Abs(e.value) <= dropTolerance {
			f.removeEntry(e.at)
		} else if e.at != step.column {
			row = append(row, e)
		}
	}
	for n, change := range changes {
		if j := step.upper[n].at; math.Abs(change) > dropTolerance {
			row, f.rowsOf[j] = append(row, entry{j, change}), append(f.rowsOf[j], i)
			f.count[j]++
			f.nonzeros++
		}
	}
	f.work += 8 * (len(row) + len(changes))
	f.rows[i] = row
	if len(row) == 1 {
		f.singletonRows = append(f.singletonRows, i)
	}
}

// solve finds x, by column, for which the matrix times x is b. It spoils b.
func (f *lu) solve(b, x []float64) {
	for s := range f.steps {
		step := &f.steps[s]
		step.lower.subtractFrom(b, b[step.row])
	}
	z := f.scratch[:len(f.core)]
	for i, row := range f.core {
		z[i] = b[f.coreRows[i]] - floats.Dot(row[:i], z[:i])
	}
	for i, row := range slices.Backward(f.core) {
		z[i] = (z[i] - floats.Dot(row[i+1:], z[i+1:])) / row[i]
		x[f.coreColumns[i]] = z[i]
	}
	for s := len(f.steps) - 1; s >= 0; s-- {
		step := &f.steps[s]
		x[step.column] = (b[step.row] - step.upper.dot(x)) / step.pivot
	}
}

// solveTransposed finds y, by row, for which y times the matrix is c. It spoils c.
func (f *lu) solveTransposed(c, y []float64) {
	for s := range f.steps {
		step := &f.steps[s]
		y[step.row] = c[step.column] / step.pivot
		step.upper.subtractFrom(c, y[step.row])
	}
	z := f.scratch[:len(f.core)]
	for i, j := range f.coreColumns {
		z[i] = c[j]
	}
	for i, row := range f.core {
		z[i] /= row[i]
		if z[i] != 0 {
			floats.AddScaled(z[i+1:], -z[i], row[i+1:])
		}
	}
	for i, row := range slices.Backward(f.core) {
		y[f.coreRows[i]] = z[i]
		if z[i] != 0 {
			floats.AddScaled(z[:i], -z[i], row[:i])
		}
	}
	for s := len(f.steps) - 1; s >= 0; s-- {
		step := &f.steps[s]
		y[step.row] -= step.lower.dot(y)
	}
}

// panel is how many pivots are taken before the rest of the core is updated, so
// that a core too large for the cache is read once for all of them.
const panel = 32

// factorCore is Gaussian elimination with partial pivoting on what the sparse
// steps have left. It reports false if ctx ended.
func (f *lu) factorCore(ctx context.Context) bool {
	f.loadCore()
	n, rank := len(f.coreColumns), 0
	for from := 0; from < n; from += panel {
		if from > 0 && ctx.Err() != nil {
			return false
		}
		to, first := min(n, from+panel), rank
		var pivots [panel]int // their columns
		for j := from; j < to; j++ {
			pivoted := f.pivotCore(rank, j, to)
			if pivoted {
				pivots[rank-first] = j
				rank++
			} else {
				f.dependent = append(f.dependent, f.coreColumns[j])
			}
		}
		for i := first + 1; i < len(f.core) && to < n; i++ {
			subtractRows(f.core[i], f.core[first:min(i, rank)], pivots[:], to)
		}
	}
	f.uncovered = f.coreRows[rank:]
	return true
}

func (f *lu) loadCore() {
	f.core, f.coreRows, f.coreColumns = f.core[:0], f.coreRows[:0], f.coreColumns[:0]
	for j, count := range f.count {
		if count >= 0 {
			f.place[j], f.coreColumns = int32(len(f.coreColumns)), append(f.coreColumns, int32(j))
		}
	}
	n := len(f.coreColumns)
	f.coreMemory, f.work = zeroed(f.coreMemory, (n+len(f.dependent))*n), f.work+n*n*n/8
	for i, done := range f.rowDone {
		if !done {
			row := f.coreMemory[len(f.core)*n:][:n]
			for _, e := range f.rows[i] {
				row[f.place[e.at]] = e.value
			}
			f.core, f.coreRows = append(f.core, row), append(f.coreRows, int32(i))
		}
	}
}

// pivotCore brings the largest entry of column j to row i, and eliminates below it
// in the columns before end. It reports false if there is none.
func (f *lu) pivotCore(i, j, end int) bool {
	best := i
	for r := i + 1; r < len(f.core); r++ {
		if math.Abs(f.core[r][j]) > math.Abs(f.core[best][j]) {
			best = r
		}
	}
	if math.Abs(f.core[best][j]) <= pivotTolerance {
		return false
	}
	f.core[i], f.core[best], f.coreRows[i], f.coreRows[best] = f.core[best], f.core[i], f.coreRows[best], f.coreRows[i]
	pivot := f.core[i]
	for _, row := range f.core[i+1:] {
		row[j] /= pivot[j]
		if row[j] != 0 {
			floats.AddScaled(row[j+1:end], -row[j], pivot[j+1:end])
		}
	}
	return true
}

// subtractRows takes each pivot row from row, times row's entry in that pivot's
// column, in the columns from start on.
func subtractRows(row []float64, pivots [][]float64, columns []int, start int) {
	for p, pivot := range pivots {
		if factor := row[columns[p]]; factor != 0 {
			floats.AddScaled(row[start:], -factor, pivot[start:])
		}
	}
}
