package split

import "math/big"

// tableau is a condensed simplex tableau. Its last row is the objective, and its last column the right-hand side.
type tableau struct {
	cells [][]big.Rat
	// basic and free name the variables of the rows and of the columns: first the paths, then the slacks.
	basic, free []int
}

// maximize returns the fractional amounts with the largest sum. It is the simplex method with Bland's rule.
func maximize(limits []limit, paths int) []*big.Rat {
	t := newTableau(limits, paths)
	for column := t.entering(); column >= 0; column = t.entering() {
		t.pivot(t.leaving(column), column)
	}
	amounts := make([]*big.Rat, paths)
	for i := range amounts {
		amounts[i] = new(big.Rat)
	}
	for row, variable := range t.basic {
		if variable < paths {
			amounts[variable] = &t.cells[row][paths]
		}
	}
	return amounts
}

func newTableau(limits []limit, paths int) *tableau {
	t := &tableau{}
	for i, l := range limits {
		row := make([]big.Rat, paths+1)
		for j := range paths {
			if l.holds(j) {
				row[j].SetInt64(1)
			}
		}
		row[paths].SetInt64(l.room)
		t.cells, t.basic = append(t.cells, row), append(t.basic, paths+i)
	}
	objective := make([]big.Rat, paths+1)
	for j := range paths {
		objective[j].SetInt64(-1)
		t.free = append(t.free, j)
	}
	t.cells = append(t.cells, objective)
	return t
}

// entering returns a column that raises the objective, or -1.
func (t *tableau) entering() int {
	best := -1
	for j, variable := range t.free {
		if t.cells[len(t.basic)][j].Sign() < 0 && (best < 0 || variable < t.free[best]) {
			best = j
		}
	}
	return best
}

// leaving returns the row that limits a column most. There is one, since every path crosses an arc.
func (t *tableau) leaving(column int) int {
	best, least := -1, new(big.Rat)
	for i, variable := range t.basic {
		if t.cells[i][column].Sign() <= 0 {
			continue
		}
		ratio := new(big.Rat).Quo(&t.cells[i][len(t.free)], &t.cells[i][column])
		if order := ratio.Cmp(least); best < 0 || order < 0 || order == 0 && variable < t.basic[best] {
			best, least = i, ratio
		}
	}
	return best
}

func (t *tableau) pivot(row, column int) {
	pivotRow, inverse := t.cells[row], new(big.Rat).Inv(&t.cells[row][column])
	pivotRow[column].SetInt64(1)
	for j := range pivotRow {
		pivotRow[j].Mul(&pivotRow[j], inverse)
	}
	var factor, product big.Rat
	for i, cells := range t.cells {
		if i == row || cells[column].Sign() == 0 {
			continue
		}
		factor.Set(&cells[column])
		cells[column].SetInt64(0)
		for j := range cells {
			cells[j].Sub(&cells[j], product.Mul(&factor, &pivotRow[j]))
		}
	}
	t.basic[row], t.free[column] = t.free[column], t.basic[row]
}
