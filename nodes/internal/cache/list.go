package cache

// list is a doubly linked list of slots. Position 0 of links is its head, and
// slot i is at position i+1.
type list struct{ links []link }

type link struct{ prev, next slot }

func (l *list) front() slot { return l.links[0].next - 1 }

func (l *list) pushBack(i slot) {
	for i++; int(i) >= len(l.links); {
		l.links = append(l.links, link{})
	}
	last := l.links[0].prev
	l.links[i] = link{prev: last}
	l.links[last].next, l.links[0].prev = i, i
}

func (l *list) remove(i slot) {
	at := l.links[i+1]
	l.links[at.prev].next, l.links[at.next].prev = at.next, at.prev
}
