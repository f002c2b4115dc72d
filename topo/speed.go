package topo

import (
	"cmp"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

const slowest, fastest = 0.001, 10_000

// speedField reads `auto` as 1, which holds until SetSpeed.
func (s *Scenario) speedField() field {
	const auto = 0
	speed := s.Run.Speed
	if s.autoSpeed {
		speed = auto
	}
	return orWords(number(slowest, fastest), word[float64]{"auto", auto}).field("speed", &speed).then(func(*doc.Node) {
		s.Run.Speed, s.autoSpeed = cmp.Or(speed, 1), speed == auto
	})
}

// SpeedRange returns the speeds that an engine may choose among. They are equal unless the file says `auto`.
// Other programs keep to the wall clock, so beside them that means 1.
func (s *Scenario) SpeedRange() (least, most float64) {
	if !s.autoSpeed || s.Programs() > 0 || s.hasExternal {
		return s.Run.Speed, s.Run.Speed
	}
	least, most = slowest, fastest
	st := s.InitialState()
	narrow := func(p PortID) {
		rate := float64(st.Dir[p].Rate)
		least, most = max(least, float64(minRate)/rate), min(most, float64(maxRate)/rate)
	}
	for p := range s.NumPorts() {
		narrow(p)
	}
	for _, e := range s.Events {
		for _, p := range s.Apply(st, e).Ports {
			narrow(p)
		}
	}
	return least, most
}

// SetSpeed settles a speed of `auto`, within SpeedRange.
func (s *Scenario) SetSpeed(speed float64) {
	s.Run.Speed, s.autoSpeed = speed, false
	s.fillSample()
}

// fillSample sets the interval of the series, unless the file gives it.
func (s *Scenario) fillSample() {
	const (
		minSample     = 100 * time.Millisecond
		minWallSample = 20 * time.Millisecond
		maxSamples    = 600
	)
	if !s.sampleGiven {
		s.Run.Sample = max(minSample, cmp.Or(s.Run.Duration, s.lastRequest())/maxSamples, time.Duration(float64(minWallSample)*s.Run.Speed)).Round(time.Millisecond)
	}
}
