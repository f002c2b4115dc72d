package algorithms

import (
	"math"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// rounds answers whole windows, one each round trip, until a time.
func rounds(c extend.Control, from, until, roundTrip time.Duration) {
	for now := from; now < until; {
		now += time.Duration(float64(roundTrip) / c.Window())
		c.OnData(extend.Data{Now: now, RoundTrip: roundTrip})
	}
}

func afterLoss(window float64) extend.Control {
	c := newCubic(cubicParams{C: 0.4, Beta: 0.3, Window: window, FastConvergence: true}, extend.Download{})
	c.OnLoss(extend.Loss{})
	return c
}

func TestCubicWindowFollowsTheCubicCurve(t *testing.T) {
	const peak, roundTrip = 1000, 100 * time.Millisecond
	k := math.Cbrt(peak * 0.3 / 0.4)
	c, last := afterLoss(peak), time.Duration(0)
	c.OnLoss(extend.Loss{Now: time.Millisecond}) // of the same window
	for _, seconds := range []float64{0, 3, k, 15} {
		now := time.Duration(seconds * float64(time.Second))
		rounds(c, last, now, roundTrip)
		if want := 0.4*(seconds-k)*(seconds-k)*(seconds-k) + peak; math.Abs(c.Window()-want) > 0.01*want {
			t.Errorf("after %.1f s the window is %.0f, want %.0f", seconds, c.Window(), want)
		}
		last = now
	}
}

func TestCubicShortRoundTripsGrowAsRenoWould(t *testing.T) {
	c := afterLoss(100)
	rounds(c, 0, 41*time.Millisecond, time.Millisecond)
	if want := 70 + 40*3*0.3/1.7; math.Abs(c.Window()-want) > 1 {
		t.Errorf("the window is %.1f, want %.1f", c.Window(), want)
	}
}

func TestCubicSecondLossBelowThePeakGivesWay(t *testing.T) {
	c, _ := afterLoss(1000).(*cubic)
	c.OnLoss(extend.Loss{Now: 2, SentAt: 1})
	if math.Abs(c.peak-700*0.85) > 1e-6 || math.Abs(c.w-490) > 1e-6 {
		t.Errorf("%+v", c)
	}
}

func TestCubicSlowStartEndsAtAQueue(t *testing.T) {
	for hystart, want := range map[bool]float64{true: 28, false: 41} {
		c := newCubic(cubicParams{C: 0.4, Beta: 0.3, Window: 20, Hystart: hystart}, extend.Download{})
		c.OnData(extend.Data{Now: time.Second, RoundTrip: 10 * time.Millisecond})
		for range 20 {
			c.OnData(extend.Data{Now: time.Second, RoundTrip: 15 * time.Millisecond})
		}
		if math.Floor(c.Window()) != want {
			t.Errorf("with hystart %v, the window is %v", hystart, c.Window())
		}
	}
}

func TestCubicTimeoutStartsSlowlyUpToTheReducedWindow(t *testing.T) {
	const roundTrip = 100 * time.Millisecond
	c, _ := newCubic(cubicParams{C: 0.4, Beta: 0.3, Window: 100}, extend.Download{}).(*cubic)
	c.OnTimeout(extend.Loss{Now: time.Second})
	c.OnTimeout(extend.Loss{Now: time.Second}) // of the same window
	c.OnTimeout(extend.Loss{Now: 3 * time.Second, SentAt: time.Second})
	if c.Window() != 1 {
		t.Fatalf("after timeouts the window is %v", c.Window())
	}
	now := 3*time.Second + roundTrip
	for range 70 {
		c.OnData(extend.Data{Now: now, RoundTrip: roundTrip})
		now += time.Microsecond
	}
	if c.Window() != 70 || c.slowStart || c.k != 0 || c.peak != 70 {
		t.Errorf("after 70 Data: %+v", c)
	}
}
