package prealloc

import (
	"context"
	"math"
)

// basisInverse applies the inverse of the working basis, whose rows are the tight arcs and whose columns
// are the nonkeys. It is in product form: the LU factors of an earlier basis, and an eta matrix for each
// change since.
//
// Nothing is renumbered between factorizations. An arc that stops being tight keeps its inner row, where
// its slack absorbs whatever is put there.
type basisInverse struct {
	lu
	updates    []eta
	memory     sparse  // of the updates
	rowAt      []int32 // by tight arc: its inner row
	slotAt     []int32 // by nonkey: its inner column
	base       int     // the size of the factored matrix
	size       int     // with the rows added since
	spent      int     // operations on updates
	inaccurate bool    // from rounding error
	in, out    []float64
}

// An eta is one update of the basic variables. In a row eta, the variable in slot becomes pivot times
// itself less the entries times the others. In a column eta it is divided by pivot, and the entries times
// it are taken from the others.
type eta struct {
	slot    int32
	isRow   bool
	pivot   float64
	entries sparse
}

// maxUpdates bounds the rounding error that builds up between factorizations.
const maxUpdates = 300

// needsRefactor reports whether it is time to factor afresh.
func (inv *basisInverse) needsRefactor() bool {
	return inv.inaccurate || inv.spent > inv.work+1000 || len(inv.updates) > maxUpdates
}

// rebuild factors the n given columns, and reports whether they allow it.
func (inv *basisInverse) rebuild(ctx context.Context, n int, column func(j int) sparse) bool {
	inv.updates, inv.memory, inv.rowAt, inv.slotAt = inv.updates[:0], inv.memory[:0], inv.rowAt[:0], inv.slotAt[:0]
	inv.base, inv.size, inv.spent, inv.inaccurate = n, n, 0, false
	for i := range int32(n) {
		inv.rowAt, inv.slotAt = append(inv.rowAt, i), append(inv.slotAt, i)
	}
	inv.inaccurate = !inv.factor(ctx, n, column)
	return !inv.inaccurate
}

func (inv *basisInverse) begin(v sparse, at []int32) {
	inv.in, inv.out = zeroed(inv.in, inv.size), zeroed(inv.out, inv.size)
	inv.spent += len(inv.memory) + 4*len(inv.updates)
	for _, e := range v {
		inv.in[at[e.at]] += e.value
	}
}

func (inv *basisInverse) end(out []float64, at []int32) []float64 {
	out = emptied(out, len(at))[:len(at)]
	for i, inner := range at {
		out[i] = inv.out[inner]
	}
	return out
}

// ftran is the forward transformation: it returns the inverse times v, in the memory of out.
func (inv *basisInverse) ftran(v sparse, out []float64) []float64 {
	inv.begin(v, inv.rowAt)
	x := inv.out
	inv.solve(inv.in, x)
	copy(x[inv.base:], inv.in[inv.base:])
	for i := range inv.updates {
		if u := &inv.updates[i]; u.isRow {
			x[u.slot] = u.pivot*x[u.slot] - u.entries.dot(x)
		} else {
			x[u.slot] /= u.pivot
			u.entries.subtractFrom(x, x[u.slot])
		}
	}
	return inv.end(out, inv.slotAt)
}

// btran is the backward transformation: it returns v times the inverse, in the memory of out.
func (inv *basisInverse) btran(v sparse, out []float64) []float64 {
	inv.begin(v, inv.slotAt)
	c := inv.in
	for i := len(inv.updates) - 1; i >= 0; i-- {
		if u := &inv.updates[i]; u.isRow {
			u.entries.subtractFrom(c, c[u.slot])
			c[u.slot] *= u.pivot
		} else {
			c[u.slot] = (c[u.slot] - u.entries.dot(c)) / u.pivot
		}
	}
	copy(inv.out[inv.base:], c[inv.base:])
	inv.solveTransposed(c, inv.out)
	return inv.end(out, inv.rowAt)
}

// replace puts a new variable in place i. image is the inverse times its column.
func (inv *basisInverse) replace(i int, image []float64) {
	start := len(inv.memory)
	for j, v := range image {
		if j != i && math.Abs(v) > dropTolerance {
			inv.memory = append(inv.memory, entry{inv.slotAt[j], v})
		}
	}
	inv.updates = append(inv.updates, eta{inv.slotAt[i], false, image[i], inv.memory[start:]})
}

// redefine makes variable i the weighted sum of the variables named by v, to
// which it adds own times itself.
func (inv *basisInverse) redefine(i int, own float64, v sparse) {
	start := len(inv.memory)
	for _, e := range v {
		inv.memory = append(inv.memory, entry{inv.slotAt[e.at], -e.value})
	}
	inv.updates = append(inv.updates, eta{inv.slotAt[i], true, own, inv.memory[start:]})
}

// grow adds an arc with its own slack as the basic variable. effects is how that
// slack changes with each of the other variables.
func (inv *basisInverse) grow(effects sparse) {
	inv.rowAt, inv.slotAt = append(inv.rowAt, int32(inv.size)), append(inv.slotAt, int32(inv.size))
	inv.size++
	inv.redefine(len(inv.slotAt)-1, 1, effects)
}

// shrink removes arc r and its slack, variable i. The last of each fills the hole.
func (inv *basisInverse) shrink(i, r int) {
	inv.slotAt, inv.rowAt = removeAt(inv.slotAt, i), removeAt(inv.rowAt, r)
}
