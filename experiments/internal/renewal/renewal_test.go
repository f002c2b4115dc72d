package renewal

import (
	"math"
	"testing"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

// pass solves a cache for some streams, and returns their miss ratios, the share of the time that it holds the item, and its misses.
func pass(c Cache, streams ...Stream) (misses []float64, held float64, out Stream) {
	var inputs []Input
	for _, s := range streams {
		inputs = append(inputs, NewInput(s, 0))
	}
	held = c.Solve(inputs)
	for _, in := range inputs {
		misses = append(misses, in.Miss)
	}
	return misses, held, c.Misses(inputs)
}

func missesOf(c Cache, s Stream) Stream {
	_, _, out := pass(c, s)
	return out
}

func lru(time float64) Cache    { return Cache{Timer: SinceRequest, Time: time, Admit: 1} }
func fifo(time float64) Cache   { return Cache{Timer: SinceInsertion, Time: time, Admit: 1} }
func random(time float64) Cache { return Cache{Timer: Memoryless, Time: time, Admit: 1} }

// everySecond is the periodic stream that FIFO passes on of a very popular item.
func everySecond() Stream { return missesOf(fifo(1), Poisson(1e6)) }

func TestPoissonRequestsGiveChesApproximation(t *testing.T) {
	const rate, time = 0.7, 2.0
	for _, admit := range []float64{1, 0.2} {
		for timer, odds := range map[Timer]float64{SinceRequest: math.Expm1(rate * time), SinceInsertion: rate * time, Memoryless: rate * time} {
			want := 1 / (1 + admit*odds)
			misses, held, out := pass(Cache{Timer: timer, Time: time, Admit: admit}, Poisson(rate/4), Poisson(3*rate/4))
			near(t, "miss ratio", misses[0], want, 1e-9)
			near(t, "the other's", misses[1], want, 1e-9)
			near(t, "held", held, 1-want, 1e-9)
			near(t, "misses a second", out.Rate, rate*want, 1e-9)
			near(t, "their mean gap", out.afterAny().average(out.quick.mean(), out.slow.mean()), 1/out.Rate, 1e-9)
		}
	}
}

func TestNothingHitsWithinTheDeadTime(t *testing.T) {
	for _, cache := range []func(float64) Cache{lru, fifo} {
		first := missesOf(cache(3), Poisson(0.5))
		// A small cache in between leaves the dead time as it is.
		misses, held, _ := pass(cache(3), missesOf(cache(1), first))
		near(t, "miss ratio", misses[0], 1, 1e-9)
		near(t, "held", held, 3*first.Rate, 1e-9)
	}
}

// For up to twice the first cache's time, the second hits for exactly ν(T₂ − T₁).
func TestTwoLRUCachesInTandem(t *testing.T) {
	for _, rate := range []float64{0.1, 1, 3} {
		first := missesOf(lru(1), Poisson(rate))
		misses, _, _ := pass(lru(1.5), first)
		near(t, "hit ratio", 1-misses[0], first.Rate*0.5, 0.01)
	}
}

// The gaps are the sum of two exponential times, so the second cache hits if its own outlasts both.
func TestTwoRandomCachesInTandem(t *testing.T) {
	misses, _, _ := pass(random(5), missesOf(random(2), Poisson(1)))
	near(t, "hit ratio", 1-misses[0], 5.0/7*5/6, 1e-9)
}

func TestFIFOUnderPeriodicRequests(t *testing.T) {
	misses, _, out := pass(fifo(2.5), everySecond())
	near(t, "one in three misses", misses[0], 1.0/3, 0.005)
	near(t, "dead time", out.afterAny().longer(2.9), 1, 0.01)

	misses, _, _ = pass(fifo(0.3), everySecond(), everySecond())
	near(t, "a hit whenever the other came within the stay", misses[0], 0.7, 1e-3)
	misses, _, _ = pass(fifo(0.3), everySecond(), Poisson(5))
	near(t, "beside Poisson requests", misses[0], 1/(1+5*0.3), 1e-3)
}

// The upper cache hits if the request after a miss comes in time. After its hit, the lower one has the item for longer than that.
func TestCopyDownLetsTheNextRequestPass(t *testing.T) {
	const rate, upperTime = 0.5, 1.0
	soon := -math.Expm1(-rate * upperTime)
	hit := soon / (1 + soon)
	lower := Cache{Timer: SinceRequest, Time: 4, Admit: hit, CopyDown: true}
	misses, _, _ := pass(lru(upperTime), missesOf(lower, Poisson(rate)))
	near(t, "hit ratio", 1-misses[0], hit, 1e-9)
}

func TestAShareKeepsTheDeadTime(t *testing.T) {
	all := missesOf(lru(2), Poisson(1))
	third := all.Share(1.0 / 3)
	near(t, "rate", third.Rate, all.Rate/3, 1e-12)
	longer, left := third.afterAny().beyond(2)
	near(t, "gaps beyond the dead time", longer, 1, 1e-12)
	near(t, "mean gap", 2+left, 1/third.Rate, 1e-9)
}

func TestBlurLetsEqualCachesHit(t *testing.T) {
	const rate, blur = 0.001, 0.1
	first := missesOf(fifo(1), Poisson(rate))
	inputs := []Input{NewInput(first, blur)}
	fifo(1).Solve(inputs)
	near(t, "hit ratio", 1-inputs[0].Miss, first.Rate*blur/math.E, 1e-6)
}
