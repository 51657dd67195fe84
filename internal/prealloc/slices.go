package prealloc

import "math/bits"

// bitset is a set of small numbers. It lists them in order, so that work on them reads memory in order.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

func (s bitset) add(k int32) { s[k>>6] |= 1 << (k & 63) }

func (s bitset) remove(k int32) { s[k>>6] &^= 1 << (k & 63) }

// has may be asked about any number, also of a nil set.
func (s bitset) has(k int32) bool { return int(k>>6) < len(s) && s[k>>6]&(1<<(k&63)) != 0 }

// fill adds all numbers below n.
func (s bitset) fill(n int) {
	for i := range s {
		s[i] = ^uint64(0) >> max(0, 64*(i+1)-n)
	}
}

// drain empties the set into the memory of out.
func (s bitset) drain(out []int32) []int32 {
	out = emptied(out, 64*len(s))
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			out = append(out, int32(64*i+bits.TrailingZeros64(word)))
		}
	}
	clear(s)
	return out
}

// zeroed returns n zeros, in the memory of s if they fit.
func zeroed[T any](s []T, n int) []T {
	s = emptied(s, n)[:n]
	clear(s)
	return s
}

// emptied returns an empty slice with room for n, in the memory of s if it fits.
func emptied[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, 0, max(n, 2*cap(s)))
	}
	return s[:0]
}

// doubled makes room for n more in s. The gentler growth of append would copy
// a large slice five times over.
func doubled[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		return append(make([]T, 0, max(16, 2*(len(s)+n))), s...)
	}
	return s
}

func removeAt[T any](s []T, i int) []T {
	last := len(s) - 1
	s[i] = s[last]
	clear(s[last:])
	return s[:last]
}
