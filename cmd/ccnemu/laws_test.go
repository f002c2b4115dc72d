//go:build linux

package main

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/internal/testnet"
)

// gentle draws links that a busy host keeps up with, and queues that every kernel has.
var gentle = testnet.Limits{
	Slowest: 500e3, Fastest: 10e6, Shortest: 2 * time.Millisecond, Longest: 30 * time.Millisecond,
	Queues: []string{"{kind: fifo}", "{kind: fifo, limit: 300kB}", "{kind: fair}"},
}

// drawnRun runs a drawn scenario on both engines: some downloads over a line, one of whose rates keeps
// changing, until the run's time is up. It checks the laws that hold on any host, and returns how far
// the kernel's bytes are from the simulator's.
func drawnRun(tb testing.TB, seed uint64) (kernel *folder, gap float64) {
	tb.Helper()
	const duration = 1500 * time.Millisecond
	draw := testnet.New(seed, gentle)
	line := draw.Line(3)
	line.Chunks, line.Starts = 1e6, make([]time.Duration, 1+draw.IntN(3))
	draw.Jiggle(&line, time.Duration(draw.Spread(20e6, 300e6)).Round(time.Millisecond), duration)
	args := append(written(tb, line.String()), "--set", "run={duration: 1.5s, drain: 0s}", "--set", "run.speed="+draw.Pick("0.7", "1", "2"))
	kernel, sim := experiment(tb, "run", args), experiment(tb, "sim", args)

	kernel.checkBooks()
	if kernel.Duration != sim.Duration || !slices.Equal(column(kernel.rows("downloads"), "time_s"), column(sim.rows("downloads"), "time_s")) {
		tb.Errorf("seed %d ends at %v on the kernel, and at %v in the simulator", seed, kernel.Duration, sim.Duration)
	}
	for hop := range line.Links {
		carried := kernel.link(testnet.Node(hop+1), testnet.Node(hop)).number("throughput_bps") / 8 * duration.Seconds()
		between(tb, fmt.Sprintf("seed %d: bytes on hop %d", seed, hop), carried, 1, 1.1*line.Capacity(hop, duration))
	}
	if !kernel.check("link_excess_share") {
		tb.Errorf("seed %d: %v", seed, kernel.Fidelity.Reasons)
	}
	return kernel, float64(kernel.Totals.Bytes)/float64(sim.Totals.Bytes) - 1
}

// check reports whether one measure of the verdict was taken, and kept to its limit.
func (f *folder) check(name string) bool {
	for _, c := range f.Fidelity.Checks {
		if c.Name == name {
			return c.OK
		}
	}
	return false
}

func TestLawsHoldOnTheKernel(t *testing.T) {
	for seed := range uint64(4) {
		_, gap := drawnRun(t, seed)
		between(t, fmt.Sprintf("seed %d: the kernel's gap to the simulator", seed), gap, -0.25, 0.15)
	}
}

func BenchmarkLaws(b *testing.B) {
	measure(b, "drawn", func(b *testing.B) figures {
		var gaps []float64
		for seed := range uint64(60) {
			if kernel, gap := drawnRun(b, seed); kernel.Fidelity.OK {
				gaps = append(gaps, 100*math.Abs(gap))
			}
		}
		return figures{"passed-of-60": float64(len(gaps)), "%median-gap": median(gaps), "%largest-gap": slices.Max(gaps)}
	})
}

func TestAnEventRetunesTheControlsOnTheKernel(t *testing.T) {
	args := scenario("pair", "links.0.delay=2ms", "consumers.0={at: a, prefix: /v, downloads: {item: 1, start: 0.3s}}")
	want := experiment(t, "sim", append(args, "--set", "links.0.delay=20ms")).Totals.MeanTime
	got := experiment(t, "run", append(args, "--set", "events=[{at: 0.1s, link: [a, b], set: {delay: 20ms}}]")).Totals.MeanTime
	near(t, "the time after a change of delay", got, want, 0.25)
}

// At this speed, the Data expires after less than a millisecond of wall time.
func TestDataExpiresAlikeAtAnySpeed(t *testing.T) {
	args := written(t, `
nodes: {a: {cache: {size: 10}}, b: {}}
links: [{ends: [a, b], rate: 1Mbit}]
catalogs: [{prefix: /v, at: b, items: 1, chunks: 1, packet_size: 200B, expiry: 190ms}]
consumers: [{at: a, prefix: /v, arrivals: {poisson: 5}}]
run: {duration: 200s, speed: 200}`)
	near(t, "hit ratio", experiment(t, "run", args).Totals.HitRatio, experiment(t, "sim", args).Totals.HitRatio, 0.3)
}
