//go:build linux

package face

import (
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"
)

// trailerSize is that of struct trailer in bpf/link.c, which starts with the time due.
const trailerSize = 12

// Tap is the detour by which frames other than CCN's pass through the Line.
// The eBPF programs append a trailer on the way in, and remove it on the way back.
type Tap struct{ fd int }

// NewTap takes over the descriptor of a tap device.
func NewTap(fd int) (*Tap, error) { return &Tap{fd: fd}, unix.SetNonblock(fd, true) }

// FD is for polling.
func (t *Tap) FD() int32 { return int32(t.fd) }

// Read moves up to a batch of frames into the line.
func (t *Tap) Read(line *Line) {
	for range batch {
		b := line.buffers.Take()
		n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(t.fd), uintptr(unsafe.Pointer(&b[0])), uintptr(len(b)))
		if errno != 0 || n <= trailerSize {
			line.Release(Frame{Bytes: b})
			return
		}
		line.Hold(Frame{Bytes: b[:n], Face: ViaTap, Due: Instant(binary.NativeEndian.Uint64(b[n-trailerSize:]))})
	}
}

// Write puts a frame back on its way. One that the kernel refuses is missing from the link's books.
func (t *Tap) Write(f Frame) {
	_, _, _ = unix.RawSyscall(unix.SYS_WRITE, uintptr(t.fd), uintptr(unsafe.Pointer(&f.Bytes[0])), uintptr(len(f.Bytes)))
}
