//go:build linux

package face

import (
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Buffers is the memory that all the sockets and lines of one worker share, so that an idle node has none of its own.
// Only one of those sockets may have reserved packets at a time.
type Buffers struct {
	mtu   int
	size  int // of a frame's buffer
	spare [][]byte
	slab  []byte

	in       messages[unix.RawSockaddrLinklayer]
	inFrames [Batch][]byte
	stamps   [Batch]stampMessage

	out        outbox[unix.RawSockaddrLinklayer]
	departures [Batch]departureMessage

	train      train
	tapHeader  virtioHeader
	tapVectors [2 + longestTrain]unix.Iovec
}

// stampMessage brings the time at which a frame is due.
type stampMessage struct {
	header unix.Cmsghdr
	stamp  unix.Timespec
}

// departureMessage tells the egress program when a frame should have left.
type departureMessage struct {
	header unix.Cmsghdr
	at     Instant
}

// NewBuffers returns buffers for links of this MTU.
func NewBuffers(mtu int) *Buffers {
	b := &Buffers{mtu: mtu, size: wire.EthernetHeader + mtu + trailerSize}
	b.in.init()
	b.out.init(mtu)
	for i := range Batch {
		b.armReceive(i)
		departure := &b.departures[i]
		departure.header = unix.Cmsghdr{Level: unix.SOL_SOCKET, Type: unix.SCM_TXTIME}
		departure.header.SetLen(int(unsafe.Sizeof(*departure)))
		b.out.headers[i].header.Control = (*byte)(unsafe.Pointer(departure))
		b.out.headers[i].header.SetControllen(int(unsafe.Sizeof(*departure)))
	}
	return b
}

// MTU returns what NewBuffers was given.
func (b *Buffers) MTU() int { return b.mtu }

// armReceive gives a message of the next recvmmsg a new buffer.
func (b *Buffers) armReceive(i int) {
	b.inFrames[i] = b.Take()
	b.in.point(i, b.inFrames[i][:b.mtu])
	b.in.expectStamp(i, &b.stamps[i])
}

// Take returns room for a frame.
func (b *Buffers) Take() []byte {
	if n := len(b.spare); n > 0 {
		buffer := b.spare[n-1]
		b.spare = b.spare[:n-1]
		return buffer
	}
	if len(b.slab) == 0 {
		b.slab = make([]byte, Batch*b.size)
	}
	buffer := b.slab[:b.size:b.size]
	b.slab = b.slab[b.size:]
	return buffer
}

func (b *Buffers) release(buffer []byte) { b.spare = append(b.spare, buffer[:b.size]) }
