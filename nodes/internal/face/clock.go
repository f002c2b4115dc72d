//go:build linux

// Package face moves frames between a node's process and the kernel, in
// batches and without allocating.
package face

import (
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Instant is a reading of CLOCK_MONOTONIC, which all processes and the eBPF programs share.
type Instant time.Duration

// Go reads the same clock without a system call, but hides its origin.
var origin, originAt = calibrate()

func calibrate() (at time.Time, reading Instant) {
	narrowest := time.Hour
	for range 5 {
		var ts unix.Timespec
		before := time.Now()
		_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &ts) // cannot fail
		if gap := time.Since(before); gap < narrowest {
			narrowest, at, reading = gap, before.Add(gap/2), Instant(ts.Nano())
		}
	}
	return at, reading
}

// Now returns the present.
func Now() Instant { return originAt + Instant(time.Since(origin)) }

// A core that has been idle for long is slow to wake, and the kernel may
// overshoot by a thousandth. So a long wait ends early, and a short one follows.
const longWait, warmUp = 2 * time.Millisecond, 200 * time.Microsecond

// Poll waits until a descriptor is ready or the deadline has come. It does not
// tell the Go scheduler, so no other goroutine runs meanwhile.
func Poll(fds []unix.PollFd, deadline Instant) error {
	for {
		wait := time.Duration(max(0, deadline-Now()))
		if wait > longWait {
			wait -= warmUp + wait/256
		}
		ts := unix.NsecToTimespec(int64(wait))
		ready, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&fds[0])), uintptr(len(fds)), uintptr(unsafe.Pointer(&ts)), 0, 0, 0)
		switch {
		case errno != 0 && errno != unix.EINTR:
			return errno
		case errno == 0 && (ready > 0 || Now() >= deadline):
			return nil
		}
	}
}
