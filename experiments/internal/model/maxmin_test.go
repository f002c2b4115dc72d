package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ccnemu/ccnemu/topo"
)

func over(ports ...topo.PortID) (d Demand) {
	for _, p := range ports {
		d.Uses = append(d.Uses, Use{Port: p, Share: 1})
	}
	return d
}

func within(t *testing.T, what string, got, want []float64, margin float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) <= margin || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Route i of the thesis's line crosses links 1 to i. There are 2, 3 and 5 flows on them.
func TestCorollary544(t *testing.T) {
	routes := slices.Concat(slices.Repeat([]Demand{over(0)}, 2), slices.Repeat([]Demand{over(0, 1)}, 3), slices.Repeat([]Demand{over(0, 1, 2)}, 5))
	for name, c := range map[string]struct{ capacity, want []float64 }{
		"I":   {[]float64{10, 20, 30}, []float64{10.0 / 10, 10.0 / 10, 10.0 / 10}},
		"II":  {[]float64{30, 10, 20}, []float64{(30.0 - 10) / 2, 10.0 / 8, 10.0 / 8}},
		"III": {[]float64{30, 20, 10}, []float64{(30.0 - 20) / 2, (20.0 - 10) / 3, 10.0 / 5}},
		"IV":  {[]float64{25, 30, 10}, []float64{(25.0 - 10) / 5, (25.0 - 10) / 5, 10.0 / 5}},
	} {
		rates := MaxMin(c.capacity, routes)
		within(t, "case "+name, []float64{rates[0], rates[2], rates[5]}, c.want, 1e-12)

		// Given each a second's worth of its rate, the flows of a replay all take a second.
		var transfers []Transfer
		for i, d := range routes {
			transfers = append(transfers, Transfer{Phases: []Phase{{Demand: d, Bytes: c.want[min(i/2, 1)+min(i/5, 1)]}}})
		}
		within(t, "replay of case "+name, replay(c.capacity, nil, transfers), slices.Repeat([]float64{1}, len(routes)), 1e-9)
	}
}

// An allocation is max-min fair if it fits, and each flow is content or among the fastest on a full port.
func TestEveryFlowHasABottleneck(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.SliceOfN(rapid.Float64Range(1, 100), 5, 5).Draw(t, "capacities")
		demands := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Demand {
			d := Demand{Cap: float64(rapid.IntRange(0, 30).Draw(t, "cap"))}
			for _, p := range rapid.SliceOfNDistinct(rapid.IntRange(0, 4), 1, 4, rapid.ID).Draw(t, "ports") {
				d.Uses = append(d.Uses, Use{topo.PortID(p), rapid.Float64Range(0.05, 1).Draw(t, "share")})
			}
			return d
		}), 1, 10).Draw(t, "demands")
		rates, load, fastest := MaxMin(capacity, demands), make([]float64, 5), make([]float64, 5)
		for i, d := range demands {
			for _, u := range d.Uses {
				load[u.Port] += u.Share * rates[i]
				fastest[u.Port] = max(fastest[u.Port], rates[i])
			}
		}
		const slack = 1e-7
		for i, d := range demands {
			overfull := slices.ContainsFunc(d.Uses, func(u Use) bool { return load[u.Port] > capacity[u.Port]+slack })
			limited := slices.ContainsFunc(d.Uses, func(u Use) bool { return load[u.Port] > capacity[u.Port]-slack && rates[i] > fastest[u.Port]-slack })
			if overfull || d.Cap > 0 && rates[i] > d.Cap || !limited && rates[i] != d.Cap {
				t.Fatalf("flow %d gets %v", i, rates[i])
			}
		}
	})
}

func transfer(start, bytes float64, ports ...topo.PortID) Transfer {
	return Transfer{Start: start, Phases: []Phase{{Demand: over(ports...), Bytes: bytes}}}
}

func TestReplayAgainstCasesSolvedByHand(t *testing.T) {
	for name, c := range map[string]struct {
		transfers []Transfer
		changes   []CapacityChange
		want      []float64
	}{
		"alone, and after a pause": {[]Transfer{transfer(1, 20, 0), transfer(9, 8, 0, 1)}, nil, []float64{2, 2}},
		// 10 alone; then 5 a second each until the second ends at 3; then the last 10 alone.
		"a short one in the middle": {[]Transfer{transfer(0, 30, 0), transfer(1, 10, 0)}, nil, []float64{4, 2}},
		// The first is held to 4, which leaves the second 6 for 2 s, and then 10.
		"two bottlenecks": {[]Transfer{transfer(0, 8, 0, 1), transfer(0, 22, 0)}, nil, []float64{2, 3}},
		"from a cache, then from afar": {
			[]Transfer{{Phases: []Phase{{Bytes: 99}, {Demand: over(0), Bytes: 10}, {Demand: over(0, 1), Bytes: 8}}}}, nil, []float64{3},
		},
		"half by the narrow port": {[]Transfer{{Phases: []Phase{{Demand: Demand{Uses: []Use{{0, 1}, {1, 0.5}}}, Bytes: 16}}}}, nil, []float64{2}},
		"the rate halves":         {[]Transfer{transfer(0, 20, 0)}, []CapacityChange{{At: 1, Port: 0, Capacity: 5}}, []float64{3}},
		// The first stalls from 1 to 2, during which the second gets 10 instead of 6.
		"an outage": {
			[]Transfer{transfer(0, 100, 0, 1), transfer(0, 22, 0)},
			[]CapacityChange{{At: 1, Port: 1}, {At: 2, Port: 1, Capacity: 4}}, []float64{math.NaN(), 3},
		},
		"an outage without end": {[]Transfer{transfer(0, 100, 1), transfer(5, 10, 0)}, []CapacityChange{{At: 1, Port: 1}}, []float64{math.NaN(), 1}},
	} {
		within(t, name, replay([]float64{10, 4}, c.changes, c.transfers), c.want, 1e-9)
	}
}

// Under processor sharing, the mean is σP/(C(1−ρ)) whatever the law of the sizes.
func TestReplayLongRunMean(t *testing.T) {
	const count, size, capacity = 400_000, 1e6, 1.25e6
	for _, load := range []float64{0.5, 0.8} {
		random := rand.New(rand.NewPCG(1, 2))
		for law, draw := range map[string]func() float64{"fixed": func() float64 { return 1 }, "exponential": random.ExpFloat64} {
			transfers, start, mean := make([]Transfer, count), 0.0, 0.0
			for i := range transfers {
				start += random.ExpFloat64() * size / capacity / load
				transfers[i] = transfer(start, size*draw(), 0)
			}
			for _, time := range replay([]float64{capacity}, nil, transfers) {
				mean += time / count
			}
			want := size / (capacity * (1 - load))
			within(t, law, []float64{mean}, []float64{want}, 0.05*want)
		}
	}
}

// replay returns the times of some transfers.
func replay(capacity []float64, changes []CapacityChange, transfers []Transfer) []float64 {
	times := slices.Repeat([]float64{-1}, len(transfers))
	r := NewReplay(capacity, changes, func(i int, seconds float64) { times[i] = seconds })
	for i := range transfers {
		_ = r.Add(context.Background(), &transfers[i], i)
	}
	_ = r.Finish(context.Background())
	return times
}
