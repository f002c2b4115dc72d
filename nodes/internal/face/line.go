//go:build linux

package face

import (
	"math"
	"time"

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

	order uint64
}

// Line is the delay line of all a node's links: it holds frames until they are due.
type Line struct {
	frames     []Frame // a heap, spelt out because every frame passes through it
	spare      [][]byte
	slab       []byte
	bufferSize int
	arrived    uint64
	overflows  uint64
}

const (
	maxHeldBytes = 1 << 30
	// A stamp further ahead than this was not written by the link's eBPF program.
	maxHold = Instant(24 * time.Hour)
)

// NewLine returns a line for links of this MTU.
func NewLine(mtu int) *Line { return &Line{bufferSize: wire.EthernetHeader + mtu + trailerSize} }

func (l *Line) buffer() []byte {
	if n := len(l.spare); n > 0 {
		b := l.spare[n-1]
		l.spare = l.spare[:n-1]
		return b
	}
	if len(l.slab) == 0 {
		l.slab = make([]byte, batch*l.bufferSize)
	}
	b := l.slab[:l.bufferSize:l.bufferSize]
	l.slab = l.slab[l.bufferSize:]
	return b
}

// Release gives back the buffer of a frame that Pop returned.
func (l *Line) Release(f Frame) { l.spare = append(l.spare, f.Bytes[:l.bufferSize]) }

// Len returns the number of frames held.
func (l *Line) Len() int { return len(l.frames) }

// Overflows returns how many frames the line had no room for.
func (l *Line) Overflows() uint64 { return l.overflows }

// Next returns when the first frame is due.
func (l *Line) Next() Instant {
	if len(l.frames) == 0 {
		return Never
	}
	return l.frames[0].Due
}

func (f *Frame) before(o *Frame) bool { return f.Due < o.Due || f.Due == o.Due && f.order < o.order }

func (l *Line) hold(f Frame) {
	if len(l.frames)*l.bufferSize >= maxHeldBytes {
		l.overflows++
		l.Release(f)
		return
	}
	if f.Due > originAt+maxHold {
		if now := Now(); f.Due > now+maxHold {
			f.Due = now
		}
	}
	l.arrived++
	f.order = l.arrived
	i := len(l.frames)
	l.frames = append(l.frames, f)
	for ; i > 0 && f.before(&l.frames[(i-1)/2]); i = (i - 1) / 2 {
		l.frames[i] = l.frames[(i-1)/2]
	}
	l.frames[i] = f
}

// Pop removes the frame that is due first.
func (l *Line) Pop() Frame {
	n := len(l.frames) - 1
	first, last := l.frames[0], l.frames[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && l.frames[child+1].before(&l.frames[child]) {
			child++
		}
		if !l.frames[child].before(&last) {
			break
		}
		l.frames[i], i = l.frames[child], child
	}
	l.frames[i] = last
	l.frames = l.frames[:n]
	return first
}
