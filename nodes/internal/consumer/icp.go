package consumer

import "time"

// icp is the Interest Control Protocol of thesis §5.2: the window grows with
// each Data, and shrinks when an Interest outlives the timer τ.
type icp struct {
	windowed
	config     *Config
	tau        time.Duration
	roundTrips history
	deafUntil  time.Duration // expiries within τ of a decrease belong to the same congestion
}

func newICP(s setting) control {
	c := &icp{windowed: windowed{w: s.Window}, config: s.Config, tau: s.Timer, deafUntil: s.start}
	if s.AdaptiveTimer {
		// No decrease may come before the history is complete.
		c.tau, c.roundTrips = never, newHistory(s.History)
	}
	return c
}

func (c *icp) received(_ time.Duration, a answer) {
	c.increase(c.config.Eta)
	if !c.config.AdaptiveTimer || a.repeated {
		return
	}
	if least, greatest := c.roundTrips.add(a.roundTrip); c.roundTrips.full() {
		c.tau = max(c.config.Timer, least+time.Duration(c.config.Delta*float64(greatest-least))) // eq. 5.1
	}
}

func (c *icp) timer() time.Duration { return c.tau }

func (c *icp) late(now time.Duration) {
	if now >= c.deafUntil {
		c.decrease(c.config.Beta)
		c.deafUntil = now + c.tau
	}
}
