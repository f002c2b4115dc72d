//go:build linux

package face

import (
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Poller waits for many descriptors and one deadline. It does not tell the Go scheduler, so no other goroutine runs meanwhile.
type Poller struct {
	fd     int
	events [64]unix.EpollEvent
	coarse bool // the kernel's epoll has timeouts in milliseconds only, as before Linux 5.11
}

// NewPoller returns a poller that watches nothing yet.
func NewPoller() (*Poller, error) {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return nil, fmt.Errorf("create epoll: %w", err)
	}
	p := &Poller{fd: fd}
	_, errno := p.wait(0)
	p.coarse = errno != 0 && errno != unix.EINTR
	return p, nil
}

// Add watches a descriptor for input, until it is closed.
func (p *Poller) Add(fd int32) error {
	return unix.EpollCtl(p.fd, unix.EPOLL_CTL_ADD, int(fd), &unix.EpollEvent{Events: unix.EPOLLIN, Fd: fd})
}

// Remove stops watching a descriptor.
func (p *Poller) Remove(fd int32) error { return unix.EpollCtl(p.fd, unix.EPOLL_CTL_DEL, int(fd), nil) }

// Change sets the epoll events for which a descriptor is watched.
func (p *Poller) Change(fd int32, events uint32) error {
	return unix.EpollCtl(p.fd, unix.EPOLL_CTL_MOD, int(fd), &unix.EpollEvent{Events: events, Fd: fd})
}

// A core that has been idle for long is slow to wake, and the kernel may
// overshoot by a thousandth. So a long wait ends early, and a short one follows.
const longWait, warmUp = 2 * time.Millisecond, 200 * time.Microsecond

// Wait returns when a descriptor is ready or the deadline has come. The events are valid until the next call.
func (p *Poller) Wait(deadline Instant) ([]unix.EpollEvent, error) {
	for {
		wait := time.Duration(max(0, deadline-Now()))
		if wait > longWait {
			wait -= warmUp + wait/256
		}
		ready, errno := p.wait(wait)
		switch {
		case errno == unix.EINTR:
		case errno != 0:
			return nil, errno
		case ready > 0 || wait == 0 || Now() >= deadline:
			return p.events[:ready], nil
		}
	}
}

func (p *Poller) wait(timeout time.Duration) (int, unix.Errno) {
	ts := unix.NsecToTimespec(int64(timeout))
	if !p.coarse {
		ready, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT2, uintptr(p.fd), uintptr(unsafe.Pointer(&p.events)), uintptr(len(p.events)), uintptr(unsafe.Pointer(&ts)), 0, 0)
		return int(ready), errno
	}
	own := unix.PollFd{Fd: int32(p.fd), Events: unix.POLLIN}
	ready, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&own)), 1, uintptr(unsafe.Pointer(&ts)), 0, 0, 0)
	if errno == 0 && ready > 0 {
		ready, _, errno = unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, uintptr(p.fd), uintptr(unsafe.Pointer(&p.events)), uintptr(len(p.events)), 0, 0, 0)
	}
	return int(ready), errno
}
