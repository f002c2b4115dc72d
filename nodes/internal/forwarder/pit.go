package forwarder

import (
	"bytes"
	"cmp"
	"slices"
	"time"
	"unsafe"

	"github.com/ccnemu/ccnemu/internal/heap"
	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Bounds on what a flood of Interests can make a node remember.
const (
	maxPending     = 1 << 19
	maxWaiters     = 4096
	maxBufferBytes = 96 << 20 // of the entries' names, restrictions and records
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
	entries     []*pitEntry
	unused      []pitEntry // of the last slab
	free        []hashindex.Slot
	size        int // the scenario's limit, or zero
	bufferBytes int
	restricted  int // entries with a restriction
	hand        int
	nextSweep   time.Duration
	expired     uint64
	// timers holds the entries for which a sender awaits a timeout. With a size it holds all, since an expired one must make room at once.
	timers heap.Heap[time.Duration, hashindex.Slot]
}

func (t *pit) init(size int) {
	t.size = size
	t.timers.Moved = func(i hashindex.Slot, position int) { t.entries[i].timer = int32(position) }
}

// leg says which of an Interest's passages through the node a packet belongs to.
type leg struct {
	detour wire.Detour
	// Another program does not echo a detour, so its answer goes by the face that was asked.
	byFace bool
	face   wire.Face
}

func legOf(answer *wire.Packet, from wire.Face, fromProgram bool) leg {
	return leg{detour: answer.Header.Detour, byFace: fromProgram, face: from}
}

func (l leg) has(e *pitEntry) bool {
	return e.detour == l.detour || l.byFace && e.outRecord(l.face) != nil
}

func (t *pit) search(hash uint32, matches func(*pitEntry) bool) *pitEntry {
	i, ok := t.index.Find(hash, func(i hashindex.Slot) bool { return matches(t.entries[i]) })
	if !ok {
		return nil
	}
	return t.entries[i]
}

// find returns the live entry with a packet's name and restrictions, or nil. A Data has no restrictions.
func (t *pit) find(now time.Duration, p *wire.Packet, hash uint32, on leg) *pitEntry {
	e := t.search(hash, func(e *pitEntry) bool {
		return bytes.Equal(e.name(), p.Name) && bytes.Equal(e.keyRestriction(), p.KeyRestriction) && bytes.Equal(e.hashRestriction(), p.HashRestriction) && on.has(e)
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
func (t *pit) add(now time.Duration, p *request, hash uint32) *pitEntry {
	if t.index.Len() >= cmp.Or(t.size, maxPending) || t.bufferBytes >= maxBufferBytes || p.HashRestriction != nil && t.crowded(hash) {
		return nil
	}
	if t.nextSweep < now && t.index.Len() == 0 {
		t.nextSweep = now + sweepEvery
	}
	e := t.takeFree()
	e.asked = appendCounted(t, e.asked, p.Name...)
	e.nameEnd, e.keyEnd = uint16(len(p.Name)), uint16(len(p.Name)+len(p.KeyRestriction))
	if p.KeyRestriction != nil || p.HashRestriction != nil {
		e.asked = appendCounted(t, appendCounted(t, e.asked, p.KeyRestriction...), p.HashRestriction...)
	}
	e.waiters, e.outs = e.waiters[:0], e.outs[:0]
	e.hash, e.flow, e.route, e.detour, e.hopLimit = hash, p.Flow, p.route, p.leaving.Detour, 0
	if e.restricted() {
		t.restricted++
	}
	t.index.Add(hash, e.slot)
	return e
}

// takeFree makes new entries in slabs that double, so a small table stays small.
func (t *pit) takeFree() *pitEntry {
	const largestSlab = 1024
	if n := len(t.free); n > 0 {
		slot := t.free[n-1]
		t.free = t.free[:n-1]
		return t.entries[slot]
	}
	if len(t.unused) == 0 {
		t.unused = make([]pitEntry, min(len(t.entries)+1, largestSlab))
	}
	e := &t.unused[0]
	t.unused = t.unused[1:]
	e.slot, e.timer = hashindex.Slot(len(t.entries)), noTimer
	e.shrink()
	t.bufferBytes += e.bufferBytes()
	t.entries = append(t.entries, e)
	return e
}

func (t *pit) remove(now time.Duration, e *pitEntry, answered bool) {
	for i := range e.outs {
		out := &e.outs[i]
		out.giveUp()
		out.hop.tell(now, out.sentAt, answered)
	}
	if e.restricted() {
		t.restricted--
	}
	if e.timer != noTimer {
		t.moveTimer(e, never)
	}
	e.asked = e.asked[:0]
	if e.kept != nil {
		e.kept.raw = e.kept.raw[:0]
	}
	// Free entries thus never hold more than half of the room.
	if t.bufferBytes > maxBufferBytes/2 {
		t.bufferBytes -= e.bufferBytes()
		e.shrink()
		t.bufferBytes += e.bufferBytes()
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
	return min(t.nextSweep, t.timers.FirstKey(never))
}

func (t *pit) sweep(now time.Duration) {
	if now < t.nextSweep || t.index.Len() == 0 {
		return
	}
	t.nextSweep = now + sweepEvery
	for range min(len(t.entries), max(sweepLeast, len(t.entries)/sweepShare)) {
		t.hand = (t.hand + 1) % len(t.entries)
		if e := t.entries[t.hand]; len(e.asked) > 0 {
			t.expire(now, e)
		}
	}
}

func (t *pit) clear() {
	for i := range t.entries {
		if e := t.entries[i]; len(e.asked) > 0 {
			t.remove(0, e, false)
		}
	}
}

// wait reports whether the entry had room for the waiter. A new entry always has.
func (t *pit) wait(e *pitEntry, w waiter) bool {
	if old := e.waiter(w.face, w.flow); old != nil {
		old.until, old.detour = max(old.until, w.until), w.detour
		return true
	}
	if len(e.waiters) >= maxWaiters || len(e.waiters) > 0 && t.bufferBytes >= maxBufferBytes {
		return false
	}
	e.waiters = appendCounted(t, e.waiters, w)
	if t.size > 0 && e.timer == noTimer {
		t.setTimer(e)
	}
	return true
}

// appendCounted is append for a buffer that counts among the table's bytes.
func appendCounted[T waiter | outRecord | byte](t *pit, buffer []T, elements ...T) []T {
	grown := append(buffer, elements...) //nolint:gocritic // the old capacity is needed below
	t.bufferBytes += (cap(grown) - cap(buffer)) * int(unsafe.Sizeof(elements[0]))
	return grown
}

// keep gives an entry a copy of its latest Interest.
func (t *pit) keep(e *pitEntry, interest keptInterest) {
	if e.kept == nil {
		e.kept = &keptInterest{}
	}
	interest.raw = appendCounted(t, e.kept.raw[:0], interest.raw...)
	*e.kept = interest
}

// sentBy records an Interest of a strategy that picks one hop. The entry is then pending on that hop alone.
func (t *pit) sentBy(now time.Duration, e *pitEntry, hop *nextHop) {
	if len(e.outs) > 0 {
		last := &e.outs[0]
		last.hop.tell(now, last.sentAt, false)
		if last.hop != hop {
			last.giveUp()
			e.outs = e.outs[:0]
		}
	}
	t.alsoSentBy(now, e, hop, never)
}

// alsoSentBy records an Interest beside those that have left by other hops.
func (t *pit) alsoSentBy(now time.Duration, e *pitEntry, hop *nextHop, timeoutAt time.Duration) {
	out := e.outRecord(hop.face)
	if out == nil {
		e.outs = appendCounted(t, e.outs, outRecord{hop: hop})
		out = &e.outs[len(e.outs)-1]
	}
	if !out.awaited {
		hop.addPending(1)
	}
	out.sends++
	out.sentAt, out.timeoutAt, out.awaited = now, timeoutAt, true
}

// setTimer books an entry's next timeout, or in a bounded table its end if that comes first.
func (t *pit) setTimer(e *pitEntry) {
	at := never
	if out := e.firstToTimeOut(); out != nil {
		at = out.timeoutAt
	}
	if t.size > 0 {
		at = min(at, e.end())
	}
	t.moveTimer(e, at)
}

func (t *pit) moveTimer(e *pitEntry, at time.Duration) {
	switch {
	case e.timer == noTimer && at == never:
	case e.timer == noTimer:
		t.timers.Push(at, e.slot)
	case at == never:
		t.timers.Remove(int(e.timer))
		e.timer = noTimer
	default:
		t.timers.Rekey(int(e.timer), at)
	}
}
