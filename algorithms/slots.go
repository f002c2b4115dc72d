package algorithms

import "github.com/ccnemu/ccnemu/extend"

// slotQueues keeps each slot of a cache in one of two queues, and knows how much of the cache each takes.
type slotQueues struct {
	inBytes bool
	slots   []queuedSlot
	queues  [2]slotQueue
}

// queueID picks one of the two.
type queueID int

type slotQueue struct {
	oldest, newest extend.Slot
	size           int64 // in the unit of the cache's own size
}

type queuedSlot struct {
	older, newer extend.Slot
	queue        queueID
	size         int64
}

const noSlot extend.Slot = -1

// newSlotQueues also returns the cache's size.
func newSlotQueues(c extend.Cache) (slotQueues, int64) {
	empty := slotQueue{oldest: noSlot, newest: noSlot}
	return slotQueues{inBytes: c.Bytes > 0, queues: [2]slotQueue{empty, empty}}, c.Chunks + int64(c.Bytes)
}

func (q *slotQueues) size(id queueID) int64         { return q.queues[id].size }
func (q *slotQueues) oldest(id queueID) extend.Slot { return q.queues[id].oldest }

// sizeOf returns what a chunk takes of the cache.
func (q *slotQueues) sizeOf(c extend.Chunk) int64 {
	if q.inBytes {
		return int64(c.Frame)
	}
	return 1
}

func (q *slotQueues) insert(s extend.Slot, c extend.Chunk, to queueID) {
	for int(s) >= len(q.slots) {
		q.slots = append(q.slots, queuedSlot{})
	}
	q.slots[s].size = q.sizeOf(c)
	q.link(s, to)
}

// move makes a slot the newest of a queue, which may be its own.
func (q *slotQueues) move(s extend.Slot, to queueID) {
	q.remove(s)
	q.link(s, to)
}

func (q *slotQueues) link(s extend.Slot, to queueID) {
	slot, queue := &q.slots[s], &q.queues[to]
	slot.older, slot.newer, slot.queue = queue.newest, noSlot, to
	if queue.newest == noSlot {
		queue.oldest = s
	} else {
		q.slots[queue.newest].newer = s
	}
	queue.newest = s
	queue.size += slot.size
}

func (q *slotQueues) remove(s extend.Slot) {
	slot := &q.slots[s]
	queue := &q.queues[slot.queue]
	if slot.older == noSlot {
		queue.oldest = slot.newer
	} else {
		q.slots[slot.older].newer = slot.newer
	}
	if slot.newer == noSlot {
		queue.newest = slot.older
	} else {
		q.slots[slot.newer].older = slot.older
	}
	queue.size -= slot.size
}
