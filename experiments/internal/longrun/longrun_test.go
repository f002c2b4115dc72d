package longrun

import (
	"fmt"
	"math"
	"testing"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// oneLink takes 1 ms for a chunk, and no time to speak of for an Interest.
const oneLink = `nodes: [u, r]
links: [{ends: [u, r], rate: 100Gbit, reverse: {rate: 8Mbit}}]
catalogs: [{prefix: /v, at: r, items: 1e6, classes: 1, chunks: 1}]
consumers: [{at: u, prefix: /v, arrivals: {poisson: 800}}]
run: {duration: 1s}`

func predict(t *testing.T, text string, overrides ...string) (*Prediction, *model.Network) {
	t.Helper()
	s, err := topo.Parse("t.yaml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	var sizes []nodes.Sizes
	for c := range s.Catalogs {
		sizes = append(sizes, emu.Sizes(s, topo.CatalogID(c)))
	}
	network := model.NewNetwork(s, s.InitialRoutes(), sizes, s.CacheModel)
	return Predict(s, network), network
}

func mean(t *testing.T, text string, overrides ...string) float64 {
	t.Helper()
	p, _ := predict(t, text, overrides...)
	return p.Mean(0, 0).Seconds
}

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= share) {
		t.Errorf("%s is %v, want %v within %v%%", what, got, want, 100*share)
	}
}

func sized(chunks int, load float64) []string {
	return []string{fmt.Sprint("catalogs.0.chunks=", chunks), fmt.Sprint("consumers.0.arrivals.poisson=", 1000*load/float64(chunks))}
}

func TestItemsThatFitTheWindowAreServedInOrder(t *testing.T) {
	near(t, "M/D/1", mean(t, oneLink), 0.003, 1e-4)
	near(t, "ten chunks", mean(t, oneLink, sized(10, 0.8)...), 0.03, 1e-4)

	// Sizes of 1 and 7 have a mean square of 25, and all wait alike.
	p, _ := predict(t, oneLink, "catalogs=[{prefix: /v, at: r, sizes: [1, 7], zipf: 0}]", "consumers.0.arrivals.poisson=125")
	const wait = 125 * 25e-6 / 2 / 0.5
	near(t, "the small item", p.Class(0, 0, 1).Seconds, 0.001+wait, 1e-4)
	near(t, "the large item", p.Class(0, 0, 2).Seconds, 0.007+wait, 1e-4)
}

func TestLargeItemsOnOneBottleneckMeetTheClosedForm(t *testing.T) {
	for _, load := range []float64{0.1, 0.8, 0.999} {
		p, network := predict(t, oneLink, append(sized(5000, load), "links.0.reverse.queue.kind=fair")...)
		near(t, fmt.Sprint("load ", load), p.Mean(0, 0).Seconds, network.MeanDeliveryTime(0, 0), 1e-3)
	}
}

func TestAClassOfManySizesHasTheMeanOfThemAll(t *testing.T) {
	p, _ := predict(t, oneLink, append(sized(30, 0.5), "catalogs.0.size_law=geometric")...)
	near(t, "the only class", p.Class(0, 0, 1).Seconds, p.Mean(0, 0).Seconds, 0.01)
	near(t, "M/M/1", p.Mean(0, 0).Seconds, 0.06, 0.03)
}

func TestEqualLinksInTandemQueueOnce(t *testing.T) {
	const tandem = `defaults: {link: {rate: 100Gbit}}
nodes: [u, a, b, r]
links: [{ends: [u, a], reverse: {rate: 8Mbit}}, {ends: [a, b], reverse: {rate: 80Mbit}}, {ends: [b, r], reverse: {rate: 8Mbit}}]
catalogs: [{prefix: /v, at: r, items: 1e6, classes: 1, chunks: 1}]
consumers: [{at: u, prefix: /v, arrivals: {poisson: 800}}]
run: {duration: 1s}`
	near(t, "one wait and three transmissions", mean(t, tandem), 0.002+0.0021, 1e-4)
}

// Alone, a window takes a round trip for each round, and then the last round's transmissions.
func TestAWindowThatCannotFillThePath(t *testing.T) {
	const roundTrip = 0.101
	for control, want := range map[string]float64{
		"{kind: fixed, window: 4}":        15*roundTrip + 0.003,
		"icp":                             6*roundTrip + 0.003, // 10, 10, 11, 12, 13 and the last 4
		"{kind: raaqm, slow_start: true}": 3*roundTrip + 0.029, // 10, 20 and the last 30
		"{kind: cbr, rate: 800kbit}":      roundTrip + 59*0.01,
	} {
		near(t, control, mean(t, oneLink, append(sized(60, 1e-6), "links.0.delay=50ms", "consumers.0.control="+control)...), want, 1e-4)
	}
}

func TestOverloadHasNoMean(t *testing.T) {
	p, _ := predict(t, oneLink, "nodes=[u, r, v, w]", "links=[{ends: [u, r], rate: 4Mbit}, {ends: [v, r], rate: 80Mbit}, {ends: [w, r]}]",
		"consumers.0.at=[u, v]")
	if piling, apart := p.Mean(0, 0).Seconds, p.Mean(2, 0).Seconds; !math.IsInf(piling, 1) || !(apart < 0.001) {
		t.Errorf("%v s over the overloaded link, and %v s beside it", piling, apart)
	}
	if none := p.Mean(3, 0).Seconds; !math.IsNaN(none) {
		t.Errorf("a node without consumers takes %v s", none)
	}
}

func TestHitsAtTheConsumersOwnNodeTakeNoTime(t *testing.T) {
	p, network := predict(t, oneLink, "nodes={u: {cache: {size: 500}}, r: {}}", "catalogs.0.items=1000", "consumers.0.arrivals.poisson=1000")
	near(t, "miss ratio", network.NodeMiss(0), 0.5, 1e-6)
	near(t, "half of M/D/1 at load 0.5", p.Mean(0, 0).Seconds, 0.0015/2, 1e-4)
}
