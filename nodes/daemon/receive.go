//go:build linux

package daemon

import (
	"fmt"
	"slices"

	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

const (
	// batchesPerRound bounds what is read from one socket before the others get their turn.
	batchesPerRound = 4
	// mostEmptyReads is how often in a row a polled socket may be found empty.
	mostEmptyReads = 16
)

func (w *worker) readFrames(d *driver) {
	w.profiler.attribute(d)
	d.emptyReads++
	for range batchesPerRound {
		count := d.socket.Read(d.line)
		if count > 0 {
			d.emptyReads = 0
		}
		if count < face.Batch {
			break
		}
		w.poll(d)
		w.charge(d)
		d.turn(w.now)
	}
	w.charge(d)
}

// poll takes a busy socket out of epoll, which costs a call in the kernel for each frame that it sends or receives.
func (w *worker) poll(d *driver) {
	if d.polled {
		return
	}
	if err := w.poller.Remove(d.socket.FD()); err == nil { // otherwise it is still watched
		d.polled, w.polled = true, append(w.polled, d)
	}
}

// watchQuietSockets gives sockets back to epoll: all before the worker sleeps, and otherwise those that have been empty for a while.
func (w *worker) watchQuietSockets(sleeping bool) error {
	for _, d := range w.polled {
		if !sleeping && d.emptyReads < mostEmptyReads {
			continue
		}
		if err := w.poller.Add(d.socket.FD()); err != nil {
			return fmt.Errorf("watch a socket again: %w", err)
		}
		d.polled = false
	}
	w.polled = slices.DeleteFunc(w.polled, func(d *driver) bool { return !d.polled })
	return nil
}

// pollFoundFrames reports whether the last round read something from a polled socket, so that more may follow.
func (w *worker) pollFoundFrames() bool {
	return slices.ContainsFunc(w.polled, func(d *driver) bool { return d.emptyReads == 0 })
}

func (w *worker) readTap(d *driver) {
	w.profiler.attribute(d)
	d.tap.Read(d.line)
	w.charge(d)
}

func (w *worker) readDatagrams(d *driver) {
	w.profiler.attribute(d)
	d.receiveDatagrams(w.now)
	w.charge(d)
}
