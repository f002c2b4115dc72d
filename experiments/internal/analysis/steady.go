package analysis

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// History is what one store did over a run, in enough detail to tell whether it had settled.
type History struct {
	batches      [10]struct{ requests, misses float64 } // equal stretches of the measured time
	storedBefore int                                    // when measuring began
}

// Add takes a store's sample.
func (h *History) Add(run topo.Run, at time.Duration, s *nodes.StoreSample) {
	if at <= run.Warmup {
		h.storedBefore = s.Stored
	} else if at <= run.Duration {
		b := &h.batches[int(float64(len(h.batches))*float64(at-run.Warmup-1)/float64(run.Duration-run.Warmup))]
		b.requests, b.misses = b.requests+float64(s.Total()), b.misses+float64(s.Misses)
	}
}

// steady tells whether a store had stopped filling when measuring began, and its
// miss ratio did not drift afterwards.
func (h *History) steady(s *topo.Scenario, id topo.NodeID, storedAfter int) bool {
	cache := s.Nodes[id].Cache
	filled := float64(h.storedBefore) >= 0.9*float64(storedAfter)
	if cache.Policy == topo.TTL { // its contents come and go
		filled = filled || s.Run.Warmup >= cache.TTL
	}
	return (filled || cache.Warm) && !h.drifts()
}

// drifts compares the two halves of the run, against the scatter of the batches within each.
func (h *History) drifts() bool {
	const negligible, standardErrors = 0.01, 4
	half := len(h.batches) / 2
	var ratios [2]float64
	variance := 0.0
	for i := range ratios {
		var requests, misses, squares float64
		for _, b := range h.batches[i*half:][:half] {
			requests, misses = requests+b.requests, misses+b.misses
		}
		ratios[i] = misses / requests
		for _, b := range h.batches[i*half:][:half] {
			residual := (b.misses - ratios[i]*b.requests) / requests
			squares += residual * residual
		}
		variance += squares * float64(half) / float64(half-1)
	}
	return math.Abs(ratios[0]-ratios[1]) > max(negligible, standardErrors*math.Sqrt(variance))
}
