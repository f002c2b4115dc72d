package workload

import (
	"math"
	"slices"
	"sync"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// IsDeclaredFlow reports whether a job is one of a consumer's `flows`. Any other job with a Stop is a
// listed download that is too long to end in its run, and counts both as a download and as a flow.
func IsDeclaredFlow(job emu.Job) bool { return job.Stop > 0 && job.Version > 0 }

// flows completes the jobs that are flows.
type flows struct {
	s           *topo.Scenario
	lastVersion nodes.Chunk
	// listings counts, by catalog, the listed downloads of each item. It is nil for a catalog that is also asked for in other ways.
	listings []map[topo.Item]int
	// fastest returns, by catalog and node, a bound on the bits a second that the routes can bring.
	fastest []func() []float64
}

func newFlows(s *topo.Scenario) *flows {
	f := &flows{s: s, lastVersion: math.MaxInt32}
	routes := sync.OnceValue(s.InitialRoutes)
	for i := range s.Catalogs {
		f.listings = append(f.listings, listings(s, topo.CatalogID(i)))
		f.fastest = append(f.fastest, sync.OnceValue(func() []float64 { return fastestRates(s, routes()[i]) }))
	}
	return f
}

func listings(s *topo.Scenario, catalog topo.CatalogID) map[topo.Item]int {
	counts := map[topo.Item]int{}
	for _, c := range s.Consumers {
		if c.Catalog != catalog {
			continue
		}
		traced, _ := c.Requested()
		if c.Poisson > 0 || c.Every > 0 || c.App != nil || traced > 0 {
			return nil
		}
		for _, d := range c.Downloads {
			counts[d.Item] += len(c.At)
		}
	}
	return counts
}

func fastestRates(s *topo.Scenario, table [][]topo.NextHop) []float64 {
	rates := slices.Repeat([]float64{math.Inf(1)}, len(table))
	for _, id := range s.UpstreamFirst(table) {
		if len(table[id]) == 0 {
			continue
		}
		rates[id] = 0
		for _, hop := range table[id] {
			rates[id] += min(float64(s.Direction(hop.Port.Reverse()).Rate), rates[s.To(hop.Port)])
		}
	}
	return rates
}

// giveContent gives a flow a version of the first item that is its own, and has about 2³¹ chunks.
// So no cache and no PIT lets it share another's Data.
func (f *flows) giveContent(job *emu.Job) {
	f.lastVersion--
	job.Item, job.Version = 1, f.lastVersion
}

// markIfEndless has a listed download measured as a flow too, if it cannot end in time and nobody else asks for its item.
func (f *flows) markIfEndless(job *emu.Job) {
	c := &f.s.Consumers[job.Consumer]
	_, end := f.s.Span()
	if end == topo.Never || f.listings[c.Catalog][job.Item] != 1 {
		return
	}
	rate := f.fastest[c.Catalog]()[job.Node]
	if c.Control.Rate > 0 && !math.IsInf(rate, 1) {
		rate = min(rate, float64(c.Control.Rate))
	}
	sizes, item := emu.Sizes(f.s, c.Catalog), nodes.Item(job.Item)
	_, frame := sizes.Frames(item, 0)
	seconds := 8 * float64(sizes.Chunks(item)) * float64(frame) / rate
	// One that merely starts too late to end is an ordinary download.
	if seconds > end.Seconds() {
		job.Stop = end
	}
}
