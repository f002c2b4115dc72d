package cache

// An arena carves buffers out of slabs and reuses them by size, so that a full
// store allocates nothing and a filling one seldom does.
type arena struct {
	slab  []byte
	total int
	spare map[int][][]byte // by capacity
}

const (
	granule = 16
	maxSlab = 1 << 20
)

func (a *arena) copyOf(b []byte) []byte {
	size := (len(b) + granule - 1) / granule * granule
	if spare := a.spare[size]; len(spare) > 0 {
		a.spare[size] = spare[:len(spare)-1]
		return append(spare[len(spare)-1][:0], b...)
	}
	if len(a.slab) < size {
		// Slabs double, so a small store stays small.
		a.slab = make([]byte, max(1, min(a.total, maxSlab)/size)*size)
		a.total += len(a.slab)
	}
	buffer := a.slab[:0:size]
	a.slab = a.slab[size:]
	return append(buffer, b...)
}

func (a *arena) release(b []byte) {
	if a.spare == nil {
		a.spare = map[int][][]byte{}
	}
	a.spare[cap(b)] = append(a.spare[cap(b)], b)
}
