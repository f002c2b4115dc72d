package longrun

import (
	"math"

	"github.com/ccnemu/ccnemu/topo"
)

// A window is how a control opens while it meets no congestion. Each round trip is one round.
type window struct {
	first   float64
	growth  float64 // added in each round
	doubles bool
	// pace, if above zero, is the bytes of Data a second that the control asks for in place of a window.
	pace float64
}

// windowOf takes any control that is not built in for TCP's slow start.
func windowOf(c topo.Control) window {
	const usualFirst = 10
	first := max(1, math.Floor(c.Window))
	switch c.Kind {
	case topo.Fixed:
		return window{first: first}
	case topo.ICP, topo.RAAQM:
		return window{first: first, growth: c.Eta, doubles: c.SlowStart}
	case topo.CBR:
		return window{first: max(1, float64(c.Batch)), pace: float64(c.Rate) / 8}
	}
	return window{first: usualFirst, doubles: true}
}

// sent returns the chunks that are asked for in the first rounds.
func (w window) sent(rounds float64) float64 {
	if w.doubles {
		return w.first * (math.Exp2(rounds) - 1)
	}
	// Only the whole part of a window counts, so its growth shows a round late.
	grown := max(0, rounds-2)
	return rounds*w.first + w.growth*grown*(grown+1)/2
}

// rounds returns how many it takes to ask for some chunks. It is the inverse of sent, rounded up.
func (w window) rounds(chunks float64) float64 {
	const rounding = 1e-9
	var rounds float64
	switch {
	case w.doubles:
		rounds = math.Log2(1 + chunks/w.first)
	case w.growth == 0 || chunks <= 2*w.first:
		rounds = chunks / w.first
	default:
		start := w.first - w.growth/2
		rounds = 1 + (math.Sqrt(start*start+2*w.growth*(chunks-w.first))-start)/w.growth
	}
	return max(1, math.Ceil(rounds-rounding))
}

// roundThatFills returns the first round whose window holds some chunks, or +Inf.
func (w window) roundThatFills(chunks float64) float64 {
	switch {
	case w.first >= chunks:
		return 1
	case w.doubles:
		return 1 + math.Ceil(math.Log2(chunks/w.first))
	}
	return 2 + math.Ceil((chunks-w.first)/w.growth)
}

// afterFirst returns the seconds from a download's first Data to its last, on an empty path whose slowest link takes
// perChunk for each. Each round takes a round trip, until the window fills the path. From then on the link sets the pace.
func (w window) afterFirst(chunks, roundTrip, perChunk, frame float64) float64 {
	if w.pace > 0 {
		return (chunks - 1) * max(perChunk, frame/w.pace)
	}
	waited := min(w.rounds(chunks), w.roundThatFills(roundTrip/perChunk)) - 1
	return waited*roundTrip + max(0, chunks-w.sent(waited)-1)*perChunk
}
