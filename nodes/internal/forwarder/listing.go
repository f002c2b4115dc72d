package forwarder

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Cursor says where a listing of the tables goes on. Its zero value is the start.
type Cursor struct{ PIT, Store int }

// Query asks for a part of a node's tables.
type Query struct {
	Prefix string
	From   Cursor
	// CountPending and CountStored ask for the number of a table's entries alone.
	CountPending, CountStored bool
}

// Listing is a part of a node's tables. Only the first has its applications, its FIB and its strategies.
type Listing struct {
	Applications []wire.Face      `json:",omitempty"`
	Routes       []ListedRoute    `json:",omitempty"`
	Strategies   []PrefixStrategy `json:",omitempty"`
	Pending      []ListedInterest `json:",omitempty"`
	Stored       []ListedData     `json:",omitempty"`
	// PendingCount and StoredCount are the entries of this part, listed or not.
	PendingCount, StoredCount int
	Next                      *Cursor // nil after the last part
}

// ListedRoute is an entry of the FIB.
type ListedRoute struct {
	Prefix, Strategy string
	Serves           bool
	Hops             []Hop // the best first
}

// ListedInterest is an entry of the PIT.
type ListedInterest struct {
	Name    string
	In, Out []wire.Face
	Left    time.Duration // of its life
}

// ListedData is a chunk in the store.
type ListedData struct {
	Name  string
	Frame int
}

// One part looks at so many entries, and lists so many. That takes a node about 0.1 ms.
const (
	scannedAtOnce = 2048
	listedAtOnce  = 32
)

// List returns a part of the tables. They go on changing between the parts, so an entry that comes or goes meanwhile may be missed.
func (f *Forwarder) List(now time.Duration, q Query) *Listing {
	l, prefix := &Listing{}, f.codec.SpelledName(q.Prefix)
	if q.From == (Cursor{}) {
		f.listSettings(l, prefix)
	}
	next := q.From
	for scanned := 0; scanned < scannedAtOnce && len(l.Pending)+len(l.Stored) < listedAtOnce; scanned++ {
		switch {
		case next.PIT < len(f.pit.entries):
			f.listPending(now, l, f.pit.entries[next.PIT], prefix, q.CountPending)
			next.PIT++
		case f.store != nil && next.Store < f.store.Slots():
			f.listStored(now, l, next.Store, prefix, q.CountStored)
			next.Store++
		default:
			return l
		}
	}
	l.Next = &next
	return l
}

func (f *Forwarder) listPending(now time.Duration, l *Listing, e *pitEntry, prefix wire.Name, onlyCount bool) {
	if len(e.asked) == 0 || !bytes.HasPrefix(e.name(), prefix) || e.end() <= now {
		return
	}
	l.PendingCount++
	if onlyCount {
		return
	}
	row := ListedInterest{Name: f.codec.Text(e.name()), Left: e.end() - now}
	for _, w := range e.waiters {
		if w.until > now && !slices.Contains(row.In, w.face) {
			row.In = append(row.In, w.face)
		}
	}
	for _, out := range e.outs {
		row.Out = append(row.Out, out.hop.face)
	}
	l.Pending = append(l.Pending, row)
}

func (f *Forwarder) listStored(now time.Duration, l *Listing, slot int, prefix wire.Name, onlyCount bool) {
	name, frame, held := f.store.At(now, slot)
	if !held || !bytes.HasPrefix(name, prefix) {
		return
	}
	l.StoredCount++
	if !onlyCount {
		l.Stored = append(l.Stored, ListedData{Name: f.codec.Text(name), Frame: frame})
	}
}

// listSettings takes the FIB's entries and the strategies that lie under a prefix, or cover it.
func (f *Forwarder) listSettings(l *Listing, prefix wire.Name) {
	concerns := func(other wire.Name) bool { return bytes.HasPrefix(other, prefix) || bytes.HasPrefix(prefix, other) }
	entries := slices.Clone(f.fib.entries)
	if f.ndn != nil {
		l.Applications = slices.Sorted(maps.Keys(f.ndn.applications))
		for _, registered := range f.registeredPrefixes() {
			entries = append(entries, f.registeredEntry(registered, f.fib.strategyOf(registered)))
		}
	}
	for _, e := range entries {
		if concerns(e.prefix) {
			l.Routes = append(l.Routes, f.listRoute(e))
		}
	}
	for _, s := range f.fib.strategies {
		if concerns(s.prefix) {
			l.Strategies = append(l.Strategies, PrefixStrategy{Prefix: f.codec.Text(s.prefix), Kind: s.kind})
		}
	}
}

func (f *Forwarder) listRoute(e *fibEntry) ListedRoute {
	route := ListedRoute{Prefix: f.codec.Text(e.prefix), Strategy: e.strategy.kind, Serves: e.serves}
	hops := e.hops
	if e.registered != nil {
		hops = slices.Concat(e.registered.applications, hops)
	}
	for _, hop := range hops {
		route.Hops = append(route.Hops, Hop{Face: hop.face, Weight: hop.weight})
	}
	return route
}
