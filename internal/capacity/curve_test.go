package capacity

import (
	"testing"
	"time"
)

const ms = time.Millisecond

func TestBytesThatPassAtOnceAndRepeat(t *testing.T) {
	// 1,500 bytes pass at 0 ms, and 3,000 at 10 ms. Then that begins again.
	c := Curve{Points: []Point{{0, 0}, {0, 1500}, {10 * ms, 1500}, {10 * ms, 4500}}}
	for at, want := range map[time.Duration]int64{0: 0, 1: 1500, 10 * ms: 1500, 10*ms + 1: 6000, 20 * ms: 6000, 25 * ms: 10500} {
		if got := c.Before(at); got != want {
			t.Errorf("%d bytes before %v, want %d", got, at, want)
		}
	}
	for bytes, want := range map[int64]time.Duration{1: 0, 1500: 0, 1501: 10 * ms, 6000: 10 * ms, 6001: 20 * ms} {
		if got := c.When(bytes); got != want {
			t.Errorf("%d bytes by %v, want %v", bytes, got, want)
		}
	}
}

func TestAnOutageAndALastRateThatHolds(t *testing.T) {
	c := Curve{Points: []Point{{0, 0}, {10 * ms, 1000}, {30 * ms, 1000}, {40 * ms, 3000}}, Loop: 2}
	for _, p := range []Point{{5 * ms, 500}, {10 * ms, 1000}, {35 * ms, 2000}, {1030 * ms, 201_000}} {
		if c.Before(p.At) != p.Bytes || c.When(p.Bytes) != p.At {
			t.Errorf("%v: %d bytes, and %v", p, c.Before(p.At), c.When(p.Bytes))
		}
	}
	if c.Between(11*ms, 29*ms) != 0 || c.Mean() != 600_000 {
		t.Error(c.Between(11*ms, 29*ms), c.Mean())
	}
}
