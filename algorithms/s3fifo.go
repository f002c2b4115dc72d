package algorithms

import (
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// s3FIFO is the policy of Yang, Zhang, Qiu, Yue and Rashmi, "FIFO Queues are All You Need for Cache Eviction" (SOSP, 2023).
// A new chunk enters a small queue. At its end, a chunk with enough hits moves to the main queue, and any other
// leaves only its name in a ghost queue. A chunk whose name is there enters the main queue at once.
// At the end of that, a chunk goes round again for each hit that it has left.
//
// Departure: the ghost queue holds hashes of names.
type s3FIFO struct {
	s3FIFOParams
	slotQueues
	mainSize int64
	chunks   []s3Chunk // by slot
	ghosts   ghostQueue
	wasGhost bool // the chunk that is being inserted
}

type s3FIFOParams struct {
	Small   float64 `min:"0" max:"1"` // share of the cache
	Promote int     `min:"1" max:"3"` // hits that earn a place in the main queue
}

type s3Chunk struct {
	key  uint64
	hits int
}

const (
	smallQueue queueID = iota
	mainQueue
)

func init() {
	extend.RegisterPolicy("s3fifo", s3FIFOParams{Small: 0.1, Promote: 2}, newS3FIFO)
}

func newS3FIFO(p s3FIFOParams, c extend.Cache) extend.Policy {
	queues, size := newSlotQueues(c)
	mainSize := size - int64(p.Small*float64(size))
	return &s3FIFO{s3FIFOParams: p, slotQueues: queues, mainSize: mainSize, ghosts: ghostQueue{room: mainSize, places: map[uint64]int{}}}
}

// Admit looks the name up before the evictions for this chunk can push it out.
func (s *s3FIFO) Admit(c extend.Chunk, _ bool) bool {
	s.wasGhost = s.ghosts.take(c.Name.Key())
	return true
}

func (s *s3FIFO) OnInsert(slot extend.Slot, c extend.Chunk) {
	for int(slot) >= len(s.chunks) {
		s.chunks = append(s.chunks, s3Chunk{})
	}
	s.chunks[slot] = s3Chunk{key: c.Name.Key()}
	if s.wasGhost {
		s.insert(slot, c, mainQueue)
	} else {
		s.insert(slot, c, smallQueue)
	}
}

func (s *s3FIFO) OnHit(slot extend.Slot, _ time.Duration) {
	const mostHits = 3
	s.chunks[slot].hits = min(s.chunks[slot].hits+1, mostHits)
}

func (s *s3FIFO) Victim() extend.Slot {
	if s.size(mainQueue) <= s.mainSize {
		for s.size(smallQueue) > 0 {
			slot := s.oldest(smallQueue)
			chunk := &s.chunks[slot]
			if chunk.hits < s.Promote {
				s.ghosts.add(chunk.key, s.slots[slot].size)
				return slot
			}
			chunk.hits = 0
			s.move(slot, mainQueue)
		}
	}
	for {
		slot := s.oldest(mainQueue)
		if s.chunks[slot].hits == 0 {
			return slot
		}
		s.chunks[slot].hits--
		s.move(slot, mainQueue)
	}
}

func (s *s3FIFO) OnRemove(slot extend.Slot) { s.remove(slot) }

// ghostQueue remembers the names of as many evicted chunks as the main queue could hold.
type ghostQueue struct {
	room, size int64
	ghosts     []ghost        // the oldest first; one that has been taken has no size
	first      int            // of those still in the queue
	places     map[uint64]int // into ghosts, by key
}

type ghost struct {
	key  uint64
	size int64
}

// take removes a name, and reports whether it was there.
func (q *ghostQueue) take(key uint64) bool {
	place, found := q.places[key]
	if found {
		q.size -= q.ghosts[place].size
		q.ghosts[place].size = 0
		delete(q.places, key)
	}
	return found
}

func (q *ghostQueue) add(key uint64, size int64) {
	q.take(key)
	if len(q.ghosts) > 2*len(q.places) {
		q.closeGaps()
	}
	q.places[key] = len(q.ghosts)
	q.ghosts = append(q.ghosts, ghost{key, size})
	q.size += size
	for ; q.size > q.room; q.first++ {
		if oldest := q.ghosts[q.first]; oldest.size > 0 {
			q.take(oldest.key)
		}
	}
}

func (q *ghostQueue) closeGaps() {
	kept := q.ghosts[:0]
	for _, g := range q.ghosts[q.first:] {
		if g.size > 0 {
			q.places[g.key] = len(kept)
			kept = append(kept, g)
		}
	}
	q.ghosts, q.first = kept, 0
}
