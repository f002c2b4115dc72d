package forwarder

import (
	"math/rand/v2"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// A strategy picks the next hop for an Interest, never the face that it came
// from. It returns nil if there is none.
type strategy func(hops []*nextHop, from wire.Face, random *rand.Rand) *nextHop

// findStrategy returns nil unless the name is a built-in one.
func findStrategy(name string) strategy {
	switch name {
	case "best":
		return best
	case "random":
		return byWeight(func(*nextHop) float64 { return 1 })
	case "weighted":
		return byWeight(func(h *nextHop) float64 { return h.weight })
	case "balance": // Algorithm 2 of the thesis
		return byWeight(func(h *nextHop) float64 { return 1 / h.averagePending })
	}
	return nil
}

func best(hops []*nextHop, from wire.Face, _ *rand.Rand) *nextHop {
	for _, h := range hops {
		if h.face != from {
			return h
		}
	}
	return nil
}

// byWeight draws a next hop in proportion to its weight. If all weigh nothing, the best one serves.
func byWeight(weight func(*nextHop) float64) strategy {
	return func(hops []*nextHop, from wire.Face, random *rand.Rand) *nextHop {
		if len(hops) < 2 {
			return best(hops, from, random)
		}
		total := 0.0
		for _, h := range hops {
			if h.face != from {
				total += weight(h)
			}
		}
		draw := random.Float64() * total
		for _, h := range hops {
			if h.face == from {
				continue
			}
			if draw -= weight(h); draw < 0 {
				return h
			}
		}
		return best(hops, from, random)
	}
}
