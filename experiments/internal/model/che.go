package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// solveChe is Che's approximation: a cache keeps an item for a characteristic
// time, and that time is what fills it on average. LRU counts it from the last
// request, FIFO from the insertion, and random eviction has it as its mean.
// A TTL is such a time itself, unless the cache fills first.
func solveChe(s *site) []float64 {
	if s.cache.Policy == topo.LFU {
		return mostPopular(s)
	}
	renews := renews(s.cache)
	time := characteristicTime(s, renews)
	if s.cache.Policy == topo.TTL {
		time = min(time, s.cache.TTL.Seconds())
	}
	return s.each(func(st *stream) float64 { return 1 / (1 + odds(st, time, renews)) })
}

// renews reports whether a hit starts an item's time in a cache again. A policy that no model knows is taken for LRU.
func renews(c topo.Cache) bool {
	return c.Policy == topo.LRU || !c.Policy.BuiltIn() || c.Policy == topo.TTL && c.Renew
}

// odds is the time that an item spends in the cache, over the time that it waits outside.
func odds(st *stream, time float64, renews bool) float64 {
	const certain = 700 // keeps the result finite
	if renews {
		return st.admit * math.Expm1(min(st.rate*time, certain))
	}
	return st.admit * min(st.rate*time, math.MaxFloat64)
}

func characteristicTime(s *site, renews bool) float64 {
	if s.holdsAll() {
		return math.Inf(1)
	}
	return increasingRoot(func(time float64) float64 {
		return s.sum(func(st *stream) float64 {
			held := odds(st, time, renews)
			return st.size * (held / (1 + held))
		}) - s.capacity
	})
}

// mostPopular is where LFU tends: it holds what is asked for most.
func mostPopular(s *site) []float64 {
	order := make([]int, len(s.streams))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.streams[b].rate, s.streams[a].rate) })
	misses, room := make([]float64, len(order)), s.capacity
	for len(order) > 0 {
		// Equally popular streams share what room is left.
		n, size := 0, 0.0
		for ; n < len(order) && s.streams[order[n]].rate >= s.streams[order[0]].rate*(1-1e-9); n++ {
			size += s.streams[order[n]].items * s.streams[order[n]].size
		}
		for _, i := range order[:n] {
			misses[i] = max(0, 1-room/size)
		}
		room, order = max(0, room-size), order[n:]
	}
	return misses
}
