package longrun

import (
	"math"
	"slices"
)

// Where a route splits, each chunk takes a path by chance, and the download ends with the last of them.

// longestRoundTrip returns the mean of the longest round trip that any of a download's chunks has.
func (r *route) longestRoundTrip(chunks float64) (seconds float64) {
	if len(r.paths) == 1 {
		return r.roundTrip
	}
	var share, noneLonger float64
	for _, p := range r.paths {
		share += p.share
		before := noneLonger
		noneLonger = math.Pow(min(share, 1), chunks)
		seconds += (noneLonger - before) * p.roundTrip
	}
	return seconds
}

// findRival returns the slowest leg that has no path in common with the slowest of all, or nil.
func (r *route) findRival() *leg {
	crosses := func(p path, l *leg) bool {
		return slices.Contains(p.ports, l.id) || slices.Contains(p.ports, l.id.Reverse())
	}
	for i := range r.legs {
		l := &r.legs[i]
		if !slices.ContainsFunc(r.paths, func(p path) bool { return crosses(p, l) && crosses(p, &r.legs[0]) }) {
			return l
		}
	}
	return nil
}

// imbalance returns the mean seconds by which chance makes the rival end after the slowest leg.
// The difference between their loads is taken as normal.
func (r *route) imbalance(chunks float64) float64 {
	if r.rival == nil || chunks <= 1 {
		return 0
	}
	a, b := &r.legs[0], r.rival
	lead := a.perChunk() - b.perChunk()
	variance := a.perChunk()*a.frame/a.capacity + b.perChunk()*b.frame/b.capacity - lead*lead
	if variance <= 0 {
		return 0
	}
	mean, deviation := (chunks-1)*lead, math.Sqrt((chunks-1)*variance)
	z := mean / deviation
	return deviation*math.Exp(-z*z/2)/math.Sqrt(2*math.Pi) - mean*math.Erfc(z/math.Sqrt2)/2
}
