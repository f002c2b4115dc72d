package extend

import (
	"time"

	"github.com/ccnemu/ccnemu/internal/registry"
)

// RegisterPolicy makes name a cache's policy. create is called for each such cache, and again when its node restarts.
func RegisterPolicy[P any](name string, defaults P, create func(P, Cache) Policy) {
	must(registry.Add(registry.Policy, name, defaults, create))
}

// Policy decides what one cache holds. The node keeps the chunks themselves, each in a Slot.
type Policy interface {
	// Admit is asked about a chunk that the cache lacks. If full, taking it needs an eviction.
	Admit(c Chunk, full bool) bool
	// Victim returns the slot to evict, among those in use. There is at least one.
	Victim() Slot
	OnInsert(Slot, Chunk)
	OnHit(s Slot, now time.Duration)
	// OnRemove follows Victim, and tells of a chunk that has expired.
	OnRemove(Slot)
}

// Slot is a place in a cache. Slots count from 0 and are reused, so they can index a slice.
type Slot int

// Chunk is a Data that passes a cache.
type Chunk struct {
	Now   time.Duration
	Name  Name
	Frame Bytes // what it counts for in a cache that is sized in bytes
	Hops  int   // links that it has crossed since the node that answered
	// Header is nil for a Policy, which is asked after the Data has gone on.
	Header Header
}
