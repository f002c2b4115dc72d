package topo

import (
	"math"
	"strconv"
	"time"
)

// pipe describes the empty network between a consumer and its repositories.
type pipe struct {
	roundTrip time.Duration // of the slowest route
	frameTime time.Duration // of one Data frame on the slowest link of any route
	capacity  float64       // Data frames a second over all routes, at most
}

// frames returns the bandwidth-delay product.
func (p pipe) frames() float64 { return p.roundTrip.Seconds() * p.capacity }

func (p pipe) widen(o pipe) pipe {
	return pipe{max(p.roundTrip, o.roundTrip), max(p.frameTime, o.frameTime), max(p.capacity, o.capacity)}
}

// pipes returns the pipe from every node to a catalog.
func (s *Scenario) pipes(c *Catalog, table [][]NextHop) []pipe {
	pipes := make([]pipe, len(table))
	for _, n := range s.UpstreamFirst(table) {
		hops := table[n]
		if s.Nodes[n].Strategy == Best {
			hops = hops[:min(1, len(hops))]
		}
		for _, h := range hops {
			there, back, rest := s.Direction(h.Port), s.Direction(h.Port.Reverse()), pipes[s.To(h.Port)]
			frameTime := max(back.Rate.Transmit(c.frameBound()), time.Nanosecond)
			capacity := 1 / frameTime.Seconds()
			if rest.capacity > 0 {
				capacity = min(capacity, rest.capacity)
			}
			pipes[n] = pipes[n].widen(pipe{
				roundTrip: rest.roundTrip + there.Delay + there.Jitter + back.Delay + back.Jitter + frameTime + there.Rate.Transmit(c.headerBound()),
				frameTime: max(rest.frameTime, frameTime),
				capacity:  pipes[n].capacity + capacity,
			})
		}
	}
	return pipes
}

// tuneControls fills the settings of each control that were left to `auto`, so
// that a download can fill its path. docs/protocols.md gives the reasons.
func (s *Scenario) tuneControls() {
	const (
		spareDelay    = 2 * time.Millisecond
		spareFrames   = 4
		timeoutFrames = 40
		leastTimeout  = 50 * time.Millisecond
		leastWindow   = 16
		largestPMax   = 0.1

		slowStartFrames = 5 // thesis §7.2
	)
	routes := s.InitialRoutes()
	byCatalog := make([][]pipe, len(routes))
	own := make([]pipe, len(s.Consumers))
	// Flows that tolerate less queueing than their rivals starve, so one budget
	// and one window serve every consumer of the scenario.
	var budget time.Duration
	var frames float64
	var slowest pipe
	for i, c := range s.Consumers {
		if byCatalog[c.Catalog] == nil {
			byCatalog[c.Catalog] = s.pipes(&s.Catalogs[c.Catalog], routes[c.Catalog])
		}
		for _, n := range c.At {
			p := byCatalog[c.Catalog][n]
			own[i] = own[i].widen(p)
			// The pipe stays full if a decrease removes no more than was queued.
			beta := min(c.Control.Beta, 0.9)
			budget = max(budget, time.Duration(float64(p.roundTrip)*beta/(1-beta))+spareDelay+spareFrames*p.frameTime)
			slowest = slowest.widen(p)
			frames = max(frames, p.frames())
		}
	}
	window := min(math.Ceil(2*frames), 1e6)
	for i := range s.Consumers {
		c := &s.Consumers[i].Control
		if c.MinTimeout == 0 {
			c.MinTimeout = roundWait(max(leastTimeout, 4*slowest.roundTrip+timeoutFrames*slowest.frameTime))
		}
		if c.Kind == RAAQM && c.SlowStartExit == 0 {
			c.SlowStartExit = min(max(slowStartFrames*own[i].frameTime, 10*time.Microsecond), time.Hour)
		}
		switch {
		case c.Kind == ICP && c.Timer == 0 && c.MinTimer == 0:
			c.MinTimer = roundWait(own[i].roundTrip + budget)
		case c.Kind == Fixed && c.Window == 0:
			c.Window = max(leastWindow, window)
		case c.Kind == RAAQM && c.PMax == 0:
			// The window settles near √(2η/(β·Δpmax)).
			spread := min(largestPMax, 2*c.Eta/(c.Beta*window*window))
			c.PMin = twoDigits(min(c.PMin, spread/100))
			c.PMax = twoDigits(max(spread, 1e-12))
		}
	}
}

func roundWait(d time.Duration) time.Duration { return min(d.Round(100*time.Microsecond), time.Hour) }

func twoDigits(v float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 2, 64), 64) // reads its own output
	return rounded
}
