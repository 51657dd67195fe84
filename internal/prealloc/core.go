package prealloc

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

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
