package algorithms

import (
	"math/bits"

	"github.com/ccnemu/ccnemu/extend"
)

// hashRouting is the symmetric scheme of Saino, Psaras and Pavlou, "Hash-routing Schemes for Information Centric
// Networking" (ACM ICN, 2013). A hash of a chunk's name picks the one cache that may keep it. Interests go
// there first, and on a miss from there to the repository. The Data comes back the same way.
//
// Departures: the first such cache that an Interest meets steers it, in place of the edge router.
// A repository on the way to the cache answers at once. Every cache gets an equal share of the names, whatever its size.
type hashRouting struct {
	self   extend.NodeID
	caches []extend.NodeID
}

func init() {
	extend.RegisterPlacement("hash", struct{}{}, newHashRouting)
}

func newHashRouting(_ struct{}, c extend.Cache) extend.Placement {
	return &hashRouting{self: c.Node.ID(), caches: c.Node.Topology().Caches("hash")}
}

func (h *hashRouting) cacheFor(name extend.Name) extend.NodeID {
	// Names differ in few bits. The product spreads those over the top bits, which then pick the cache.
	const odd = 0x9E3779B97F4A7C15
	place, _ := bits.Mul64(name.Key()*odd, uint64(len(h.caches)))
	return h.caches[place]
}

func (h *hashRouting) OnMiss(extend.Interest) {}

func (h *hashRouting) Steer(i extend.Interest) (extend.NodeID, bool) {
	return h.cacheFor(i.Name), i.Waypoints == 0
}

func (h *hashRouting) Keep(c extend.Chunk) bool { return h.cacheFor(c.Name) == h.self }
