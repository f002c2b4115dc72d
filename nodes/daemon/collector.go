//go:build linux

package daemon

import "runtime/metrics"

// collector tells whether a garbage collection is under way, which the runtime does not say directly.
type collector struct {
	samples        [2]metrics.Sample
	cycles, pauses uint64 // as of when the last collection was first seen to have ended
}

// running goes by the pause with which each collection begins.
func (c *collector) running() bool {
	c.samples[0].Name, c.samples[1].Name = "/gc/cycles/total:gc-cycles", "/sched/pauses/total/gc:seconds"
	metrics.Read(c.samples[:])
	var pauses uint64
	for _, count := range c.samples[1].Value.Float64Histogram().Counts {
		pauses += count
	}
	// One that has begun since the last ended is missed. Where they follow so closely, allocating finishes them.
	if cycles := c.samples[0].Value.Uint64(); cycles != c.cycles {
		c.cycles, c.pauses = cycles, pauses
	}
	return pauses > c.pauses
}
