package algorithms

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// multicast is NFD's strategy of that name, version 5 (Afanasyev and others, "NFD Developer's Guide", NDN-0021).
// It sends an Interest to every next hop, and the first Data answers it. Without a next hop, the Interest just waits.
//
// Departures: an Interest of another download is aggregated, where NFD treats it as a repeat. A next hop that
// comes later gets only new Interests and repeats. Once every hop has returned an Interest, the last Return goes on.
type multicast struct{ multicastParams }

// A repeat is held back from a hop if the Interest left by that a moment ago. The moment grows with each repeat.
type multicastParams struct {
	Suppression       time.Duration
	MaxSuppression    time.Duration
	SuppressionFactor float64 `min:"1" max:"1000"`
}

func init() {
	defaults := multicastParams{Suppression: 10 * time.Millisecond, MaxSuppression: 250 * time.Millisecond, SuppressionFactor: 2}
	extend.RegisterForwarder("multicast", defaults, newMulticast)
}

func newMulticast(p multicastParams, _ extend.Prefix) extend.Forwarder { return &multicast{p} }

func (m *multicast) OnInterest(p extend.Pending) {
	now := p.Interest().Now
	for _, hop := range p.NextHops() {
		if !m.suppresses(now, hop.Record) {
			p.Send(hop.Face, 0)
		}
	}
}

func (p *multicastParams) suppresses(now time.Duration, r extend.OutRecord) bool {
	if r.Sends == 0 {
		return false
	}
	wait := float64(p.Suppression) * math.Pow(p.SuppressionFactor, float64(r.Sends-1))
	return float64(now-r.SentAt) < min(wait, float64(p.MaxSuppression))
}

func (*multicast) Multicast() {}

func (*multicast) OnFailure(extend.Pending, extend.Failure) {}

func (*multicast) OnAnswer(extend.Answer) {}
