package analysis

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// History is what one store did over a run, in enough detail to tell whether it had settled.
type History struct {
	batches      [10]batch // equal stretches of the measured time
	storedBefore int       // when measuring began
}

type batch struct{ requests, misses float64 }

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

// negligibleMisses is a difference in a miss ratio that does not count, however sure it is.
const negligibleMisses = 0.01

// missRatio returns that of some batches, and its variance by their scatter.
func missRatio(batches []batch) (ratio, variance float64) {
	var requests, misses, squares float64
	for _, b := range batches {
		requests, misses = requests+b.requests, misses+b.misses
	}
	ratio = misses / requests
	for _, b := range batches {
		residual := (b.misses - ratio*b.requests) / requests
		squares += residual * residual
	}
	return ratio, squares * float64(len(batches)) / float64(len(batches)-1)
}

// drifts compares the two halves of the run, against the scatter of the batches within each.
func (h *History) drifts() bool {
	const standardErrors = 4
	half := len(h.batches) / 2
	first, firstVariance := missRatio(h.batches[:half])
	second, secondVariance := missRatio(h.batches[half:])
	return math.Abs(first-second) > max(negligibleMisses, standardErrors*math.Sqrt(firstVariance+secondVariance))
}

// stillLearning catches an LFU cache that has not yet found the most popular chunks. It improves with
// the logarithm of time, too slowly for the halves of a run to differ. But its limit depends on the
// rates of the requests alone, which the model knows even behind other caches, so it is held against that.
func (a *analyst) stillLearning(id topo.NodeID) bool {
	s := a.s
	if s.Nodes[id].Cache.Policy != topo.LFU || s.Varies() || hasListed(s) || len(a.unmodelled()) > 0 {
		return false
	}
	const standardErrors = 3
	ratio, variance := missRatio(a.histories[id].batches[:])
	return ratio-a.reference().NodeMiss(id) > max(negligibleMisses, standardErrors*math.Sqrt(variance))
}
