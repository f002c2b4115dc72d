package algorithms

import (
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// slru is the segmented LRU of Karedla, Love and Wherry, "Caching Strategies to Improve Disk System Performance"
// (IEEE Computer, 1994). A new chunk is on probation, and a hit makes it protected. When the protected segment
// is over its share, its least recently used chunk goes back on probation. Evictions come from probation.
//
// It has no departures. The probationary segment takes whatever room the other leaves.
type slru struct {
	slotQueues
	mostProtected int64
}

type slruParams struct {
	Protected float64 `min:"0" max:"1"` // share of the cache
}

const (
	probationary queueID = iota
	protected
)

func init() {
	extend.RegisterPolicy("slru", slruParams{Protected: 0.5}, newSLRU)
}

func newSLRU(p slruParams, c extend.Cache) extend.Policy {
	queues, size := newSlotQueues(c)
	return &slru{slotQueues: queues, mostProtected: int64(p.Protected * float64(size))}
}

func (*slru) Admit(extend.Chunk, bool) bool { return true }

func (s *slru) OnInsert(slot extend.Slot, c extend.Chunk) { s.insert(slot, c, probationary) }

func (s *slru) OnHit(slot extend.Slot, _ time.Duration) {
	s.move(slot, protected)
	for s.size(protected) > s.mostProtected {
		s.move(s.oldest(protected), probationary)
	}
}

func (s *slru) Victim() extend.Slot {
	if s.size(probationary) == 0 {
		return s.oldest(protected)
	}
	return s.oldest(probationary)
}

func (s *slru) OnRemove(slot extend.Slot) { s.remove(slot) }
