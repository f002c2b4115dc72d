package consumer

import (
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/internal/tuning"
)

// raaqm is the Remote Adaptive Active Queue Management of thesis §7.2: each
// Data shrinks the window with a probability that grows with its round trip,
// measured against the recent ones of its own route.
type raaqm struct {
	windowed
	config    *Config
	frame     int
	random    *rand.Rand
	routes    map[route]*history
	slowStart bool

	pmin, pmax    float64
	slowStartExit time.Duration
}

func newRAAQM(s setting) control {
	return &raaqm{
		windowed: windowed{w: s.Window}, config: s.Config, frame: s.frame, random: s.random,
		routes: map[route]*history{}, slowStart: s.SlowStartExit > 0,
		pmin: s.PMin, pmax: s.PMax, slowStartExit: s.SlowStartExit,
	}
}

func (c *raaqm) tune(_ time.Duration, path tuning.Path) {
	auto := &c.config.Auto
	if auto.Has(tuning.PMax) {
		c.pmax = auto.Network.PMax(path, c.frame, c.config.Eta, c.config.Beta)
	}
	if auto.Has(tuning.PMin) {
		c.pmin = tuning.PMinUnder(c.pmax)
	}
	c.pmax = max(c.pmax, c.pmin)
	if auto.Has(tuning.SlowStartExit) && c.slowStartExit > 0 {
		c.slowStartExit = auto.Network.SlowStartExit()
	}
}

func (c *raaqm) received(_ time.Duration, a answer) {
	if c.slowStart {
		c.w++
	} else {
		c.increase(c.config.Eta)
	}
	if a.repeated {
		return
	}
	h := c.history(a.route)
	least, greatest := h.add(a.roundTrip)
	spread := greatest - least
	if exit := c.slowStartExit; exit > 0 {
		// The thesis starts again where the round trips coincide, which measured ones never quite do.
		const coincide = 50
		c.slowStart = c.slowStart && spread <= exit || h.full() && spread <= exit/coincide
	}
	if !h.full() {
		return
	}
	p := c.pmin
	if spread > 0 { // eq. 7.1
		p += (c.pmax - c.pmin) * float64(a.roundTrip-least) / float64(spread)
	}
	if c.random.Float64() < p {
		c.decrease(c.config.Beta)
	}
}

// lost shrinks the window too. The thesis does not say so, but on a full
// buffer round trips no longer vary, and nothing else would.
func (c *raaqm) lost(_, _ time.Duration, _ int) {
	c.slowStart = false
	c.decrease(c.config.Beta)
}

func (c *raaqm) history(r route) *history {
	if !c.config.RouteLabels {
		r = route{}
	}
	h := c.routes[r]
	if h == nil {
		h = new(newHistory(c.config.History))
		c.routes[r] = h
	}
	return h
}
