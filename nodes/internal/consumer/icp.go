package consumer

import "time"

// icp is the Interest Control Protocol of thesis §5.2: the window grows with
// each Data, and shrinks when an Interest outlives the timer τ.
type icp struct {
	windowed
	config      *Config
	tau         time.Duration
	roundTrips  history
	decreasedAt time.Duration
}

func newICP(s setting) control {
	c := &icp{windowed: windowed{w: s.Window}, config: s.Config, tau: s.Timer, decreasedAt: s.start - 1}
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

// late ignores the expiries within τ of a decrease. Telling them by when their
// Interests left keeps that exact however late the node wakes.
func (c *icp) late(now, sentAt time.Duration) {
	if sentAt > c.decreasedAt {
		c.decrease(c.config.Beta)
		c.decreasedAt = now
	}
}
