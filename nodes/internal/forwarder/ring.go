package forwarder

// ring is a queue that reuses its array.
type ring[T any] struct {
	items     []T
	head, len int
}

func (r *ring[T]) push(v T) {
	if r.len == len(r.items) {
		grown := make([]T, max(4, 2*r.len))
		copy(grown[copy(grown, r.items[r.head:]):], r.items[:r.head])
		r.items, r.head = grown, 0
	}
	r.items[(r.head+r.len)%len(r.items)] = v
	r.len++
}

func (r *ring[T]) pop() T {
	var zero T
	v := r.items[r.head]
	r.items[r.head] = zero
	r.head, r.len = (r.head+1)%len(r.items), r.len-1
	return v
}

func (r *ring[T]) first() *T { return &r.items[r.head] }
