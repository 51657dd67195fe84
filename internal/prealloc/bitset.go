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
