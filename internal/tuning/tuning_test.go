package tuning

import (
	"testing"
	"time"
)

// satellite is 100 Mbit/s with a round trip of 0.6 s, behind a cache that is 10 ms away.
func satellite() *Network {
	cache, repository := Path{1, 10 * time.Millisecond, 12.5e6, 1000}, Path{2, 600 * time.Millisecond, 12.5e6, 1000}
	n := &Network{Servers: []Path{cache, repository}, Routes: Routes{Whole: repository, FrameTime: 80 * time.Microsecond}}
	n.Shared = n.Share(1000, 0.2)
	return n
}

func TestHitsAndMissesTolerateTheSameQueueing(t *testing.T) {
	n := satellite()
	const budget = 152300 * time.Microsecond // a quarter of the round trip, 2 ms and four frames
	for server, roundTrip := range map[int]time.Duration{1: 10 * time.Millisecond, 2: 600 * time.Millisecond, 99: 600 * time.Millisecond} {
		if got := n.MinTimer(n.To(server)); got != roundTrip+budget {
			t.Errorf("server %d has a floor of %v", server, got)
		}
	}
}

func TestFixedWindowFillsThePathAndHalfAQueue(t *testing.T) {
	n := satellite()
	for server, pipe := range map[int]float64{1: 125, 2: 7500} {
		if got := n.Fixed(n.To(server), 1000); got.Window < pipe || got.Window > pipe+500 || got.Burst != 500 || got.Gap < n.FrameTime {
			t.Errorf("server %d has %+v", server, got)
		}
	}
	if local := new(Network).Fixed(Path{}, 1000); local.Window != 16 || local.Burst != 16 {
		t.Errorf("without a link: %+v", local)
	}
}
