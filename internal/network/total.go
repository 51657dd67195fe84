package network

import (
	"cmp"
	"math/big"
	"math/bits"
)

// Total is an exact sum of bandwidths. Ten thousand values at the limit
// overflow an int64, so sums over classes, requests or all links use this.
type Total struct{ hi, lo uint64 }

// Add adds bandwidth, which may be negative so long as the total is not.
func (t *Total) Add(bandwidth int64) {
	var carry uint64
	t.lo, carry = bits.Add64(t.lo, uint64(bandwidth), 0)
	t.hi += carry + uint64(bandwidth>>63)
}

// Exceeds reports whether the total is more than limit.
func (t Total) Exceeds(limit int64) bool {
	return limit < 0 || t.hi > 0 || t.lo > uint64(limit)
}

// Float64 returns the nearest float.
func (t Total) Float64() float64 { return float64(t.hi)*0x1p64 + float64(t.lo) }

// Big returns the exact value.
func (t Total) Big() *big.Int {
	n := new(big.Int).SetUint64(t.hi)
	return n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(t.lo))
}

// MarshalJSON writes the total as an integer.
func (t Total) MarshalJSON() ([]byte, error) { return t.Big().MarshalJSON() }

// AddProduct adds a bandwidth, which may be negative, times a factor that is not.
func (t *Total) AddProduct(bandwidth, factor int64) {
	hi, lo := bits.Mul64(uint64(bandwidth), uint64(factor))
	t.AddTotal(Total{hi - uint64(bandwidth>>63)&uint64(factor), lo})
}

// AddTotal adds another total.
func (t *Total) AddTotal(other Total) {
	var carry uint64
	t.lo, carry = bits.Add64(t.lo, other.lo, 0)
	t.hi += other.hi + carry
}

// Compare returns -1, 0 or +1 as t is less than, equal to or more than other.
func (t Total) Compare(other Total) int {
	return cmp.Or(cmp.Compare(t.hi, other.hi), cmp.Compare(t.lo, other.lo))
}
