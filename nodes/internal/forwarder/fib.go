package forwarder

import (
	"bytes"
	"slices"

	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Route says where the Interests for one catalog go.
type Route struct {
	Serves bool // the node is a repository of the catalog
	Hops   []Hop
}

// Hop is a next hop of a Route. The best comes first.
type Hop struct {
	Face   wire.Face
	Weight float64
}

const maxPrefixSegments = 32

// fib has an entry for each catalog, in the same order.
type fib struct {
	entries []fibEntry
	index   hashindex.Index
	depths  []int // segments in the prefixes, most first
	splits  bool  // some entry has had several next hops
}

type fibEntry struct {
	catalog *producer.Catalog
	number  int
	serves  bool
	hops    []*nextHop // in use
	known   []*nextHop // ever in use, with their counts
}

type nextHop struct {
	face   wire.Face
	weight float64

	pending        int
	averagePending float64
	sent, measured uint64
}

// addPending is FIB_PI_Incr or FIB_PI_Decr, and FIB_Weight_Update, of the thesis's Algorithm 2.
func (h *nextHop) addPending(n int) {
	const newSample = 0.1
	h.pending += n
	h.averagePending += newSample * (float64(h.pending) - h.averagePending)
}

func newFIB(catalogs []*producer.Catalog) fib {
	t := fib{entries: make([]fibEntry, len(catalogs))}
	for i, c := range catalogs {
		t.entries[i] = fibEntry{catalog: c, number: i}
		t.index.Add(c.Prefix().Hash(), hashindex.Slot(i))
		t.depths = append(t.depths, len(c.Prefix().SegmentEnds(make([]int, 0, maxPrefixSegments))))
	}
	slices.Sort(t.depths)
	t.depths = slices.Compact(t.depths)
	slices.Reverse(t.depths)
	return t
}

// lookup returns the entry with the longest prefix of name, by whole segments, or nil.
func (t *fib) lookup(name wire.Name) *fibEntry {
	var room [maxPrefixSegments + 1]int
	ends := name.SegmentEnds(room[:1])
	for _, depth := range t.depths {
		if depth >= len(ends) {
			continue
		}
		prefix := name[:ends[depth]]
		if i, ok := t.index.Find(prefix.Hash(), func(i hashindex.Slot) bool { return bytes.Equal(t.entries[i].catalog.Prefix(), prefix) }); ok {
			return &t.entries[i]
		}
	}
	return nil
}

// SetRoutes replaces the routes, given one for each catalog.
func (f *Forwarder) SetRoutes(routes []Route) {
	for i, r := range routes {
		e := &f.fib.entries[i]
		e.serves, e.hops = r.Serves, e.hops[:0]
		for _, h := range r.Hops {
			k := slices.IndexFunc(e.known, func(n *nextHop) bool { return n.face == h.Face })
			if k < 0 {
				k, e.known = len(e.known), append(e.known, &nextHop{face: h.Face, averagePending: 1})
			}
			f.fib.splits = f.fib.splits || len(e.known) > 1
			e.known[k].weight = h.Weight
			e.hops = append(e.hops, e.known[k])
		}
	}
}
