package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

const ms = time.Millisecond

// rig is a queue that notes when it drops, and whose frames.
type rig struct {
	queue
	now     time.Duration
	dropped []nodes.Flow
	times   []time.Duration
}

func newRig(kind topo.QueueKind, limit int64) *rig {
	r := &rig{}
	q := topo.Queue{Kind: kind, Limit: topo.Amount{Packets: limit}, Params: []topo.QueueParam{{Name: "target", Value: 0.005}, {Name: "interval", Value: 0.1}}}
	r.queue = queues[kind](queueSetting{Queue: q, maxFrame: 1514, dataFrame: 1000, drop: func(f *frame) {
		r.dropped, r.times = append(r.dropped, f.flow), append(r.times, r.now)
	}})
	return r
}

func (r *rig) offer(flow nodes.Flow, count int) {
	for range count {
		r.push(&frame{packet: make([]byte, 1000-nodes.EthernetHeader), flow: flow, offeredAt: r.now})
	}
}

func TestCoDelFollowsItsControlLaw(t *testing.T) {
	for _, kind := range []topo.QueueKind{"codel", "fq_codel"} {
		r := newRig(kind, 1000)
		for r.offer(1, 1000); r.now < 500*ms; r.now += ms {
			r.pop(r.now)
		}
		// The waits reach the target at 5 ms. The first drop follows an interval later, and drop n+1 an interval over √n after that.
		want := 106 * ms
		for n, got := range r.times {
			if got < want || got > want+ms {
				t.Errorf("%s: drop %d is at %v, want %v", kind, n+1, got, want)
			}
			want += time.Duration(float64(100*ms) / math.Sqrt(float64(n+1)))
		}
		if len(r.times) != 7 {
			t.Errorf("%s drops at %v", kind, r.times)
		}
	}
}

func TestCoDelLetsABurstAndASlowLinkBe(t *testing.T) {
	burst, slow := newRig("codel", 1000), newRig("codel", 1000)
	for burst.offer(1, 100); !burst.empty(); burst.now += ms {
		burst.pop(burst.now)
	}
	for slow.offer(1, 1); slow.now < time.Minute; slow.now += time.Second {
		slow.offer(1, 1)
		slow.pop(slow.now)
	}
	if len(burst.times)+len(slow.times) > 0 {
		t.Errorf("a burst is dropped at %v, and a single waiting frame at %v", burst.times, slow.times)
	}
}

func TestFQCoDelServesANewcomerFirstAndThinsTheFullest(t *testing.T) {
	r := newRig("fq_codel", 40)
	r.offer(1, 40)
	for range 3 {
		r.pop(0)
	}
	r.offer(2, 4)
	if first := r.pop(0); first.flow != 2 || !slices.Equal(r.dropped, slices.Repeat([]nodes.Flow{1}, 19)) {
		t.Errorf("it serves flow %d, and has dropped %v", first.flow, r.dropped)
	}
}
