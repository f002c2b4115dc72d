//go:build linux

package lab

import (
	"testing"

	"github.com/ccnemu/ccnemu/bpf"
	"github.com/ccnemu/ccnemu/emu/internal/netdev"
)

func TestDropsAreCountedBeyond32Bits(t *testing.T) {
	const queued, delivered = 900, 5000
	after := func(drops uint64) *reading {
		return &reading{
			ebpf:   []bpf.Counters{{Offered: bpf.Tally{Data: drops + queued + delivered}, Delivered: bpf.Tally{Data: delivered}}},
			queues: []netdev.QueueStats{{Dropped: uint32(drops), Length: queued}},
		}
	}
	for _, first := range []uint64{0, 1<<32 - 1000, 1<<32 - 3, 5<<32 - 3} {
		if got := after(first+10).trafficSince(after(first), 1)[0].QueueDrops; got != 10 || after(first).dropped(0) != first {
			t.Errorf("after %d drops, 10 more count as %d", first, got)
		}
	}
}
