package analysis

import (
	"maps"
	"math"
	"slices"
	"sort"
)

// Ranks tells which of many values has a given place in their order. It is exact for up to
// exactRanks values. Beyond that it keeps a histogram, and is right to about one part in 16,000.
type Ranks struct {
	values []float64
	counts map[float64]int // by rounded value; nil while it is exact
	count  int
}

const exactRanks = 1 << 16

// Len returns the number of values.
func (r *Ranks) Len() int { return r.count }

// Add takes a value, and ignores NaN.
func (r *Ranks) Add(v float64) {
	if math.IsNaN(v) {
		return
	}
	r.count++
	r.values = append(r.values, v)
	if len(r.values) > exactRanks {
		r.fold()
	}
}

// fold moves the values into the histogram.
func (r *Ranks) fold() {
	const droppedBits = 52 - 13 // of the mantissa
	if r.counts == nil {
		r.counts = map[float64]int{}
	}
	for _, v := range r.values {
		rounded := (math.Float64bits(v) + 1<<(droppedBits-1)) >> droppedBits << droppedBits
		r.counts[math.Float64frombits(rounded)]++
	}
	r.values = r.values[:0]
}

// Sorted returns a function that gives the value with so many before it.
func (r *Ranks) Sorted() func(rank int) float64 {
	if r.counts == nil {
		slices.Sort(r.values)
		return func(rank int) float64 { return r.values[rank] }
	}
	r.fold()
	values := slices.Sorted(maps.Keys(r.counts))
	upTo, total := make([]int, len(values)), 0
	for i, v := range values {
		total += r.counts[v]
		upTo[i] = total
	}
	return func(rank int) float64 { return values[sort.SearchInts(upTo, rank+1)] }
}
