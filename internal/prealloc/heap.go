package prealloc

// minHeap is a binary heap. The solve spends much of its time here, so it does
// without the interface calls and boxing of container/heap.
type minHeap[T any] []keyed[T]

type keyed[T any] struct {
	key   float64
	value T
}

// order makes a heap of entries that were appended in any order.
func (h minHeap[T]) order() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i, h[i])
	}
}

func (h *minHeap[T]) push(key float64, value T) {
	*h = append(*h, keyed[T]{})
	s, i := *h, len(*h)-1
	for ; i > 0 && key < s[(i-1)/2].key; i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = keyed[T]{key, value}
}

func (h *minHeap[T]) pop() (float64, T) {
	s := *h
	top, last := s[0], len(s)-1
	if *h = s[:last]; last > 0 {
		s[:last].sink(0, s[last])
	}
	return top.key, top.value
}

func (h minHeap[T]) sink(i int, entry keyed[T]) {
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].key < h[child].key {
			child++
		}
		if h[child].key >= entry.key {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = entry
}
