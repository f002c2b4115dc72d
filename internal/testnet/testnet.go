// Package testnet draws scenarios from a seed, for the tests of the laws that every scenario obeys.
package testnet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"
)

// Rate is in bits a second.
type Rate int64

// Frame is the bytes of every Data frame.
const Frame = 1000

// Limits bounds the links that are drawn.
type Limits struct {
	Slowest, Fastest  Rate
	Shortest, Longest time.Duration
	Queues            []string // as a scenario writes them
}

// Link is one hop of a Line.
type Link struct {
	Rate  Rate
	Delay time.Duration
	Queue string
}

// Change gives a hop another rate and delay.
type Change struct {
	At  time.Duration
	Hop int
	Link
}

// Line is a network from the user n0 to the repository of /v at its other end.
type Line struct {
	Links   []Link
	Changes []Change
	Control string
	Chunks  int
	Starts  []time.Duration // of the downloads, each of another item
}

// Source draws the parts of scenarios.
type Source struct {
	*rand.Rand
	Limits
}

// New returns the source of a seed.
func New(seed uint64, limits Limits) Source { return Source{rand.New(rand.NewPCG(seed, 0)), limits} }

// Spread draws a number whose logarithm is uniform.
func (s Source) Spread(least, most float64) float64 { return least * math.Pow(most/least, s.Float64()) }

// Pick draws one of some words.
func (s Source) Pick(words ...string) string { return words[s.IntN(len(words))] }

// Link draws a link.
func (s Source) Link() Link {
	const kbit = 1000
	return Link{
		Rate:  Rate(s.Spread(float64(s.Slowest), float64(s.Fastest))) / kbit * kbit,
		Delay: time.Duration(s.Spread(float64(s.Shortest), float64(s.Longest))).Round(time.Microsecond),
		Queue: s.Pick(s.Queues...),
	}
}

// Line draws up to so many hops and one of the window controls. It has one download, of one chunk.
func (s Source) Line(mostHops int) Line {
	line := Line{Control: s.Pick("icp", "raaqm", "fixed", "cubic"), Chunks: 1, Starts: []time.Duration{0}}
	for range 1 + s.IntN(mostHops) {
		line.Links = append(line.Links, s.Link())
	}
	return line
}

// Jiggle makes one hop change its rate again and again, until a time.
func (s Source) Jiggle(line *Line, every, until time.Duration) {
	hop := s.IntN(len(line.Links))
	for at := every; at < until; at += every {
		link := line.Links[hop]
		link.Rate = Rate(float64(link.Rate)*s.Spread(0.5, 2)) / 8 * 8
		line.Changes = append(line.Changes, Change{at, hop, link})
	}
}

// Bottleneck returns the lowest rate before any change.
func (l Line) Bottleneck() Rate {
	slowest := l.Links[0].Rate
	for _, link := range l.Links {
		slowest = min(slowest, link.Rate)
	}
	return slowest
}

// ChunksIn returns the chunks that the bottleneck carries in some time, and at least one.
func (l Line) ChunksIn(d time.Duration) int {
	return max(1, int(float64(l.Bottleneck())*d.Seconds()/8/Frame))
}

// Capacity returns the bytes that a hop can carry from the start until a time.
func (l Line) Capacity(hop int, until time.Duration) float64 {
	rate := l.Links[hop].Rate
	bits := float64(rate) * until.Seconds()
	for _, c := range l.Changes {
		if c.Hop == hop && c.At < until {
			bits += float64(c.Rate-rate) * (until - c.At).Seconds()
			rate = c.Rate
		}
	}
	return bits / 8
}

// Node returns the name of the node that is so many hops from the user.
func Node(hops int) string { return fmt.Sprint("n", hops) }

// String writes the scenario.
func (l Line) String() string {
	nodes := []string{Node(0) + ": {}"}
	var links, downloads, events []string
	for hop, link := range l.Links {
		nodes = append(nodes, Node(hop+1)+": {}")
		links = append(links, fmt.Sprintf("{ends: [%s, %s], rate: %dbit, delay: %dus, queue: %s}", Node(hop), Node(hop+1), link.Rate, link.Delay.Microseconds(), link.Queue))
	}
	for i, start := range l.Starts {
		downloads = append(downloads, fmt.Sprintf("{item: %d, start: %dus}", i+1, start.Microseconds()))
	}
	for _, c := range l.Changes {
		events = append(events, fmt.Sprintf("{at: %dus, link: [%s, %s], set: {rate: %dbit, delay: %dus}}", c.At.Microseconds(), Node(c.Hop), Node(c.Hop+1), c.Rate, c.Delay.Microseconds()))
	}
	return fmt.Sprintf("nodes: {%s}\nlinks: [%s]\ncatalogs: [{prefix: /v, at: %s, chunks: %d}]\nconsumers: [{at: n0, prefix: /v, control: %s, downloads: [%s]}]\nevents: [%s]\n",
		strings.Join(nodes, ", "), strings.Join(links, ", "), Node(len(l.Links)), l.Chunks, l.Control, strings.Join(downloads, ", "), strings.Join(events, ", "))
}
