package model

import (
	"github.com/ccnemu/ccnemu/topo"
)

// A Caching is a kind of cache for which the models' errors have been measured.
type Caching string

// Cachings lists them as the manual's table does. The placements count for any policy, and the policies with a copy everywhere.
func Cachings() []Caching {
	return []Caching{"LRU", "FIFO", "random", "LFU", "TTL", "LCD", "probabilistic"}
}

// CachingOf returns a cache's kind. It is empty for an extension.
func CachingOf(c topo.Cache) Caching {
	policies := map[topo.Policy]Caching{topo.LRU: "LRU", topo.FirstIn: "FIFO", topo.RandomEviction: "random", topo.LFU: "LFU", topo.TTL: "TTL"}
	switch {
	case policies[c.Policy] == "":
		return ""
	case c.Placement == topo.Down:
		return "LCD"
	case c.Placement == topo.Probabilistic:
		return "probabilistic"
	case c.Placement == topo.Everywhere:
		return policies[c.Policy]
	}
	return ""
}

// MissError is how far a model's miss ratios are from the simulator's, over the single caches of many networks.
type MissError struct{ Mean, Worst float64 }

// MeasuredError returns what BenchmarkCacheModels has found. It is zero where a model does not apply.
func MeasuredError(name topo.CacheModel, caching Caching) MissError {
	return measuredErrors[name][caching]
}

// MeasuredError returns the largest errors that the network's model has for its kinds of cache.
// It is zero if the network has no cache, or one of a kind that has not been measured.
func (n *Network) MeasuredError() (largest MissError) {
	for _, id := range n.cacheNodes() {
		e := MeasuredError(n.name, CachingOf(n.s.Nodes[id].Cache))
		if e == (MissError{}) {
			return e
		}
		largest = MissError{max(largest.Mean, e.Mean), max(largest.Worst, e.Worst)}
	}
	return largest
}

var measuredErrors = map[topo.CacheModel]map[Caching]MissError{}
