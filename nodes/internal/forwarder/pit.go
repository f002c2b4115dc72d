package forwarder

import (
	"bytes"
	"slices"
	"time"
	"unsafe"

	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Bounds on what a flood of Interests can make a node remember.
const (
	maxPending     = 1 << 19
	maxWaiters     = 4096
	maxBufferBytes = 64 << 20 // of the entries' names, restrictions and waiters
	maxSameHash    = 64       // entries that ask for one object under different names
)

// An entry is checked for expiry whenever it is found, so lifetimes are exact.
// The sweep only reclaims the entries that nothing looks up again.
const (
	sweepEvery = 50 * time.Millisecond
	sweepShare = 8 // sweeps in which the whole table is visited
	sweepLeast = 256
)

type pit struct {
	index       hashindex.Index
	entries     []pitEntry
	free        []hashindex.Slot
	bufferBytes int
	restricted  int // entries with a restriction
	hand        int
	nextSweep   time.Duration
	expired     uint64
}

// A pitEntry keeps its buffers when it is freed. A pointer to one is valid until the next add.
type pitEntry struct {
	asked           []byte // the name and the two restrictions; empty if the entry is free
	waiters         []waiter
	hop             *nextHop // by which the Interest last left
	sentAt          time.Duration
	hash            uint32
	slot            hashindex.Slot
	flow            wire.Flow // under which it left
	nameEnd, keyEnd uint16
	hopLimit        uint8
}

type waiter struct {
	face  wire.Face
	flow  wire.Flow
	until time.Duration
}

func (e *pitEntry) name() wire.Name         { return e.asked[:e.nameEnd] }
func (e *pitEntry) keyRestriction() []byte  { return e.asked[e.nameEnd:e.keyEnd] }
func (e *pitEntry) hashRestriction() []byte { return e.asked[e.keyEnd:] }
func (e *pitEntry) restricted() bool        { return len(e.asked) > int(e.nameEnd) }
func (e *pitEntry) bufferBytes() int {
	return cap(e.asked) + cap(e.waiters)*int(unsafe.Sizeof(waiter{}))
}

func (t *pit) search(hash uint32, matches func(*pitEntry) bool) *pitEntry {
	i, ok := t.index.Find(hash, func(i hashindex.Slot) bool { return matches(&t.entries[i]) })
	if !ok {
		return nil
	}
	return &t.entries[i]
}

// find returns the live entry with a packet's name and restrictions, or nil. A Data has no restrictions.
func (t *pit) find(now time.Duration, p *wire.Packet, hash uint32) *pitEntry {
	e := t.search(hash, func(e *pitEntry) bool {
		return bytes.Equal(e.name(), p.Name) && bytes.Equal(e.keyRestriction(), p.KeyRestriction) && bytes.Equal(e.hashRestriction(), p.HashRestriction)
	})
	if e != nil && t.expire(now, e) {
		return nil
	}
	return e
}

func (t *pit) crowded(hash uint32) bool {
	seen := 0
	return t.search(hash, func(*pitEntry) bool { seen++; return seen >= maxSameHash }) != nil
}

// add returns nil if the table is full.
func (t *pit) add(now time.Duration, p *wire.Packet, hash uint32) *pitEntry {
	if t.index.Len() >= maxPending || t.bufferBytes >= maxBufferBytes || p.HashRestriction != nil && t.crowded(hash) {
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
	before := e.bufferBytes()
	*e = pitEntry{
		asked: append(append(append(e.asked, p.Name...), p.KeyRestriction...), p.HashRestriction...), waiters: e.waiters[:0],
		nameEnd: uint16(len(p.Name)), keyEnd: uint16(len(p.Name) + len(p.KeyRestriction)), hash: hash, slot: i, flow: p.Flow,
	}
	if t.bufferBytes += e.bufferBytes() - before; e.restricted() {
		t.restricted++
	}
	t.index.Add(hash, i)
	return e
}

func (t *pit) remove(now time.Duration, e *pitEntry, answered bool) {
	e.hop.addPending(-1)
	if e.hop.tell(now, e.sentAt, answered); e.restricted() {
		t.restricted--
	}
	// Free entries thus never hold more than half of the room.
	if e.asked = e.asked[:0]; t.bufferBytes > maxBufferBytes/2 {
		t.bufferBytes -= e.bufferBytes()
		e.asked, e.waiters = nil, nil
	}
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
	t.remove(now, e, false)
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
		if e := &t.entries[t.hand]; len(e.asked) > 0 {
			t.expire(now, e)
		}
	}
}

func (t *pit) clear() {
	for i := range t.entries {
		if e := &t.entries[i]; len(e.asked) > 0 {
			t.remove(e.sentAt, e, false)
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

// wait reports whether the entry had room for the waiter. A new entry always has.
func (t *pit) wait(e *pitEntry, face wire.Face, flow wire.Flow, until time.Duration) bool {
	if w := e.waiter(face, flow); w != nil {
		w.until = max(w.until, until)
		return true
	}
	if len(e.waiters) >= maxWaiters || len(e.waiters) > 0 && t.bufferBytes >= maxBufferBytes {
		return false
	}
	before := e.bufferBytes()
	e.waiters = append(e.waiters, waiter{face, flow, until})
	t.bufferBytes += e.bufferBytes() - before
	return true
}

// sentBy counts the entry as pending on one next hop: the last that it used.
func (e *pitEntry) sentBy(now time.Duration, hop *nextHop, hopLimit uint8) {
	if e.hop != nil {
		e.hop.tell(now, e.sentAt, false)
	}
	if e.hopLimit, e.sentAt = max(e.hopLimit, hopLimit), now; e.hop == hop {
		return
	}
	if e.hop != nil {
		e.hop.addPending(-1)
	}
	e.hop = hop
	hop.addPending(1)
}
