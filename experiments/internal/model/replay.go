package model

import (
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// Transfer is a download as a fluid: some phases, one after the other.
type Transfer struct {
	Start  float64 // seconds
	Phases []Phase
	// Untimed says that the last phase only gets in the others' way, and is no part of the transfer's time.
	Untimed bool
}

func (t *Transfer) lastTimed() int {
	if t.Untimed {
		return len(t.Phases) - 2
	}
	return len(t.Phases) - 1
}

// Phase is a stretch of a transfer with one mix of routes.
type Phase struct {
	Demand
	Bytes float64
}

// CapacityChange gives a port a new capacity, in bytes a second. Zero is an outage.
type CapacityChange struct {
	At       float64
	Port     topo.PortID
	Capacity float64
}

// Replay returns how many seconds each transfer takes if, at every moment, the
// transfers under way have their max-min fair rates. It is exact: rates change
// only when a transfer or a phase starts or ends, or a capacity changes.
//
// A transfer that meets an outage stalls, and gets NaN: a real one may have
// gone round it. Transfers and changes come in order of time.
func Replay(capacity []float64, changes []CapacityChange, transfers []Transfer) []float64 {
	capacity = slices.Clone(capacity)
	times := make([]float64, len(transfers))
	w := newFiller(len(capacity))
	var active []*flow
	for now, next := 0.0, 0; next < len(transfers) || len(active) > 0; {
		until := math.Inf(1)
		if next < len(transfers) {
			until = transfers[next].Start
		}
		if len(changes) > 0 {
			until = min(until, changes[0].At)
		}
		w.fill(capacity, active)
		step := until - now
		for _, f := range active {
			if f.rate > 0 {
				step = min(step, f.left/f.rate)
			} else if f.phase <= transfers[f.transfer].lastTimed() {
				times[f.transfer] = math.NaN()
			}
		}
		if math.IsInf(step, 1) {
			break // what is left waits for links that never come back
		}
		if step < until-now {
			now += step
		} else {
			now = until
		}
		active = slices.DeleteFunc(active, func(f *flow) bool {
			if f.rate == 0 || f.left/f.rate > step {
				f.left -= f.rate * step
				return false
			}
			t := &transfers[f.transfer]
			if f.phase == t.lastTimed() {
				times[f.transfer] += now - t.Start
			}
			return !f.enter(t, f.phase+1)
		})
		for ; len(changes) > 0 && changes[0].At <= now; changes = changes[1:] {
			capacity[changes[0].Port] = changes[0].Capacity
		}
		for ; next < len(transfers) && transfers[next].Start <= now; next++ {
			if f := (&flow{transfer: next}); f.enter(&transfers[next], 0) {
				active = append(active, f)
			}
		}
	}
	return times
}

// enter moves the flow on to a phase, if the transfer has it.
func (f *flow) enter(t *Transfer, phase int) bool {
	if phase >= len(t.Phases) {
		return false
	}
	f.phase, f.Demand, f.left = phase, t.Phases[phase].Demand, t.Phases[phase].Bytes
	return true
}

// Frames is the size of an Interest frame and of its Data frame, in bytes.
type Frames struct{ Interest, Data float64 }

// Latency returns the seconds that a download spends on a path beyond what the
// fluid does: a round trip, less the one transmission on the slowest link that
// the fluid already counts. The path lists the ports that Interests take.
func Latency(dir []topo.Direction, path []topo.PortID, f Frames) float64 {
	slowest := 0.0
	for _, p := range path {
		slowest = max(slowest, 8*f.Interest/float64(dir[p].Rate), 8*f.Data/float64(dir[p.Reverse()].Rate))
	}
	return RoundTrip(dir, path, f) - slowest
}

// RoundTrip returns the seconds from an Interest to its Data on an empty path.
func RoundTrip(dir []topo.Direction, path []topo.PortID, f Frames) float64 {
	total := 0.0
	for _, p := range path {
		there, back := &dir[p], &dir[p.Reverse()]
		total += (there.Delay + back.Delay).Seconds() + 8*f.Interest/float64(there.Rate) + 8*f.Data/float64(back.Rate)
	}
	return total
}
