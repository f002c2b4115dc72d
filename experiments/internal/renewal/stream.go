// Package renewal follows the requests for one item through a network of caches.
//
// Che's approximation turns each cache into one that keeps an item for a characteristic time. It then takes the
// misses for a Poisson stream, which they are not: after a miss the cache has the item, and passes no request for
// it for that time. So the next cache hits less often than Che expects.
//
// Here a cache's misses are a renewal stream, as in the TTL networks of Fofack, Nain, Neglia and Towsley (2012).
// Their exact law grows more complex with each cache. So it is replaced by a dead time and an exponential time with
// the right mean, after Martina, Garetto and Leonardi (2014). Streams from different caches are taken as independent.
//
// The caller finds each cache's characteristic time, and leads one cache's Misses to the next.
package renewal

// A Stream is the requests for one item that come from one place. The zero value has none.
//
// A cache that does not keep every item it misses makes two kinds of gap. Where it kept the item, a slow gap
// follows. Where it did not, the very next request passes too, and the gap is quick.
type Stream struct {
	Rate float64 // requests a second

	quick, slow gap
	quickShare  float64
	stay        float64 // the characteristic time of the cache that it comes from
	// copyDown says that the cache below keeps the item just when the next cache has answered.
	copyDown bool
}

// Poisson returns the stream of independent requests.
func Poisson(rate float64) Stream {
	wait := gap{wait: 1 / rate}
	return Stream{Rate: rate, quick: wait, slow: wait, quickShare: 1}
}

// Share returns what is left of a stream if each request stays in it with some probability, as where a route splits.
func (s Stream) Share(share float64) Stream {
	if share == 1 || s.Rate == 0 {
		return s
	}
	s.Rate *= share
	// A quick gap now ends only at a request that stays, and becomes slow if a slow one comes first.
	ends := 1 - s.quickShare*(1-share)
	s.quickShare *= share / ends
	s.quick = newGap(s.quick.mean()/ends, s.quick.dead, s.quick.ramp)
	s.copyDown = false
	s.fitSlow(s.slow.dead, s.slow.ramp)
	return s
}

// fitSlow gives the slow gap the mean that the stream's rate requires.
func (s *Stream) fitSlow(dead, ramp float64) {
	if s.quickShare >= 1 {
		s.quick = newGap(1/s.Rate, s.quick.dead, s.quick.ramp)
		s.slow = s.quick
		return
	}
	slowShare := 1 - s.quickShare
	mean := (1/s.Rate - s.quickShare*s.quick.mean()) / slowShare
	if least := max(1/s.Rate, min(dead+ramp, 1/(2*s.Rate*slowShare))); mean < least && s.quickShare > 0 {
		// The quick gaps were estimated too long, and leave the slow ones no room.
		mean = least
		s.quick = newGap((1/s.Rate-slowShare*mean)/s.quickShare, s.quick.dead, s.quick.ramp)
	}
	s.slow = newGap(mean, dead, ramp)
}

// A mix is the law of the gap after some of a stream's requests.
type mix struct {
	*Stream
	quickShare float64
}

// afterAny is the law of all gaps.
func (s *Stream) afterAny() mix { return mix{s, s.quickShare} }

// afterMiss is the law of the gap after a request that the next cache missed.
func (s *Stream) afterMiss() mix {
	if s.copyDown {
		return mix{s, 1}
	}
	return s.afterAny()
}

// afterHit is the law of the gap after a request that the next cache answered.
func (s *Stream) afterHit() mix {
	if s.copyDown {
		return mix{s, 0}
	}
	return s.afterAny()
}

// beyond is gap.beyond for the mix.
func (m mix) beyond(t float64) (longer, left float64) {
	switch m.quickShare {
	case 0:
		return m.slow.beyond(t)
	case 1:
		return m.quick.beyond(t)
	}
	quickLonger, quickLeft := m.quick.beyond(t)
	slowLonger, slowLeft := m.slow.beyond(t)
	return m.average(quickLonger, slowLonger), m.average(quickLeft, slowLeft)
}

func (m mix) longer(t float64) float64 {
	longer, _ := m.beyond(t)
	return longer
}

// outlasts is gap.outlasts for the mix.
func (m mix) outlasts(mean float64) float64 {
	return m.average(m.quick.outlasts(mean), m.slow.outlasts(mean))
}

func (m mix) average(ofQuick, ofSlow float64) float64 {
	return m.quickShare*ofQuick + (1-m.quickShare)*ofSlow
}

// isPoisson reports whether the requests are independent.
func (s *Stream) isPoisson() bool {
	return s.quickShare == 1 && s.quick.dead == 0 && s.quick.ramp == 0
}

// leastGap returns the dead time that every gap has.
func (m mix) leastGap() float64 {
	switch m.quickShare {
	case 0:
		return m.slow.dead
	case 1:
		return m.quick.dead
	}
	return min(m.quick.dead, m.slow.dead)
}

// between integrates the probability that the gap is longer than t, from one t to another.
func (m mix) between(from, to float64) float64 {
	return m.average(m.quick.between(from, to), m.slow.between(from, to))
}
