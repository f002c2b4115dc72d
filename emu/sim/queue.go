package sim

import (
	"time"

	"github.com/ccnemu/ccnemu/topo"
)

// A queue hands the frames that it drops to its setting's drop.
type queue interface {
	push(*frame)
	// pop returns nil if no frame is left.
	pop(now time.Duration) *frame
	empty() bool
}

// queueSetting is what a queue is made from.
type queueSetting struct {
	topo.Queue
	maxFrame  int
	dataFrame topo.Bytes
	drop      func(*frame)
}

var queues = map[topo.QueueKind]func(queueSetting) queue{
	topo.FIFO:  func(s queueSetting) queue { return &fifo{limit: s.Limit, drop: s.drop} },
	topo.Fair:  newFair,
	"codel":    newCodel,
	"fq_codel": newFQCodel,
}

// param returns a parameter of the queue, or the kernel's default for it.
func (s queueSetting) param(name string, standard float64) float64 {
	if v, ok := s.Param(name); ok {
		return v
	}
	return standard
}

// packetLimit is the limit of a queue that counts packets alone.
func (s queueSetting) packetLimit() int64 {
	return max(1, s.Limit.Packets, int64(s.Limit.Bytes/s.dataFrame))
}

// frames is a list of frames, the oldest first.
type frames struct {
	held       topo.Amount
	head, tail *frame
}

func (l *frames) empty() bool { return l.head == nil }

func (l *frames) add(f *frame) {
	l.held.Packets++
	l.held.Bytes += topo.Bytes(f.size())
	f.next = nil
	if l.head == nil {
		l.head = f
	} else {
		l.tail.next = f
	}
	l.tail = f
}

// take returns nil if the list is empty.
func (l *frames) take() *frame {
	f := l.head
	if f != nil {
		l.head = f.next
		l.held.Packets--
		l.held.Bytes -= topo.Bytes(f.size())
	}
	return f
}

func (l *frames) hasRoom(f *frame, limit topo.Amount) bool {
	if limit.Bytes > 0 {
		return l.held.Bytes+topo.Bytes(f.size()) <= limit.Bytes
	}
	return l.held.Packets < limit.Packets
}

// fifo drops at its tail.
type fifo struct {
	frames
	limit topo.Amount
	drop  func(*frame)
}

func (q *fifo) push(f *frame) {
	if q.hasRoom(f, q.limit) {
		q.add(f)
	} else {
		q.drop(f)
	}
}

func (q *fifo) pop(time.Duration) *frame { return q.take() }
