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
