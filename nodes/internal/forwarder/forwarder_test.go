package forwarder

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

var ccnx wire.Codec

// bench is a forwarder with four faces. It routes /v by face 3 and /v/hd by face 2, and serves /own.
type bench struct {
	*Forwarder
	t    *testing.T
	now  time.Duration
	sent []sentPacket
}

type sentPacket struct {
	face wire.Face
	raw  []byte
}

func catalog(prefix string) *producer.Catalog {
	return producer.New(producer.Config{Prefix: prefix, Items: 1e9, Classes: 1e8, Chunks: 10, PacketSize: 1000})
}

func newBench(t *testing.T, change func(*Config)) *bench {
	config := Config{ID: 9, Faces: 4, Aggregate: true, Strategy: "best"}
	if change != nil {
		change(&config)
	}
	b := &bench{t: t}
	var err error
	if b.Forwarder, err = New(config, []*producer.Catalog{catalog("/v"), catalog("/v/hd"), catalog("/own")}, b, nil); err != nil {
		t.Fatal(err)
	}
	b.SetRoutes([]Route{{Hops: []Hop{{Face: 3}}}, {Hops: []Hop{{Face: 2}}}, {Serves: true}})
	return b
}

func (b *bench) Reserve(face wire.Face, size int) []byte {
	b.sent = append(b.sent, sentPacket{face, make([]byte, size)})
	return b.sent[len(b.sent)-1].raw
}

func interest(name string, flow wire.Flow, hopLimit uint8) []byte {
	raw := ccnx.AppendInterest(nil, wire.Question{Name: ccnx.AppendChunk(ccnx.NewName(name), 0), Flow: flow, Lifetime: time.Second})
	raw[4] = hopLimit
	return raw
}

func data(name string, flow wire.Flow) []byte {
	return ccnx.AppendData(nil, wire.Object{Format: &wire.Format{}, Name: ccnx.AppendChunk(ccnx.NewName(name), 0)}.Append(nil, wire.Clock{}, 0, nil, nil), &wire.Envelope{Flow: flow, Trace: wire.Trace{Server: 1}})
}

func returned(name string, flow wire.Flow) []byte {
	raw := interest(name, flow, 9)
	raw[1], raw[5] = byte(wire.Return), byte(wire.NoRoute)
	return raw
}

// expect feeds a packet, and compares what leaves with a description.
func (b *bench) expect(from wire.Face, raw []byte, want string) {
	b.t.Helper()
	b.sent = nil
	b.Receive(b.now, from, raw)
	var got []string
	for _, s := range b.sent {
		var p wire.Packet
		if err := ccnx.Parse(&p, s.raw); err != nil {
			b.t.Fatal(err)
		}
		what := map[wire.Kind]string{
			wire.Interest: fmt.Sprint("interest limit ", p.HopLimit),
			wire.Data:     fmt.Sprintf("data from %d hops %d", p.Trace.Server, p.Trace.Hops),
			wire.Return:   fmt.Sprint("return ", p.Code),
		}[p.Kind]
		got = append(got, fmt.Sprintf("face %d flow %d %s", s.face, p.Flow, what))
	}
	if strings.Join(got, "; ") != want {
		b.t.Errorf("sent %q, want %q", got, want)
	}
}

