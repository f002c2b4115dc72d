package topo

import (
	"time"

	"github.com/ccnemu/ccnemu/internal/tuning"
)

// derived holds what the settings that were left to `auto` come to, on the network before any event.
type derived struct {
	tuning.Auto
	frame                                       Bytes
	window, pmax, pmin                          float64
	minTimer, slowStartExit, minTimeout, giveUp time.Duration
}

// Auto tells the engines which settings follow the network. Their fields hold the values for
// the network before any event. A field that a program has changed since is no longer among them.
func (c *Control) Auto() tuning.Auto {
	if c.derived == nil {
		return tuning.Auto{}
	}
	d, auto := c.derived, c.derived.Auto
	for key, unchanged := range map[tuning.Keys]bool{
		tuning.Window: c.Window == d.window, tuning.PMax: c.PMax == d.pmax, tuning.PMin: c.PMin == d.pmin,
		tuning.MinTimer: c.MinTimer == d.minTimer, tuning.SlowStartExit: c.SlowStartExit == d.slowStartExit,
		tuning.MinTimeout: c.MinTimeout == d.minTimeout, tuning.GiveUp: c.GiveUp == d.giveUp,
	} {
		if !unchanged {
			auto.Keys &^= key
		}
	}
	return auto
}

// unsetPMin stands for `auto` until a control is tuned. Zero is a value that a file may give.
const unsetPMin = -1

// usualPatience is the least give_up of `auto`.
const usualPatience = 30 * time.Second

// tune fills in the settings that were left to `auto`, for Data from the repositories.
func (c *Control) tune(n tuning.Network, frame Bytes, patience time.Duration) {
	var keys tuning.Keys
	if c.MinTimeout == 0 {
		keys, c.MinTimeout = keys|tuning.MinTimeout, n.MinTimeout
	}
	if c.GiveUp == 0 {
		keys, c.GiveUp = keys|tuning.GiveUp, patience
	}
	switch {
	case c.Kind == ICP && c.Timer == 0 && c.MinTimer == 0:
		keys, c.MinTimer = keys|tuning.MinTimer, n.MinTimer(n.Whole)
	case c.Kind == Fixed && c.Window == 0:
		keys, c.Window = keys|tuning.Window, n.Fixed(n.Whole, int(frame)).Window
	case c.Kind == RAAQM:
		keys |= c.tuneRAAQM(&n, frame)
	}
	c.derived = &derived{
		Auto: tuning.Auto{Keys: keys, Network: n}, frame: frame,
		window: c.Window, pmax: c.PMax, pmin: c.PMin,
		minTimer: c.MinTimer, slowStartExit: c.SlowStartExit, minTimeout: c.MinTimeout, giveUp: c.GiveUp,
	}
}

func (c *Control) tuneRAAQM(n *tuning.Network, frame Bytes) (keys tuning.Keys) {
	if c.SlowStartExit == 0 {
		keys, c.SlowStartExit = keys|tuning.SlowStartExit, n.SlowStartExit()
	}
	if c.PMax == 0 {
		keys, c.PMax = keys|tuning.PMax, max(c.PMin, n.PMax(n.Whole, int(frame), c.Eta, c.Beta))
	}
	switch {
	case c.PMin != unsetPMin:
	case keys&tuning.PMax != 0:
		keys, c.PMin = keys|tuning.PMin, tuning.PMinUnder(c.PMax)
	default:
		c.PMin = min(tuning.UsualPMin, c.PMax)
	}
	return keys
}

// On returns the control with its settings of `auto` for one of its consumer's Networks.
func (c Control) On(n tuning.Network) Control {
	if c.derived == nil {
		return c
	}
	tuned := c.untuned()
	tuned.tune(n, c.derived.frame, usualPatience)
	return tuned
}

// untuned returns the control as its file had it.
func (c Control) untuned() Control {
	auto := c.Auto()
	for key, setting := range map[tuning.Keys]*time.Duration{
		tuning.MinTimer: &c.MinTimer, tuning.SlowStartExit: &c.SlowStartExit, tuning.MinTimeout: &c.MinTimeout, tuning.GiveUp: &c.GiveUp,
	} {
		if auto.Has(key) {
			*setting = 0
		}
	}
	if auto.Has(tuning.Window) {
		c.Window = 0
	}
	if auto.Has(tuning.PMax) {
		c.PMax = 0
	}
	if auto.Has(tuning.PMin) {
		c.PMin = unsetPMin
	}
	return c
}

// tuneControls tunes each control for the farthest of its consumer's nodes.
func (s *Scenario) tuneControls() {
	st := s.InitialState()
	for i, networks := range s.Networks(st, s.Routes(st)) {
		var farthest tuning.Network
		for j, n := range networks {
			if j == 0 || n.Whole.RoundTrip > farthest.Whole.RoundTrip {
				farthest = n
			}
		}
		c := &s.Consumers[i]
		c.Control.tune(farthest, s.Catalogs[c.Catalog].frameBound(), usualPatience)
	}
}
