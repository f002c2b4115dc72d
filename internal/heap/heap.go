// Package heap is a typed priority queue.
package heap

// Heap holds items with the first of them on top. Set Before to use it.
type Heap[T any] struct {
	Before func(a, b T) bool
	// Moved, if not nil, is told an item's new position, which Fix and Remove take.
	Moved func(item T, position int)

	items []T
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// First returns the item at position 0.
func (h *Heap[T]) First() T { return h.items[0] }

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	h.Fix(len(h.items) - 1)
}

// Remove takes out the item at a position, and returns it.
func (h *Heap[T]) Remove(position int) T {
	var zero T
	last, item := len(h.items)-1, h.items[position]
	h.items[position], h.items[last] = h.items[last], zero
	if h.items = h.items[:last]; position < last {
		h.Fix(position)
	}
	return item
}

// Fix restores the order after the item at a position has changed.
func (h *Heap[T]) Fix(hole int) {
	item := h.items[hole]
	for ; hole > 0 && h.Before(item, h.items[(hole-1)/2]); hole = (hole - 1) / 2 {
		h.place(h.items[(hole-1)/2], hole)
	}
	for child := 2*hole + 1; child < len(h.items); hole, child = child, 2*child+1 {
		if child+1 < len(h.items) && h.Before(h.items[child+1], h.items[child]) {
			child++
		}
		if !h.Before(h.items[child], item) {
			break
		}
		h.place(h.items[child], hole)
	}
	h.place(item, hole)
}

func (h *Heap[T]) place(item T, position int) {
	if h.items[position] = item; h.Moved != nil {
		h.Moved(item, position)
	}
}
