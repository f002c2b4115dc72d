package sim

import (
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

type queue interface {
	// push returns false if the frame has no room.
	push(*frame) bool
	// pop must not be called on an empty queue.
	pop() *frame
	empty() bool
}

func newQueue(q topo.Queue, quantum int) queue {
	if q.Kind == topo.Fair {
		return &drr{limit: q.Limit, quantum: quantum, flows: map[nodes.Flow]*drrFlow{}}
	}
	return &fifo{limit: q.Limit}
}

// fifo drops at its tail.
type fifo struct {
	limit      topo.Amount
	held       topo.Amount
	head, tail *frame
}

func (q *fifo) empty() bool { return q.head == nil }

func (q *fifo) push(f *frame) bool {
	size := topo.Bytes(f.size())
	if q.limit.Packets > 0 && q.held.Packets >= q.limit.Packets || q.limit.Bytes > 0 && q.held.Bytes+size > q.limit.Bytes {
		return false
	}
	q.held.Packets++
	q.held.Bytes += size
	if f.next = nil; q.head == nil {
		q.head = f
	} else {
		q.tail.next = f
	}
	q.tail = f
	return true
}

func (q *fifo) pop() *frame {
	f := q.head
	q.head = f.next
	q.held.Packets--
	q.held.Bytes -= topo.Bytes(f.size())
	return f
}

// drr is deficit round robin with a fifo for each flow.
type drr struct {
	limit      topo.Amount
	quantum    int
	flows      map[nodes.Flow]*drrFlow // those with frames
	head, tail *drrFlow
	spare      *drrFlow
}

type drrFlow struct {
	fifo
	deficit int
	next    *drrFlow
}

func (q *drr) empty() bool { return q.head == nil }

func (q *drr) push(f *frame) bool {
	if flow := q.flows[f.flow]; flow != nil {
		return flow.push(f)
	}
	if q.spare == nil {
		q.spare = &drrFlow{fifo: fifo{limit: q.limit}}
	}
	flow := q.spare
	if !flow.push(f) {
		return false
	}
	q.spare, q.flows[f.flow], flow.deficit = flow.next, flow, q.quantum
	q.pushBack(flow)
	return true
}

func (q *drr) pushBack(flow *drrFlow) {
	if flow.next = nil; q.head == nil {
		q.head = flow
	} else {
		q.tail.next = flow
	}
	q.tail = flow
}

func (q *drr) pop() *frame {
	flow := q.head
	f := flow.pop()
	flow.deficit -= f.size()
	switch {
	case flow.empty():
		delete(q.flows, f.flow)
		q.head, flow.next, q.spare = flow.next, q.spare, flow
	case flow.deficit < flow.head.size():
		flow.deficit += q.quantum
		q.head = flow.next
		q.pushBack(flow)
	}
	return f
}