func TestLongestPrefixByWholeSegments(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(0, interest("/v/hd/1", 1, 9), "face 2 flow 1 interest limit 8")
	b.expect(0, interest("/v/hdr/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(0, interest("/video/1", 1, 9), "face 0 flow 1 return 1")
	b.expect(3, interest("/v/2", 1, 9), "face 3 flow 1 return 1") // never back the way it came
	b.expect(0, interest("/own/1", 1, 9), "face 0 flow 1 data from 9 hops 0")
	b.expect(0, interest("/own/x", 1, 9), "face 0 flow 1 return 1")
	for _, name := range []string{"/v/1", "/v/hd/1", "/v/hdr/1", "/video/1", "/v", "/own/1/2"} {
		if encoded := ccnx.NewName(name); b.fib.lookup(encoded) != b.fib.lookupByHash(encoded) {
			t.Errorf("a large FIB routes %s otherwise", name)
		}
	}
}

func TestHopLimit(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/own/1", 1, 0), "")
	b.expect(0, interest("/own/1", 1, 1), "face 0 flow 1 data from 9 hops 0")
	b.expect(0, interest("/v/1", 1, 1), "face 0 flow 1 return 2")
}

func TestAggregation(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(1, interest("/v/1", 2, 9), "")
	b.expect(1, interest("/v/1", 2, 9), "face 3 flow 1 interest limit 8")   // a repeat
	b.expect(2, interest("/v/1", 3, 20), "face 3 flow 1 interest limit 19") // may reach further
	b.expect(3, data("/v/1", 1), "face 0 flow 1 data from 1 hops 1; face 1 flow 2 data from 1 hops 1; face 2 flow 3 data from 1 hops 1")
	b.expect(3, data("/v/1", 1), "")
	if c := b.Counters(); c.Requests != (Requests{Aggregated: 1, Misses: 3}) || c.Unsolicited != 1 || c.Pending != 0 {
		t.Errorf("%+v", c)
	}
}

func TestWithoutAggregationEachInterestHasItsOwnData(t *testing.T) {
	b := newBench(t, func(c *Config) { c.Aggregate = false })
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(0, interest("/v/1", 2, 9), "face 3 flow 2 interest limit 8")
	b.expect(3, data("/v/1", 2), "face 0 flow 2 data from 1 hops 1")
	b.expect(3, data("/v/1", 1), "face 0 flow 1 data from 1 hops 1")
}

func TestAbsorbedRepeatsDoNotKeepAnEntryAlive(t *testing.T) {
	b := newBench(t, func(c *Config) { c.AbsorbRepeats = true })
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.now = 999 * time.Millisecond
	b.expect(0, interest("/v/1", 1, 9), "")
	b.now = time.Second
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
}

func TestEachWaiterHasItsOwnLifetime(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(0, interest("/v/2", 1, 9), "face 3 flow 1 interest limit 8")
	b.now = 500 * time.Millisecond
	b.expect(1, interest("/v/1", 2, 9), "")
	b.now = 1200 * time.Millisecond
	b.expect(3, data("/v/1", 1), "face 1 flow 2 data from 1 hops 1")
	b.Advance(b.now)
	if c := b.Counters(); c.Expired != 1 || c.Pending != 0 || b.Deadline() != never {
		t.Errorf("%+v", c)
	}
}

func TestReturnsCountOnlyFromTheFaceUsed(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(1, interest("/v/1", 2, 9), "")
	b.expect(2, returned("/v/1", 1), "")
	b.expect(3, returned("/v/1", 1), "face 0 flow 1 return 1; face 1 flow 2 return 1")
	b.expect(3, data("/v/1", 1), "")
}

func TestStoreKeepsOnlySolicitedData(t *testing.T) {
	b := newBench(t, func(c *Config) { c.Cache = cache.Config{Chunks: 5, Policy: "lru"} })
	b.expect(3, data("/v/11", 1), "")
	b.expect(0, interest("/v/11", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(3, data("/v/11", 1), "face 0 flow 1 data from 1 hops 1")
	b.expect(1, interest("/v/11", 2, 1), "face 1 flow 2 data from 9 hops 0")
	b.Receive(0, 1, interest("/v/11", wire.Unmeasured|3, 9))
	if got := b.Classes(); len(got) != 1 || got[0] != (ClassRequests{Class: 2, Requests: Requests{Hits: 1, Misses: 1}}) {
		t.Errorf("%+v", got)
	}
	b.Forget()
	b.expect(1, interest("/v/11", 2, 9), "face 3 flow 2 interest limit 8")
}

func TestFloodMeetsABoundedPIT(t *testing.T) {
	b := newBench(t, nil)
	for i := range maxPending {
		b.sent = b.sent[:0]
		b.Receive(0, 0, interest(fmt.Sprint("/v/", i+1), 1, 9))
	}
	b.expect(0, interest("/v/x", 1, 9), "face 0 flow 1 return 3")
	b.expect(0, []byte("not a packet"), "")
	if c := b.Counters(); c.Pending != maxPending || c.Malformed != 1 {
		t.Errorf("%+v", c)
	}
}

func TestStrategiesSplit(t *testing.T) {
	const n = 10_000
	// Nothing is answered, so balance sees the face that it has used more as the more loaded.
	for strategy, want := range map[string]float64{"best": 1, "random": 0.5, "weighted": 0.2, "balance": 0.5} {
		b := newBench(t, func(c *Config) { c.Strategy = strategy })
		b.SetRoutes([]Route{{Hops: []Hop{{Face: 2, Weight: 1}, {Face: 3, Weight: 4}, {Face: 0, Weight: 9}}}})
		for i := range n {
			b.Receive(0, 0, interest(fmt.Sprint("/v/", i+1), 1, 9))
		}
		var first uint64
		for _, s := range b.Splits() {
			if s.Face == 2 {
				first = s.Measured
			} else if s.Face == 0 && s.Sent > 0 {
				t.Errorf("%s sent Interests back", strategy)
			}
		}
		if got := float64(first) / n; math.Abs(got-want) > 0.02 {
			t.Errorf("%s sent %.3f by the first next hop, want %v", strategy, got, want)
		}
	}
}

func TestShaperServesFlowsInTurnAtTheLinksRate(t *testing.T) {
	b := newBench(t, func(c *Config) { c.Shaper = &ShaperConfig{Burst: 2000, Window: 100 * time.Millisecond, Limit: 3} })
	b.SetDownlinks([]int64{8e6, 8e6, 8e6, 8e6}) // a Data each millisecond
	var got []string
	note := func() {
		for _, s := range b.sent {
			var p wire.Packet
			_ = ccnx.Parse(&p, s.raw)
			got = append(got, fmt.Sprint(p.Flow, "@", b.now.Milliseconds()))
		}
		b.sent = nil
	}
	for i, flow := range []wire.Flow{1, 1, 1, 1, 1, 1, 2, 2, 2} {
		b.Receive(0, 0, interest(fmt.Sprint("/v/", i+1), flow, 9))
	}
	for note(); b.Counters().Shaped > 0; note() {
		b.now = b.Deadline()
		b.Advance(b.now)
	}
	if want := "1@0 1@0 2@0 2@0 1@4 2@5 1@6 1@7"; strings.Join(got, " ") != want || b.Counters().ShaperDrops != 1 {
		t.Errorf("sent %v and dropped %d; want %s and 1", got, b.Counters().ShaperDrops, want)
	}
}

func TestShaperMakesGoodTheSameWallTimeAtAnySpeed(t *testing.T) {
	for speed, want := range map[float64]int{1: 1, 10: 5} {
		b := newBench(t, func(c *Config) { c.Shaper = &ShaperConfig{Burst: 1000, Window: 100 * time.Millisecond, Limit: 99} })
		b.SetDownlinks([]int64{8e6, 8e6, 8e6, 8e6}) // about a Data each millisecond
		b.SetSpeed(speed)
		for i := range 50 {
			b.Receive(0, 0, interest(fmt.Sprint("/v/", i+1), 1, 9))
		}
		b.sent = nil
		b.Advance(20 * time.Millisecond)
		if len(b.sent) != want {
			t.Errorf("at speed %v, a late wake-up sends %d, want %d", speed, len(b.sent), want)
		}
	}
}
