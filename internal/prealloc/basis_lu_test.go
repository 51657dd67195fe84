package prealloc

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Matrices of 1 and -1 cancel often, and many of them are singular.
func TestFactorsAgreeWithDenseAlgebra(t *testing.T) {
	random, regular, cores := rand.New(rand.NewPCG(7, 8)), 0, 0
	var f lu
	for range 400 {
		n, most := 1+random.IntN(60), []int{8, 8, 30}[random.IntN(3)]
		dense, columns, want := mat.NewDense(n, n, nil), make([]sparse, n), make([]float64, n)
		for j, row := range random.Perm(n) {
			for range 1 + random.IntN(most) {
				e := entry{int32(row), float64(1 - 2*random.IntN(2))}
				columns[j], want[j] = append(columns[j], e), random.Float64()
				dense.Set(row, j, dense.At(row, j)+e.value)
				row = random.IntN(n)
			}
		}
		ok := f.factor(t.Context(), n, func(j int) sparse { return columns[j] })
		if singular := mat.Cond(dense, 2) > 1e12 || math.Abs(mat.Det(dense)) < 0.5; ok == singular {
			t.Fatalf("factor reports %v for\n%v", ok, mat.Formatted(dense))
		} else if singular {
			for i, j := range f.dependent {
				columns[j] = sparse{{f.uncovered[i], 1}}
			}
			if !f.factor(t.Context(), n, func(j int) sparse { return columns[j] }) {
				t.Fatalf("still singular with slacks for the dependent columns of\n%v", mat.Formatted(dense))
			}
			continue
		}
		regular, cores = regular+1, cores+min(1, len(f.core)/(panel+1))
		for m, solve := range map[mat.Matrix]func(b, x []float64){dense: f.solve, dense.T(): f.solveTransposed} {
			var b mat.VecDense
			b.MulVec(m, mat.NewVecDense(n, want))
			got := make([]float64, n)
			solve(b.RawVector().Data, got)
			if !floats.EqualApprox(got, want, 1e-8) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
	if regular < 50 || cores < 10 {
		t.Errorf("only %d matrices were regular, and %d had a dense core of several panels", regular, cores)
	}
}
