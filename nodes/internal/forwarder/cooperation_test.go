package forwarder

import (
	"testing"
	"time"

	_ "github.com/ccnemu/ccnemu/algorithms"
	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/host"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// inStar makes the bench the hub of a star, in which face i leads to node i. Node 1 routes by hash.
func inStar(c *Config) {
	c.Topology = &host.Topology{Nodes: make([]host.TopologyNode, c.ID+1)}
	c.Topology.Nodes[1].Placement = "hash"
	for id := range extend.NodeID(c.Faces) {
		c.Topology.Links = append(c.Topology.Links, host.TopologyLink{Ends: [2]extend.NodeID{extend.NodeID(c.ID), id}, Cost: 1})
	}
}

// onLeg gives an Interest or a Return a detour.
func onLeg(raw []byte, detour wire.Detour) []byte {
	var p wire.Packet
	_ = ccnx.Parse(&p, raw) // it is the test's own
	raw = p.Relayed(new([]byte), &wire.Relay{Envelope: wire.Envelope{Flow: p.Flow, Header: wire.Header{Detour: detour}}, Code: p.Code, HopLimit: p.HopLimit})
	return raw
}

func TestEachLegOfAJourneyHasItsOwnEntry(t *testing.T) {
	b := newBench(t, inStar)
	heading, passed := wire.Detour{Waypoint: 1, Heading: true}, wire.Detour{Passed: 1}
	b.expect(0, onLeg(interest("/v/1", 1, 9), heading), "face 1 flow 1 interest limit 8")
	b.expect(1, onLeg(interest("/v/1", 1, 7), passed), "face 3 flow 1 interest limit 6")
	b.expect(3, data("/v/1", 1), "") // of no leg
	b.expect(3, onLeg(returned("/v/1", 1), passed), "face 1 flow 1 return 1")
	b.expect(1, onLeg(returned("/v/1", 1), heading), "face 0 flow 1 return 1")
	// From its waypoint, an Interest may go back the way it came.
	b.expect(3, onLeg(interest("/v/2", 1, 9), wire.Detour{Waypoint: 9, Heading: true}), "face 3 flow 1 interest limit 8")
}

func TestAnotherProgramNeedNotEchoADetour(t *testing.T) {
	b := newBench(t, func(c *Config) {
		inStar(c)
		c.Programs = map[wire.Face]wire.NodeID{3: 3}
	})
	b.expect(1, onLeg(interest("/v/1", 1, 9), wire.Detour{Passed: 1}), "face 3 flow 1 interest limit 8")
	b.expect(3, data("/v/1", 1), "face 1 flow 1 data from 3 hops 1")
}

func TestMulticastSuppressesRepeatsAndWaitsForEveryReturn(t *testing.T) {
	b := newBench(t, func(c *Config) { c.Strategies = []PrefixStrategy{{Prefix: "/v", Kind: "multicast"}} })
	b.SetRoutes([]Route{{Hops: []Hop{{Face: 3}, {Face: 2}}}})
	const both = "face 3 flow 1 interest limit 8; face 2 flow 1 interest limit 8"
	for at, want := range []string{0: both, 1: both, 2: "", 3: both} {
		b.now = time.Duration(at) * 10 * time.Millisecond
		b.expect(0, interest("/v/1", 1, 9), want)
	}
	b.expect(3, returned("/v/1", 1), "")
	b.expect(2, returned("/v/1", 1), "face 0 flow 1 return 1")
	b.expect(0, interest("/v/2", 1, 9), both)
	b.expect(2, data("/v/2", 1), "face 0 flow 1 data from 1 hops 1")
	b.expect(3, data("/v/2", 1), "")
	b.expect(3, returned("/v/2", 2), "")
}

func TestABoundedPITReturnsNewNamesButStillAggregates(t *testing.T) {
	b := newBench(t, func(c *Config) { c.PITSize = 1 })
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(0, interest("/v/2", 1, 9), "face 0 flow 1 return 3")
	b.now = 500 * time.Millisecond
	b.expect(1, interest("/v/1", 2, 9), "")
	for at, want := range []int{1, 0} {
		b.Advance(1500*time.Millisecond + time.Duration(at-1))
		if got := b.Counters(); got.Pending != want || got.PITRefused != 1 {
			t.Errorf("%+v", got)
		}
	}
}

// cooperating turns on all that reads or writes a Header.
func cooperating(c *Config) {
	inStar(c)
	c.Cache = cache.Config{Chunks: 4, Policy: "s3fifo", Placement: "hash"}
	c.Strategies = []PrefixStrategy{{Prefix: "/v", Kind: "asf"}, {Prefix: "/v/hd", Kind: "multicast"}}
	c.PITSize, c.Marking = 3, &MarkingConfig{}
}
