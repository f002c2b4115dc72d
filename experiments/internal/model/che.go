package model

import (
	"math"

	"github.com/ccnemu/ccnemu/topo"
)

// A stream is the requests that some equally popular items get at a cache.
type stream struct {
	rate float64 // a second, for each item
	size float64 // of all the items together, in the cache's unit
}

// che is Che's approximation: a cache keeps an item for a characteristic time
// after its last request, and that time is what fills the cache on average.
type che struct{ time float64 }

func (c che) miss(rate float64) float64 {
	if rate == 0 {
		return 1
	}
	return math.Exp(-rate * c.time)
}

func solveChe(streams []stream, capacity float64) che {
	asked := 0.0
	for _, s := range streams {
		if s.rate > 0 {
			asked += s.size
		}
	}
	if asked <= capacity {
		return che{math.Inf(1)}
	}
	return che{increasingRoot(func(time float64) float64 {
		held := 0.0
		for _, s := range streams {
			held -= s.size * math.Expm1(-s.rate*time)
		}
		return held - capacity
	})}
}

// increasingRoot bisects the logarithm of the positive root of an increasing function.
func increasingRoot(f func(float64) float64) float64 {
	low, high := -700.0, 700.0
	for high-low > 1e-11 {
		if middle := (low + high) / 2; f(math.Exp(middle)) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}

// cacheUnits returns a store's capacity, and what one chunk takes of it.
func cacheUnits(size topo.Amount, g *group) (capacity, chunk float64) {
	if size.Bytes > 0 {
		return float64(size.Bytes), g.frames.Data
	}
	return float64(size.Packets), 1
}
