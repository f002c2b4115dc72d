package model

import (
	"math"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// A Sample stands for some of a catalog's items, of about one popularity and one size.
type Sample struct {
	Weight float64 // the share of the downloads that are for them
	Chunks float64
	Frames Frames
	Varies bool // the catalog's items differ in size

	group int
}

// Samples returns samples that stand for a whole catalog. Their weights sum to one.
func (n *Network) Samples(c topo.CatalogID) (samples []Sample) {
	const perCatalog, leastPerGroup = 4000, 2
	flow := &n.catalogs[c]
	for i := range flow.groups {
		g := &flow.groups[i]
		if weight := g.probability * g.items; weight > 0 {
			samples = flow.sample(samples, i, g, weight, max(leastPerGroup, math.Ceil(perCatalog*weight)))
		}
	}
	return samples
}

// ClassSamples is Samples for one class.
func (n *Network) ClassSamples(c topo.CatalogID, k topo.Class) []Sample {
	const perClass = 256
	flow := &n.catalogs[c]
	return flow.sample(nil, flow.groupOf(k), new(flow.group(k, k)), 1, perClass)
}

// sample adds evenly spaced items of a group, up to a count. Their sizes are scaled to the group's mean, so that loads stay exact.
func (c *content) sample(samples []Sample, index int, g *group, weight, count float64) []Sample {
	if c.Sizes == nil && !c.Geometric {
		return append(samples, Sample{Weight: weight, Chunks: g.chunks, Frames: g.frames, group: index})
	}
	count = min(count, g.items)
	first, _ := c.ClassItems(g.first)
	start, total := len(samples), 0.0
	for i := range int(count) {
		chunks := float64(c.sizes.Chunks(nodes.Item(first) + nodes.Item(float64(i)*g.items/count)))
		samples = append(samples, Sample{Weight: weight / count, Chunks: chunks, Frames: g.frames, Varies: true, group: index})
		total += chunks
	}
	// Every item keeps its first chunk.
	for i := start; i < len(samples); i++ {
		beyondFirst := g.chunks - 1
		if total > count {
			beyondFirst *= (samples[i].Chunks - 1) / (total/count - 1)
		}
		samples[i].Chunks = 1 + beyondFirst
	}
	return samples
}
