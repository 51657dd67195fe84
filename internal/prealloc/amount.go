package prealloc

import "math"

// amount is a bandwidth in double-double arithmetic: the sum of two floats. One float cannot tell single
// bit/s apart in a sum of a few petabits. Two have 106 bits, so such sums stay exact.
type amount struct{ hi, lo float64 }

func whole(bandwidth int64) amount { return amount{hi: float64(bandwidth)} }

func (a amount) plus(b amount) amount {
	sum := a.hi + b.hi
	fromB := sum - a.hi
	lost := (a.hi - (sum - fromB)) + (b.hi - fromB) + a.lo + b.lo
	hi := sum + lost
	return amount{hi, lost - (hi - sum)}
}

// plusFloat is a quicker plus for long sums. It leaves lo to grow, so the total is hi + lo.
func (a amount) plusFloat(b float64) amount {
	sum := a.hi + b
	fromB := sum - a.hi
	return amount{sum, a.lo + ((a.hi - (sum - fromB)) + (b - fromB))}
}

func (a amount) negated() amount { return amount{-a.hi, -a.lo} }

// split returns the whole bit/s in a, kept within 0 to limit, and the fraction left over. A value within
// the tolerance of a whole number counts as that number.
func (a amount) split(limit int64) (bits int64, fraction float64) {
	const tolerance = 1e-4
	if !(a.hi > 0) {
		return 0, 0
	}
	if a.hi > float64(limit) {
		return limit, 0
	}
	floor := math.Floor(a.hi)
	rest := a.hi - floor + a.lo
	carry := math.Floor(rest + tolerance)
	fraction = rest - carry
	if fraction < tolerance {
		fraction = 0
	}
	return int64(floor + carry), fraction
}
