//go:build linux

package face

import (
	"encoding/binary"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// trailerSize is that of struct trailer in bpf/link.c, which starts with the time due.
const trailerSize = 12

// Tap is the detour by which frames other than CCN's pass through the Line.
// The eBPF programs append a trailer on the way in, and remove it on the way back.
type Tap struct {
	fd      int
	buffers *Buffers
	// headerSize is that of the virtioHeader before each frame, or zero if the device has none. Only with one can it take a train.
	headerSize int
}

// virtioHeader is struct virtio_net_hdr.
type virtioHeader struct {
	flags, segmentation      uint8
	headerSize, segmentSize  uint16
	checksumFrom, checksumAt uint16
}

// NewTap takes over the descriptor of a tap device.
func NewTap(fd int, buffers *Buffers) (*Tap, error) {
	t, request := &Tap{fd: fd, buffers: buffers}, new(unix.Ifreq)
	if err := unix.IoctlIfreq(fd, unix.TUNGETIFF, request); err != nil {
		return nil, fmt.Errorf("ask the tap for its flags: %w", err)
	}
	if request.Uint16()&unix.IFF_VNET_HDR != 0 {
		t.headerSize = int(unsafe.Sizeof(virtioHeader{}))
	}
	return t, unix.SetNonblock(fd, true)
}

// FD is for polling.
func (t *Tap) FD() int32 { return int32(t.fd) }

func vectorOf(b []byte) unix.Iovec {
	v := unix.Iovec{Base: &b[0]}
	v.SetLen(len(b))
	return v
}

// vectors starts the argument of a readv or writev with a header.
func (t *Tap) vectors(header virtioHeader) []unix.Iovec {
	b := t.buffers
	b.tapHeader = header
	b.tapVectors[0].Base = (*byte)(unsafe.Pointer(&b.tapHeader))
	b.tapVectors[0].SetLen(t.headerSize)
	return b.tapVectors[:1]
}

func (t *Tap) call(trap uintptr, vectors []unix.Iovec) (int, unix.Errno) {
	n, _, errno := unix.RawSyscall(trap, uintptr(t.fd), uintptr(unsafe.Pointer(&vectors[0])), uintptr(len(vectors)))
	return int(n) - t.headerSize, errno
}

// Read moves up to a batch of frames into the line.
func (t *Tap) Read(line *Line) {
	for range Batch {
		b := t.buffers.Take()
		n, errno := t.call(unix.SYS_READV, append(t.vectors(virtioHeader{}), vectorOf(b)))
		if errno != 0 || n <= trailerSize {
			t.buffers.release(b)
			return
		}
		line.Hold(Frame{Bytes: b[:n], Face: ViaTap, Due: Instant(binary.NativeEndian.Uint64(b[n-trailerSize:]))})
	}
}

// Write puts a frame back on its way by the next Flush, and takes over its buffer. Only one tap of a worker may wait for a Flush.
func (t *Tap) Write(f Frame) {
	waiting := &t.buffers.train
	if t.headerSize == 0 || !waiting.continuedBy(f.Bytes) {
		t.Flush()
	}
	waiting.frames = append(waiting.frames, f.Bytes)
}

// Flush hands the kernel what Write has kept. A frame that it refuses is missing from the link's books.
func (t *Tap) Flush() {
	waiting := &t.buffers.train
	switch len(waiting.frames) {
	case 0:
		return
	case 1:
		_, _ = t.call(unix.SYS_WRITEV, append(t.vectors(virtioHeader{}), vectorOf(waiting.frames[0])))
	default:
		_, _ = t.call(unix.SYS_WRITEV, waiting.appendParts(t.vectors(waiting.join())))
	}
	for _, frame := range waiting.frames {
		t.buffers.release(frame)
	}
	waiting.frames = waiting.frames[:0]
}
