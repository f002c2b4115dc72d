package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// A group is a run of classes that the models treat as equally popular items.
// Grouping the tail makes a catalog of any size a few thousand groups.
type group struct {
	first, last topo.Class
	items       float64
	probability float64 // that a download is for one given item of the group
	chunks      float64 // mean, per item
	frames      Frames
}

// content is a catalog with its popularity law.
type content struct {
	*topo.Catalog
	sizes  nodes.Sizes
	total  float64 // of the classes' weights
	groups []group
}

const (
	// The first classes have a group each. After that, ranks within a group differ by this ratio at most.
	groupRatio = 1.004
	// Up to this item, a geometric catalog's own sizes are used. With few popular items they are far from the mean.
	measuredItems = 200_000
)

func newContent(c *topo.Catalog, sizes nodes.Sizes) *content {
	ct := &content{Catalog: c, sizes: sizes}
	ct.total = ct.weight(1, c.Classes)
	for first := topo.Class(1); first <= c.Classes; {
		last := min(topo.Class(float64(first)*groupRatio), c.Classes)
		if c.Popularity != nil { // listed weights follow no law, so only equal ones go together
			for last = first; last < c.Classes && c.Popularity[last] == c.Popularity[first-1]; {
				last++
			}
		}
		ct.groups = append(ct.groups, ct.group(first, last))
		first = last + 1
	}
	return ct
}

// MeanChunks returns the mean size of a catalog's Poisson downloads, with the sizes that its items really have.
func (n *Network) MeanChunks(c topo.CatalogID) (chunks float64) {
	for _, g := range n.catalogs[c].groups {
		chunks += g.probability * g.items * g.chunks
	}
	return chunks
}

func (c *content) groupOf(k topo.Class) int {
	i, _ := slices.BinarySearchFunc(c.groups, k, func(g group, k topo.Class) int { return cmp.Compare(g.last, k) })
	return i
}

func (c *content) group(first, last topo.Class) group {
	from, _ := c.ClassItems(first)
	lastFrom, lastCount := c.ClassItems(last)
	items := lastFrom + lastCount - from
	g := group{first: first, last: last, items: float64(items), chunks: float64(c.Chunks)}
	g.probability = c.weight(first, last) / c.total / g.items
	if c.Sizes != nil || c.Geometric && (from+items <= measuredItems || first == last && items < 1000) {
		sum := 0.0
		for i := range items {
			sum += float64(c.sizes.Chunks(nodes.Item(from + i)))
		}
		g.chunks = sum / g.items
	}
	interest, data := c.sizes.Frames(nodes.Item(from+items/2), nodes.Chunk((g.chunks-1)/2))
	g.frames = Frames{Interest: float64(interest), Data: float64(data)}
	return g
}

func (c *content) weight(first, last topo.Class) (sum float64) {
	if c.Popularity == nil {
		return zipfWeight(c.Zipf, c.Plateau, first, last)
	}
	for _, w := range c.Popularity[first-1 : last] {
		sum += w
	}
	return sum
}

// zipfWeight sums (k+q)^-α from first to last: term by term at the start, and then by the midpoint rule.
func zipfWeight(alpha, q float64, first, last topo.Class) float64 {
	const exactTerms = 2000
	sum := 0.0
	for ; first <= last && (first <= exactTerms || first == last); first++ {
		sum += math.Pow(float64(first)+q, -alpha)
	}
	if first > last {
		return sum
	}
	from := float64(first) + q - 0.5
	span := math.Log1p(float64(last-first+1) / from)
	if alpha == 1 {
		return sum + span
	}
	return sum + math.Pow(from, 1-alpha)*math.Expm1((1-alpha)*span)/(1-alpha)
}
