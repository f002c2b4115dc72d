//go:build linux

package face

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/internal/heap"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Never is later than any Instant.
const Never = Instant(math.MaxInt64)

// ViaTap is the face of a frame that belongs to the namespace's own network stack.
const ViaTap wire.Face = -1

// Frame is a received frame that is still crossing its link.
type Frame struct {
	Bytes []byte
	Due   Instant
	Face  wire.Face
}

// Line is the delay line of all a node's links: it holds frames until they are due.
type Line struct {
	frames    heap.Heap[Instant, Frame]
	buffers   *Buffers
	overflows uint64
}

const (
	maxHeldBytes = 1 << 30
	// A stamp further ahead than this was not written by the link's eBPF program.
	maxHold = Instant(24 * time.Hour)
)

// NewLine returns a line whose frames lie in these buffers.
func NewLine(buffers *Buffers) *Line { return &Line{buffers: buffers} }

// Release gives back the buffer of a frame that Pop returned.
func (l *Line) Release(f Frame) { l.buffers.release(f.Bytes) }

// Len returns the number of frames held.
func (l *Line) Len() int { return l.frames.Len() }

// Overflows returns how many frames the line had no room for.
func (l *Line) Overflows() uint64 { return l.overflows }

// Next returns when the first frame is due.
func (l *Line) Next() Instant { return l.frames.FirstKey(Never) }

// NextIsViaTap reports whether there is a first frame, and it is not the node's own.
func (l *Line) NextIsViaTap() bool { return l.frames.Len() > 0 && l.frames.First().Face == ViaTap }

// Hold adds a frame.
func (l *Line) Hold(f Frame) {
	if l.frames.Len()*l.buffers.size >= maxHeldBytes {
		l.overflows++
		l.Release(f)
		return
	}
	if f.Due > originAt+maxHold {
		if now := Now(); f.Due > now+maxHold {
			f.Due = now
		}
	}
	l.frames.Push(f.Due, f)
}

// Pop removes the frame that is due first.
func (l *Line) Pop() Frame { return l.frames.Remove(0) }
