//go:build linux

package lab

import (
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Scheduling says how the workers get the cores.
type Scheduling struct {
	// Realtime runs them at the lowest real-time priority, ahead of every ordinary process.
	Realtime bool
	// Pin ties each to one of the cores that the caller may use.
	Pin bool
}

// apply acts on a worker's first thread, which runs the loop. Workers that
// follow each other tend to have neighbouring nodes, and share a core if any must.
func (s Scheduling) apply(pid, worker, workers int) error {
	if s.Pin {
		var allowed, one unix.CPUSet
		err := unix.SchedGetaffinity(0, &allowed)
		var cores []int
		for core := range 8 * int(unsafe.Sizeof(allowed)) {
			if allowed.IsSet(core) {
				cores = append(cores, core)
			}
		}
		if err == nil {
			one.Set(cores[worker*len(cores)/workers])
			err = unix.SchedSetaffinity(pid, &one)
		}
		if err != nil {
			return fmt.Errorf("cannot pin it to a core (%w); leave out --pin", err)
		}
	}
	if s.Realtime {
		if err := unix.SchedSetAttr(pid, &unix.SchedAttr{Policy: unix.SCHED_FIFO, Priority: 1, Flags: unix.SCHED_FLAG_RESET_ON_FORK}, 0); err != nil {
			return fmt.Errorf("this host or container allows no real-time priority (%w); leave out --realtime", err)
		}
	}
	return nil
}
