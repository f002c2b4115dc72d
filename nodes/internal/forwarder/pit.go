package forwarder

import (
	"bytes"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Bounds on what a flood of Interests can make a node remember.
const (
	maxPending = 1 << 19
	maxWaiters = 4096
)

// An entry is checked for expiry whenever it is found, so lifetimes are exact.
// The sweep only reclaims the entries that nothing looks up again.
const (
	sweepEvery = 50 * time.Millisecond
	sweepShare = 8 // sweeps in which the whole table is visited
	sweepLeast = 256
)

type pit struct {
	index     hashindex.Index
	entries   []pitEntry
	free      []hashindex.Slot
	hand      int
	nextSweep time.Duration
	expired   uint64
}

// A pitEntry keeps its buffers when it is freed. A pointer to one is valid until the next add.
type pitEntry struct {
	name     wire.Name // empty if the entry is free
	waiters  []waiter
	hop      *nextHop // by which the Interest last left
	hash     uint32
	slot     hashindex.Slot
	flow     wire.Flow // under which it left
	hopLimit uint8
}

type waiter struct {
	face  wire.Face
	flow  wire.Flow
	until time.Duration
}

func (t *pit) find(name wire.Name, hash uint32) *pitEntry {
	i, ok := t.index.Find(hash, func(i hashindex.Slot) bool { return bytes.Equal(t.entries[i].name, name) })
	if !ok {
		return nil
	}
	return &t.entries[i]
}

// add returns nil if the table is full.
func (t *pit) add(now time.Duration, name wire.Name, hash uint32, flow wire.Flow) *pitEntry {
	if t.index.Len() >= maxPending {
		return nil
	}
	if t.nextSweep < now && t.index.Len() == 0 {
		t.nextSweep = now + sweepEvery
	}
	i := hashindex.Slot(len(t.entries))
	if n := len(t.free); n > 0 {
		i, t.free = t.free[n-1], t.free[:n-1]
	} else {
		t.entries = append(t.entries, pitEntry{})
	}
	e := &t.entries[i]
	*e = pitEntry{name: append(e.name, name...), waiters: e.waiters[:0], hash: hash, slot: i, flow: flow}
	t.index.Add(hash, i)
	return e
}

func (t *pit) remove(e *pitEntry) {
	e.hop.addPending(-1)
	e.name = e.name[:0]
	t.index.Remove(e.hash, e.slot)
	t.free = append(t.free, e.slot)
}

// expire drops the waiters whose time is up, and reports whether that removed the entry.
func (t *pit) expire(now time.Duration, e *pitEntry) bool {
	e.waiters = slices.DeleteFunc(e.waiters, func(w waiter) bool { return w.until <= now })
	if len(e.waiters) > 0 {
		return false
	}
	t.expired++
	t.remove(e)
	return true
}

func (t *pit) deadline() time.Duration {
	if t.index.Len() == 0 {
		return never
	}
	return t.nextSweep
}

func (t *pit) sweep(now time.Duration) {
	if now < t.deadline() {
		return
	}
	t.nextSweep = now + sweepEvery
	for range min(len(t.entries), max(sweepLeast, len(t.entries)/sweepShare)) {
		t.hand = (t.hand + 1) % len(t.entries)
		if e := &t.entries[t.hand]; len(e.name) > 0 {
			t.expire(now, e)
		}
	}
}

func (t *pit) clear() {
	for i := range t.entries {
		if e := &t.entries[i]; len(e.name) > 0 {
			t.remove(e)
		}
	}
}

func (e *pitEntry) waiter(face wire.Face, flow wire.Flow) *waiter {
	for i := range e.waiters {
		if w := &e.waiters[i]; w.face == face && w.flow == flow {
			return w
		}
	}
	return nil
}

func (e *pitEntry) wait(face wire.Face, flow wire.Flow, until time.Duration) {
	if w := e.waiter(face, flow); w != nil {
		w.until = max(w.until, until)
		return
	}
	e.waiters = append(e.waiters, waiter{face, flow, until})
}

// sentBy counts the entry as pending on one next hop: the last that it used.
func (e *pitEntry) sentBy(hop *nextHop, hopLimit uint8) {
	e.hopLimit = max(e.hopLimit, hopLimit)
	if e.hop == hop {
		return
	}
	if e.hop != nil {
		e.hop.addPending(-1)
	}
	e.hop = hop
	hop.addPending(1)
}
