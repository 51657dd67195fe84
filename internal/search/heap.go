package search

// heap is a binary min-heap. Unlike container/heap it does not box its items,
// which would allocate on every push.
type heap[T any] struct {
	items []T
	less  func(a, b T) bool
}

func (h *heap[T]) push(item T) {
	h.items = append(h.items, item)
	i := len(h.items) - 1
	for i > 0 && h.less(item, h.items[(i-1)/2]) {
		h.items[i] = h.items[(i-1)/2]
		i = (i - 1) / 2
	}
	h.items[i] = item
}

func (h *heap[T]) pop() T {
	n := len(h.items) - 1
	top, last := h.items[0], h.items[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.less(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.less(h.items[child], last) {
			break
		}
		h.items[i] = h.items[child]
		i = child
	}
	h.items[i] = last
	h.items = h.items[:n]
	return top
}

// Queue is a binary min-heap on a numeric key. Searches and the preallocation spend
// much of their time in it, so it does without heap's calls to less.
type Queue[K int64 | float64, V any] []Keyed[K, V]

// Keyed is an entry of a Queue.
type Keyed[K int64 | float64, V any] struct {
	Key   K
	Value V
}

// Order makes a heap of entries that were appended in any order.
func (h Queue[K, V]) Order() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i, h[i])
	}
}

// Push adds an entry.
func (h *Queue[K, V]) Push(key K, value V) {
	*h = append(*h, Keyed[K, V]{})
	s, i := *h, len(*h)-1
	for ; i > 0 && key < s[(i-1)/2].Key; i = (i - 1) / 2 {
		s[i] = s[(i-1)/2]
	}
	s[i] = Keyed[K, V]{key, value}
}

// Pop removes an entry with the least key. The queue must not be empty.
func (h *Queue[K, V]) Pop() (K, V) {
	s := *h
	top, last := s[0], len(s)-1
	*h = s[:last]
	if last > 0 {
		s[:last].sink(0, s[last])
	}
	return top.Key, top.Value
}

func (h Queue[K, V]) sink(i int, entry Keyed[K, V]) {
	for child := 2*i + 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].Key < h[child].Key {
			child++
		}
		if h[child].Key >= entry.Key {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = entry
}
