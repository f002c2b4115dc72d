package main

import (
	"math/rand/v2"
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// fastest is a strategy that uses the next hop with the shortest round trip, and probes the others now and then.
type fastest struct {
	fastestParams
	roundTrip []time.Duration // by face
	random    *rand.Rand
}

type fastestParams struct {
	Probe   float64       `min:"0" max:"1"` // share of the Interests
	Penalty time.Duration // the round trip that a failure counts as
}

func init() {
	extend.RegisterStrategy("fastest", fastestParams{Probe: 0.05, Penalty: time.Second}, func(p fastestParams, prefix extend.Prefix) extend.Strategy {
		return &fastest{p, make([]time.Duration, prefix.Faces), prefix.Random}
	})
}

func (f *fastest) Choose(_ extend.Interest, hops []extend.NextHop) (best int) {
	if f.random.Float64() < f.Probe {
		return f.random.IntN(len(hops))
	}
	for i, h := range hops {
		if f.roundTrip[h.Face] < f.roundTrip[hops[best].Face] {
			best = i
		}
	}
	return best
}

func (f *fastest) OnOutcome(o extend.Outcome) {
	if !o.Answered {
		o.Waited = f.Penalty
	}
	f.roundTrip[o.Face] += (o.Waited - f.roundTrip[o.Face]) / 8
}
