package renewal

import "math"

// A gap is the law of the time from one request for an item to the next.
// It is a fixed dead time, followed by two exponential times. All three are means, in seconds.
type gap struct {
	dead float64 // what an LRU or FIFO cache below adds: it keeps the item at least that long
	ramp float64 // what a cache with random eviction adds; zero, or less than wait
	wait float64
}

// newGap returns a gap with a given mean. It shortens the dead time and the ramp if they do not fit.
func newGap(mean, dead, ramp float64) gap {
	// These keep the formulas below from dividing by zero.
	const mostOfMean, mostOfWait = 1 - 1e-9, 0.999

	dead = min(dead, mostOfMean*mean)
	rest := mean - dead
	ramp = min(ramp, rest)
	// The order of the two exponential times makes no difference.
	ramp = min(ramp, rest-ramp, mostOfWait*rest/2)
	return gap{dead: dead, ramp: ramp, wait: rest - ramp}
}

func (g gap) mean() float64 { return g.dead + g.ramp + g.wait }

// blur turns some of the dead time into ramp, so that the two together vary by a further standard deviation.
func (g gap) blur(deviation float64) gap {
	more := min(math.Hypot(g.ramp, deviation)-g.ramp, g.dead)
	if more == 0 {
		return g
	}
	return newGap(g.mean(), g.dead-more, g.ramp+more)
}

// beyond returns the probability that the gap is longer than t, and the mean of what it has left at t.
// The second is the integral of the first from t on.
func (g gap) beyond(t float64) (longer, left float64) {
	if t <= g.dead {
		return 1, g.mean() - t
	}
	t -= g.dead
	waiting := math.Exp(-t / g.wait)
	if g.ramp == 0 {
		return waiting, g.wait * waiting
	}
	ramping := math.Exp(-t / g.ramp)
	share := g.ramp / (g.wait - g.ramp)
	longer = waiting + share*(waiting-ramping)
	return longer, g.wait*longer + g.ramp*ramping
}

// outlasts returns the probability that the gap is longer than an exponential time with a given mean.
func (g gap) outlasts(mean float64) float64 {
	return -math.Expm1(-g.dead/mean - math.Log1p(g.ramp/mean) - math.Log1p(g.wait/mean))
}

// between integrates the probability that the gap is longer than t, from one t to another.
func (g gap) between(from, to float64) float64 {
	fromLonger, fromLeft := g.beyond(from)
	toLonger, toLeft := g.beyond(to)
	// In a gap that is far longer than the stretch, the difference would be lost to rounding.
	const resolved = 1e-8
	if to-from < resolved*fromLeft {
		return (to - from) * (fromLonger + toLonger) / 2
	}
	return fromLeft - toLeft
}
