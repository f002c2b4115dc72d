package extend

import (
	"math/rand/v2"

	"github.com/ccnemu/ccnemu/internal/registry"
)

// RegisterPlacement makes name a cache's placement. create is called for each such cache, and again when its node restarts.
func RegisterPlacement[P any](name string, defaults P, create func(P, Cache) Placement) {
	must(registry.Add(registry.Placement, name, defaults, create))
}

// Placement decides which of the Data that passes a cache is offered to its Policy. It may also be a Steerer.
type Placement interface {
	// OnMiss sees each Interest that the cache cannot answer, before the PIT does. It may change the Header.
	OnMiss(Interest)
	// Keep sees each Data that was asked for, before it goes on. It may change the Header.
	Keep(Chunk) bool
}

// Steerer is a Placement or a Forwarder that sends Interests by way of another node, a waypoint.
//
// The nodes in between take the shortest path there, whatever their own strategies, and follow `reroute`. From the
// waypoint the Interest follows the routes again, even back the way it came, and its Data returns by the whole path.
// A store or a repository on the way still answers. A waypoint that cannot be reached counts as passed.
// A steered Interest and its Data are 8 bytes longer.
type Steerer interface {
	// Steer is asked about an Interest that the store cannot answer, unless that is on its way to a waypoint.
	// It may name its own node, which then counts as passed.
	Steer(Interest) (waypoint NodeID, steer bool)
}

// Cache describes what a Policy or a Placement is made for. One of its sizes is zero.
type Cache struct {
	Chunks int64
	Bytes  Bytes
	Random *rand.Rand
	Node   Node
}
