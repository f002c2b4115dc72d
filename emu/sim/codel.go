package sim

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/topo"
)

// codel is the controlled delay queue of RFC 8289. Once frames have waited longer than the
// target for a whole interval, it drops at its head, ever more often, until they no longer do.
// CCN frames carry no ECN bits, so it never marks.
type codel struct {
	codelRules
	codelFlow
	limit int64
}

// codelRules is what the flows of one queue have in common.
type codelRules struct {
	target, interval time.Duration
	maxFrame         topo.Bytes
	backlog          topo.Amount // of all flows
	drop             func(*frame)
}

// codelFlow is a list of frames with CoDel's state for it.
type codelFlow struct {
	frames
	aboveUntil       time.Duration // when the waits will have been too long for an interval; zero if they are not
	dropping         bool
	dropAt           time.Duration
	count, lastCount int // drops of this spell, and where the count began
}

func newCodelRules(s queueSetting) codelRules {
	duration := func(name string) time.Duration {
		seconds, _ := s.Param(name)
		return time.Duration(math.Round(seconds * float64(time.Second)))
	}
	return codelRules{target: duration("target"), interval: duration("interval"), maxFrame: topo.Bytes(s.maxFrame), drop: s.drop}
}

func newCodel(s queueSetting) queue {
	return &codel{codelRules: newCodelRules(s), limit: s.packetLimit()}
}

func (q *codel) push(f *frame) {
	if q.held.Packets < q.limit {
		q.enqueue(&q.codelFlow, f)
	} else {
		q.drop(f)
	}
}

func (q *codel) pop(now time.Duration) *frame { return q.dequeue(&q.codelFlow, now) }

func (r *codelRules) enqueue(flow *codelFlow, f *frame) {
	flow.add(f)
	r.backlog.Packets++
	r.backlog.Bytes += topo.Bytes(f.size())
}

// takeFrom returns nil if the flow is empty.
func (r *codelRules) takeFrom(flow *codelFlow) *frame {
	f := flow.take()
	if f != nil {
		r.backlog.Packets--
		r.backlog.Bytes -= topo.Bytes(f.size())
	}
	return f
}

// next takes a flow's oldest frame, and tells whether the waits have now been too long for an interval.
func (r *codelRules) next(flow *codelFlow, now time.Duration) (f *frame, overdue bool) {
	f = r.takeFrom(flow)
	if f == nil || now-f.offeredAt < r.target || r.backlog.Bytes <= r.maxFrame {
		flow.aboveUntil = 0
		return f, false
	}
	if flow.aboveUntil == 0 {
		flow.aboveUntil = now + r.interval
	}
	return f, now > flow.aboveUntil
}

// spacing is the control law: the time from one drop to the next.
func (r *codelRules) spacing(count int) time.Duration {
	return time.Duration(float64(r.interval) / math.Sqrt(float64(count)))
}

// dequeue returns the frame to send, after any drops, or nil.
func (r *codelRules) dequeue(flow *codelFlow, now time.Duration) *frame {
	f, overdue := r.next(flow, now)
	if overdue && !flow.dropping {
		r.drop(f)
		r.beginDropping(flow, now)
		f, _ = r.next(flow, now)
		return f
	}
	for overdue && now >= flow.dropAt {
		r.drop(f)
		flow.count++
		f, overdue = r.next(flow, now)
		if overdue {
			flow.dropAt += r.spacing(flow.count)
		}
	}
	flow.dropping = overdue
	return f
}

// beginDropping takes up the pace of the last spell, if that was recent.
func (r *codelRules) beginDropping(flow *codelFlow, now time.Duration) {
	const recent = 16 // intervals
	count := flow.count - flow.lastCount
	if count <= 1 || now-flow.dropAt >= recent*r.interval {
		count = 1
	}
	flow.dropping, flow.count, flow.lastCount = true, count, count
	flow.dropAt = now + r.spacing(count)
}
