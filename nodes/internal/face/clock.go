//go:build linux

// Package face moves frames between a worker and the kernel, in
// batches and without allocating.
package face

import (
	"time"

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
