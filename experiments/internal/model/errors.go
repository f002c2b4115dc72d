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

// The manual has the same table, and a test compares the two.
var measuredErrors = map[topo.CacheModel]map[Caching]MissError{
	topo.Renewal: {
		"LRU":           {0.002, 0.012},
		"FIFO":          {0.002, 0.015},
		"random":        {0.002, 0.011},
		"LFU":           {0.002, 0.012},
		"TTL":           {0.002, 0.016},
		"LCD":           {0.004, 0.026},
		"probabilistic": {0.003, 0.017},
	},
	topo.Che: {
		"LRU":           {0.015, 0.112},
		"FIFO":          {0.017, 0.220},
		"random":        {0.010, 0.047},
		"LFU":           {0.002, 0.012},
		"TTL":           {0.017, 0.104},
		"LCD":           {0.009, 0.064},
		"probabilistic": {0.004, 0.026},
	},
	topo.Asymptote:     {"LRU": {0.049, 0.199}, "FIFO": {0.052, 0.184}, "random": {0.048, 0.157}},
	topo.RandomExact:   {"FIFO": {0.017, 0.220}, "random": {0.010, 0.047}},
	topo.Psaras:        {"LRU": {0.038, 0.224}},
	topo.PsarasRefined: {"LRU": {0.024, 0.179}},
	topo.PsarasExact:   {"LRU": {0.038, 0.201}},
	topo.MACS:          {"LRU": {0.015, 0.113}},
	topo.MACSPrinted:   {"LRU": {0.021, 0.150}},
	topo.Tofis:         {"LRU": {0.562, 0.937}, "FIFO": {0.580, 0.988}, "TTL": {0.052, 0.268}},
}
