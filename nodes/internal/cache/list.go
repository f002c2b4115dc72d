package cache

// at returns a slot's element of a table, which it lengthens as needed.
func at[T any](table *[]T, i slot) *T {
	for int(i) >= len(*table) {
		var zero T
		*table = append(*table, zero)
	}
	return &(*table)[i]
}

// end comes before the first slot of a list, and after its last.
const end slot = -1

// list is a doubly linked list of slots. It stores each as one more, so that its zero value is empty.
type list struct{ links []link }

type link struct{ prev, next slot }

func (l *list) next(i slot) slot { return at(&l.links, i+1).next - 1 }
func (l *list) prev(i slot) slot { return at(&l.links, i+1).prev - 1 }
func (l *list) front() slot      { return l.next(end) }
func (l *list) back() slot       { return l.prev(end) }

func (l *list) insertAfter(before, i slot) {
	after := l.next(before) + 1
	*at(&l.links, i+1) = link{prev: before + 1, next: after}
	l.links[before+1].next, l.links[after].prev = i+1, i+1
}

func (l *list) remove(i slot) {
	own := l.links[i+1]
	l.links[own.prev].next, l.links[own.next].prev = own.next, own.prev
}
