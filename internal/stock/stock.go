// Package stock cuts the first contents of a warm cache into parts, so that filling it can be watched and interrupted.
package stock

import (
	"iter"

	"github.com/ccnemu/ccnemu/nodes"
)

// Phase names the filling of the warm caches in a progress report.
const Phase = "filling the warm caches"

// Parts yields a store's first contents in parts that take some milliseconds, each with the fraction that came before it.
func Parts(stock []nodes.Stock) iter.Seq2[[]nodes.Stock, float64] {
	const chunksAtOnce = 4096
	return func(yield func([]nodes.Stock, float64) bool) {
		var part []nodes.Stock
		room, before := nodes.Chunk(chunksAtOnce), 0.0
		for i, s := range stock {
			for until := s.Until; s.From < until; s.From = s.Until {
				if room == 0 {
					if !yield(part, before) {
						return
					}
					part, room, before = nil, chunksAtOnce, float64(i)/float64(len(stock))
				}
				s.Until = min(until, s.From+room)
				part, room = append(part, s), room-(s.Until-s.From)
			}
		}
		if len(part) > 0 {
			yield(part, before)
		}
	}
}
