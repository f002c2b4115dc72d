// Package capacity holds the rules for what a link carries that both engines share: rates that follow a trace, and losses in bursts.
// bpf/curve.h has those of a Curve for the kernel.
//
// A link's bytes are numbered in the order in which it can carry them. A frame takes the next free ones that
// have not passed by the time at which it is offered. It has crossed when the last of those has passed.
package capacity

import (
	"math/bits"
	"sort"
	"time"
)

// Point says how many bytes a link can have carried by a time.
type Point struct {
	At    time.Duration
	Bytes int64
}

// Curve joins its points by straight lines. Two points at one time are bytes that pass all at once.
//
// It starts at the origin, and neither coordinate falls. Between two points, the product of the
// differences fits 64 bits. After the last point, the part from Points[Loop] repeats, in which both rise.
type Curve struct {
	Points []Point
	Loop   int
}

// cycle returns the length and the bytes of the part that repeats.
func (c *Curve) cycle() Point {
	first, last := c.Points[c.Loop], c.Points[len(c.Points)-1]
	return Point{last.At - first.At, last.Bytes - first.Bytes}
}

// Before returns the bytes that have passed before a time.
func (c *Curve) Before(t time.Duration) int64 {
	if t <= 0 {
		return 0
	}
	cycle := c.cycle()
	rounds := max(0, (t-c.Points[c.Loop].At-1)/cycle.At)
	t -= rounds * cycle.At
	i := sort.Search(len(c.Points), func(i int) bool { return c.Points[i].At >= t })
	from, to := c.Points[i-1], c.Points[i]
	return int64(rounds)*cycle.Bytes + from.Bytes + share(to.Bytes-from.Bytes, int64(t-from.At), int64(to.At-from.At))
}

// When returns the time at which so many bytes have passed, of which there is at least one.
func (c *Curve) When(bytes int64) time.Duration {
	cycle := c.cycle()
	rounds := max(0, (bytes-c.Points[c.Loop].Bytes-1)/cycle.Bytes)
	bytes -= rounds * cycle.Bytes
	i := sort.Search(len(c.Points), func(i int) bool { return c.Points[i].Bytes >= bytes })
	from, to := c.Points[i-1], c.Points[i]
	return time.Duration(rounds)*cycle.At + from.At + time.Duration(share(int64(to.At-from.At), bytes-from.Bytes, to.Bytes-from.Bytes))
}

// share returns total·part/whole, for a part that is no more than the whole.
func share(total, part, whole int64) int64 {
	high, low := bits.Mul64(uint64(total), uint64(part))
	quotient, _ := bits.Div64(high, low, uint64(whole))
	return int64(quotient)
}

// Between returns the bytes that pass from one time until another.
func (c *Curve) Between(from, until time.Duration) int64 { return c.Before(until) - c.Before(from) }

// Longest returns the longest time in which so many bytes pass, from any of the points.
func (c *Curve) Longest(bytes int64) (longest time.Duration) {
	for _, p := range c.Points {
		longest = max(longest, c.When(p.Bytes+bytes)-p.At)
	}
	return longest
}

// Mean returns the bits a second up to the last point.
func (c *Curve) Mean() float64 {
	last := c.Points[len(c.Points)-1]
	return 8 * float64(last.Bytes) / last.At.Seconds()
}
