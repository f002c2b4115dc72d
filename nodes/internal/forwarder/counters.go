package forwarder

import (
	"slices"

	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Requests counts what became of the Interests that a node could not answer as a repository.
type Requests struct {
	Hits       uint64 // answered from the store
	Aggregated uint64 // held behind a pending Interest
	Misses     uint64
}

// Total returns the number of Interests.
func (r Requests) Total() uint64 { return r.Hits + r.Aggregated + r.Misses }

// Since returns the requests after an earlier count, or all if they have been reset since.
func (r Requests) Since(o Requests) Requests {
	if r.Hits < o.Hits || r.Aggregated < o.Aggregated || r.Misses < o.Misses {
		return r
	}
	return Requests{r.Hits - o.Hits, r.Aggregated - o.Aggregated, r.Misses - o.Misses}
}

// Counters is what a forwarder has done since it was made.
type Counters struct {
	Requests          // of measured flows
	Seen     Requests // of all
	Produced uint64   // Data made as a repository, for measured flows; or by its applications

	Returned    uint64 // Interests sent back
	HopLimited  uint64
	Expired     uint64 // PIT entries that were never answered
	Unsolicited uint64
	Malformed   uint64 // or with a wrong CRC32C
	Oversized   uint64 // for the MTU
	Unclassed   uint64 // measured Interests for which the table of classes had no room
	ShaperDrops uint64
	PITRefused  uint64 // measured Interests for which the PIT had no room
	Marked      uint64 // Data given a congestion mark after the warm-up
	Looped      uint64 `json:",omitempty"` // NDN Interests whose nonce had been seen before
	OutOfScope  uint64 `json:",omitempty"` // NDN packets under /localhost that came over a link

	Stored, Pending, Shaped int // now
}

// ClassRequests is Requests for one class of one catalog.
type ClassRequests struct {
	Catalog int
	Class   uint64
	Requests
}

// Split counts the Interests for a catalog that left by a face.
type Split struct {
	Catalog        int
	Face           wire.Face
	Sent, Measured uint64
}

type outcome int

const (
	hit outcome = iota
	aggregated
	miss
)

func (r *Requests) add(o outcome) {
	switch o {
	case hit:
		r.Hits++
	case aggregated:
		r.Aggregated++
	case miss:
		r.Misses++
	}
}

type classKey struct {
	catalog int
	class   uint64
}

// classCounters has a row for each class that was asked for.
type classCounters struct {
	rows  []ClassRequests
	index hashindex.Index
}

// maxClasses bounds what a flood over a huge catalog can make a node count.
const maxClasses = 1 << 21

// row returns nil if there is no room for a new one.
func (c *classCounters) row(key classKey) *ClassRequests {
	const odd = 0x9E3779B97F4A7C15
	hash := uint32((key.class*odd + uint64(key.catalog)) * odd >> 32)
	i, ok := c.index.Find(hash, func(i hashindex.Slot) bool { return c.rows[i].Class == key.class && c.rows[i].Catalog == key.catalog })
	if !ok {
		if len(c.rows) >= maxClasses {
			return nil
		}
		i = hashindex.Slot(len(c.rows))
		c.index.Add(hash, i)
		c.rows = append(c.rows, ClassRequests{Catalog: key.catalog, Class: key.class})
	}
	return &c.rows[i]
}

func (f *Forwarder) count(i *request, o outcome) {
	f.counters.Seen.add(o)
	if !i.measured {
		return
	}
	f.counters.add(o)
	if i.route != nil && i.route.registered != nil {
		i.route.registered.counts.add(o)
	}
	if f.store == nil || i.route == nil || i.route.catalog == nil {
		return
	}
	item, _, ok := i.route.catalog.Parse(i.Name)
	if !ok {
		return
	}
	if row := f.classes.row(classKey{i.route.number, i.route.catalog.Class(item)}); row != nil {
		row.add(o)
	} else {
		f.counters.Unclassed++
	}
}

// Counters returns the totals.
func (f *Forwarder) Counters() Counters {
	c := f.counters
	c.Expired, c.Pending = f.pit.expired, f.pit.index.Len()
	if f.store != nil {
		c.Stored = f.store.Len()
	}
	for i := range f.shapers {
		c.Shaped += f.shapers[i].queued
	}
	return c
}

// Classes returns the requests by class, if the node has a store.
func (f *Forwarder) Classes() []ClassRequests { return slices.Clone(f.classes.rows) }

// Splits returns the use of each next hop of the catalogs that have had several.
func (f *Forwarder) Splits() []Split {
	var splits []Split
	for _, e := range f.fib.entries {
		if len(e.known) < 2 || e.catalog == nil {
			continue
		}
		for _, h := range e.known {
			splits = append(splits, Split{Catalog: e.number, Face: h.face, Sent: h.sent, Measured: h.measured})
		}
	}
	return splits
}

// HasSeries reports whether Splits, ShaperQueues, a bounded PIT or an extension has anything to tell.
func (f *Forwarder) HasSeries() bool {
	return f.fib.splits || len(f.shapers) > 0 || f.pit.size > 0 && f.pit.index.Len() > 0 || f.host.HasSeries()
}

// ShaperQueues returns the Interests waiting on each face, or nothing without shaping.
func (f *Forwarder) ShaperQueues() []int {
	queues := make([]int, len(f.shapers))
	for i := range f.shapers {
		queues[i] = f.shapers[i].queued
	}
	return queues
}
