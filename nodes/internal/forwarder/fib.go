package forwarder

import (
	"bytes"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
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

// fib has an entry for each catalog, in the same order, and then one for each file.
type fib struct {
	codec   wire.Codec
	entries []*fibEntry
	// registered has the entries that applications' prefixes have needed here, by prefix.
	registered map[string]*fibEntry
	strategies []*strategy // the longest prefix first
	index      hashindex.Index
	depths     []int // segments in the prefixes, most first
	splits     bool  // some entry has had several next hops
}

// A source is a catalog or a file.
type source interface {
	DataFrame(wire.Name) int
	AppendMessage(b []byte, name wire.Name, clock wire.Clock, now time.Duration) ([]byte, bool)
	AppendDiscovered(b []byte, name wire.Name, now time.Duration) ([]byte, bool)
}

// FileRoute says where the Interests for a file go.
type FileRoute struct {
	File producer.FileConfig
	Route
}

type fibEntry struct {
	prefix     wire.Name
	source     source            // nil for a registered prefix
	catalog    *producer.Catalog // nil unless the source is one
	registered *registeredRoute  // nil unless applications have registered the prefix
	number     int
	serves     bool
	hops       []*nextHop // in use
	known      []*nextHop // ever in use, with their counts

	strategy *strategy
	// The instance of a registered one, once it has been needed.
	chooser extend.Strategy
	sender  *sender
	view    *host.View
}

type nextHop struct {
	face    wire.Face
	weight  float64
	chooser extend.Strategy // the registered strategy that has chosen it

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

func newFIB(codec wire.Codec, catalogs []*producer.Catalog, strategies []*strategy) fib {
	t := fib{codec: codec, strategies: strategies}
	for _, c := range catalogs {
		t.add(c.Prefix(), c).catalog = c
	}
	return t
}

func (t *fib) add(prefix wire.Name, s source) *fibEntry {
	number := len(t.entries)
	t.entries = append(t.entries, &fibEntry{prefix: prefix, source: s, number: number, strategy: t.strategyOf(prefix)})
	t.index.Add(prefix.Hash(), hashindex.Slot(number))
	depth := len(t.codec.SegmentEnds(prefix, make([]int, 0, wire.MaxPrefixSegments)))
	if !slices.Contains(t.depths, depth) {
		t.depths = append(t.depths, depth)
		slices.SortFunc(t.depths, func(a, b int) int { return b - a })
	}
	return t.entries[number]
}

func (t *fib) exact(prefix wire.Name) *fibEntry {
	if i, ok := t.index.Find(prefix.Hash(), func(i hashindex.Slot) bool { return bytes.Equal(t.entries[i].prefix, prefix) }); ok {
		return t.entries[i]
	}
	return nil
}

// lookup returns the entry with the longest prefix of name, by whole segments, or nil.
func (t *fib) lookup(name wire.Name) (longest *fibEntry) {
	const fewEnoughToScan = 4
	if len(t.entries) > fewEnoughToScan {
		return t.lookupByHash(name)
	}
	for _, e := range t.entries {
		if bytes.HasPrefix(name, e.prefix) && (longest == nil || len(e.prefix) > len(longest.prefix)) {
			longest = e
		}
	}
	return longest
}

func (t *fib) lookupByHash(name wire.Name) *fibEntry {
	var room [wire.MaxPrefixSegments + 1]int
	ends := t.codec.SegmentEnds(name, room[:1])
	for _, depth := range t.depths {
		if depth >= len(ends) {
			continue
		}
		if e := t.exact(name[:ends[depth]]); e != nil {
			return e
		}
	}
	return nil
}

func (t *fib) file(file *producer.File) *fibEntry {
	if e := t.exact(file.Prefix()); e != nil {
		return e
	}
	return t.add(file.Prefix(), file)
}

// Publish gives the forwarder a file with its content.
func (f *Forwarder) Publish(file *producer.File) { f.fib.file(file).source = file }

// SetRoutes replaces the routes, given one for each catalog, and those of some files.
func (f *Forwarder) SetRoutes(routes []Route, files ...FileRoute) {
	for i, r := range routes {
		e := f.fib.entries[i]
		e.set(r)
		f.fib.splits = f.fib.splits || len(e.known) > 1
	}
	for _, r := range files {
		f.fib.file(producer.NewFile(r.File, nil)).set(r.Route)
	}
}

func (e *fibEntry) set(r Route) {
	e.serves, e.hops = r.Serves, e.hops[:0]
	for _, h := range r.Hops {
		hop := e.hop(h.Face)
		hop.weight = h.Weight
		e.hops = append(e.hops, hop)
	}
}

// hop returns the next hop of a face, which it makes if that has never been in use.
func (e *fibEntry) hop(face wire.Face) *nextHop {
	for _, h := range e.known {
		if h.face == face {
			return h
		}
	}
	h := &nextHop{face: face, averagePending: 1}
	e.known = append(e.known, h)
	return h
}

// hopsBut returns the next hops for an Interest that must not leave by a face. That face may be among them.
func (e *fibEntry) hopsBut(barred wire.Face) []*nextHop {
	onlyBack := len(e.hops) == 1 && e.hops[0].face == barred
	if onlyBack && e.registered != nil {
		return e.registered.farther
	}
	return e.hops
}

// all yields every entry, in no order.
func (t *fib) all(yield func(*fibEntry) bool) {
	for _, e := range t.entries {
		if !yield(e) {
			return
		}
	}
	for _, e := range t.registered {
		if !yield(e) {
			return
		}
	}
}

func (t *fib) forgetStrategies() {
	for e := range t.all {
		e.forgetStrategy()
	}
}

func (e *fibEntry) forgetStrategy() {
	e.view.End()
	e.chooser, e.sender = nil, nil
	for _, h := range e.known {
		h.chooser = nil
	}
}
