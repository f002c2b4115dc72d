package algorithms

import (
	"math"
	"math/rand/v2"

	"github.com/ccnemu/ccnemu/extend"
)

// probCache is the placement of Psaras, Chai and Pavlou, "In-Network Cache Management and Resource Allocation for
// Information-Centric Networks" (IEEE TPDS, 2014), which they call ProbCache+. Of c caches between the
// server and the user, the x-th that a Data meets keeps it with the probability
//
//	(room of the caches from here to the user) / (TimeWindow · this cache's room) · (x/c)^c
//
// Departures: only nodes with this placement count as hops. The Interest adds the caches' sizes up,
// so no cache has to know the others', but all must be in chunks or all in bytes.
// Aggregated Interests get the first one's fields.
type probCache struct {
	probCacheParams
	room   uint64
	random *rand.Rand
}

type probCacheParams struct {
	TimeWindow float64 `min:"0.001"`
}

var (
	timeSinceInception = extend.NewField() // c
	timeSinceBirth     = extend.NewField() // x
	roomOnPath         = extend.NewField()
)

func init() {
	extend.RegisterPlacement("probcache", probCacheParams{TimeWindow: 10}, newProbCache)
}

func newProbCache(p probCacheParams, c extend.Cache) extend.Placement {
	return &probCache{probCacheParams: p, room: uint64(c.Chunks) + uint64(c.Bytes), random: c.Random}
}

func (p *probCache) OnMiss(i extend.Interest) {
	h := i.Header
	h.Set(timeSinceInception, h.Get(timeSinceInception)+1)
	h.Set(roomOnPath, h.Get(roomOnPath)+p.room)
}

func (p *probCache) Keep(c extend.Chunk) bool {
	h := c.Header
	// An Interest from another branch may have fetched this Data, and another program may have dropped the fields.
	x := h.Get(timeSinceBirth) + 1
	caches := max(h.Get(timeSinceInception), x)
	room := max(h.Get(roomOnPath), p.room)
	h.Set(timeSinceBirth, x)
	h.Set(roomOnPath, room-p.room)

	timesIn := float64(room) / (p.TimeWindow * float64(p.room))
	weight := math.Pow(float64(x)/float64(caches), float64(caches))
	return p.random.Float64() < timesIn*weight
}
