package prealloc

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dust is the size below which an entry of the inverse counts as zero.
const dust = 1e-12

// inverse is the explicit inverse of the working basis, indexed by basic
// variable and then by tight arc. It grows and shrinks with the set of tight arcs.
type inverse [][]float64

// sparse is a vector over the tight arcs.
type sparse []entry

type entry struct {
	at    int32
	value float64
}

// times stores the product of the inverse and v in out, and returns it.
func (inv inverse) times(v sparse, out []float64) []float64 {
	out = out[:0]
	if len(v) > len(inv)/4 {
		dense := make([]float64, len(inv))
		for _, e := range v {
			dense[e.at] += e.value
		}
		for _, row := range inv {
			out = append(out, floats.Dot(row, dense))
		}
		return out
	}
	for _, row := range inv {
		sum := 0.0
		for _, e := range v {
			sum += row[e.at] * e.value
		}
		out = append(out, sum)
	}
	return out
}

// combine stores the weighted sum of the rows named by v in out, and returns it.
func (inv inverse) combine(v sparse, out []float64) []float64 {
	out = append(out[:0], make([]float64, len(inv))...)
	for _, e := range v {
		floats.AddScaled(out, e.value, inv[e.at])
	}
	return out
}

// replace puts a new variable in place i. image is the inverse times its column.
func (inv inverse) replace(i int, image []float64) {
	pivot := inv[i]
	var nonzero sparse
	for r, v := range pivot {
		if pivot[r] = 0; math.Abs(v) > dust {
			pivot[r] = v / image[i]
			nonzero = append(nonzero, entry{int32(r), pivot[r]})
		}
	}
	for j, factor := range image {
		switch row := inv[j]; {
		case j == i || math.Abs(factor) <= dust:
		case len(nonzero) > len(pivot)/6:
			floats.AddScaled(row, -factor, pivot)
		default:
			for _, e := range nonzero {
				row[e.at] -= factor * e.value
			}
		}
	}
}

// grow adds an arc with its own slack as the basic variable. row is the slack's
// row over the arcs that were there before.
func (inv *inverse) grow(row []float64) {
	for j := range *inv {
		(*inv)[j] = append((*inv)[j], 0)
	}
	*inv = append(*inv, append(row[:len(row):len(row)], 1))
}

// shrink removes arc r and its slack, variable i. The last of each fills the hole.
func (inv *inverse) shrink(i, r int) {
	*inv = removeAt(*inv, i)
	for j, row := range *inv {
		(*inv)[j] = removeAt(row, r)
	}
}

// rebuild inverts the given columns afresh, and reports whether they allow it.
func (inv inverse) rebuild(columns []sparse) bool {
	m := mat.NewDense(len(inv), len(inv), nil)
	for j, column := range columns {
		for _, e := range column {
			m.Set(int(e.at), j, m.At(int(e.at), j)+e.value)
		}
	}
	if m.Inverse(m) != nil {
		return false
	}
	for j := range inv {
		copy(inv[j], m.RawRowView(j))
	}
	return true
}

// drift measures how far this is from being the inverse of the given columns.
func (inv inverse) drift(columns []sparse) float64 {
	var probe sparse
	for j, column := range columns {
		for _, e := range column {
			probe = append(probe, entry{e.at, e.value * scatter(uint64(j))})
		}
	}
	worst := 0.0
	for j, v := range inv.times(probe, nil) {
		worst = max(worst, math.Abs(v-scatter(uint64(j))))
	}
	return worst
}

func removeAt[T any](s []T, i int) []T {
	last := len(s) - 1
	s[i] = s[last]
	clear(s[last:])
	return s[:last]
}
