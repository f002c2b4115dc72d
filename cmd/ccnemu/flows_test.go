//go:build linux

package main

import "testing"

func TestFlowsShareAKernelQueueAsTheyComeAndGo(t *testing.T) {
	f := experiment(t, "run", scenario("flows"))
	rows := f.rows("flows")
	if len(rows) != 2 {
		t.Fatal(rows)
	}
	// The first has all of 12 Mbit/s for one of its three measured seconds, and half of it for two.
	for i, want := range []float64{8e6, 6e6} {
		between(t, "the max-min rate", rows[i].number("model_rate_bps"), 0.97*want, 1.03*want)
		between(t, "the rate", rows[i].number("rate_bps"), 0.85*want, 1.1*want)
	}
}
