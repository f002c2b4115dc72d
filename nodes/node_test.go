package nodes

import (
	"testing"
	"time"
)

// hop is a node of a line. Face 0 leads downstream, and face 1 upstream.
type hop struct {
	*Node
	out     [2][]byte // one packet for each face
	results []Result
}

func (h *hop) Reserve(face Face, size int) []byte {
	h.out[face] = h.out[face][:size]
	return h.out[face]
}

func (h *hop) Finished(r Result) { h.results = append(h.results, r) }
func (h *hop) Sampled(Sample)    {}

// newLine returns a consumer, a shaping cache and a repository, and a function that moves one chunk along them.
func newLine(tb testing.TB, control Control, chunks int64) (line [3]*hop, exchange func()) {
	control.Window, control.History, control.MinTimeout, control.GiveUp = 1, 30, time.Second, time.Minute
	for i := range line {
		config := Config{
			Forwarding: Forwarding{ID: ID(i), Faces: 2, Aggregate: true, Strategy: "best"},
			Catalogs:   []CatalogConfig{{Prefix: "/v", Items: 9, Classes: 9, Chunks: chunks, PacketSize: 1000}},
			Controls:   []Control{control},
			Setting:    Setting{Routes: []Route{{Serves: i == 2, Hops: []Hop{{Face: 1}}}}, Downlinks: []int64{1e12, 1e12}},
		}
		if i == 1 {
			config.Forwarding.Cache, config.Forwarding.Shaper = CacheConfig{Chunks: 100, Policy: "lru"}, &ShaperConfig{Window: time.Second, Limit: 9}
		}
		line[i] = &hop{out: [2][]byte{make([]byte, 0, 1000), make([]byte, 0, 1000)}}
		var err error
		if line[i].Node, err = New(config, line[i]); err != nil {
			tb.Fatal(err)
		}
	}
	line[0].Schedule(Job{Flow: 1, Item: 1})
	var now time.Duration
	return line, func() {
		now += time.Microsecond
		for _, move := range [][3]int{{0, 1, 1}, {1, 1, 2}, {2, 0, 1}, {1, 0, 0}} {
			from, face, to := line[move[0]], Face(move[1]), line[move[2]]
			if from.Advance(now); len(from.out[face]) > 0 {
				to.Receive(now, 1-face, from.out[face])
				from.out[face] = from.out[face][:0]
			}
		}
	}
}

func TestNoAllocationPerPacket(t *testing.T) {
	for _, kind := range []string{"fixed", "icp", "raaqm"} {
		line, exchange := newLine(t, Control{Kind: kind, AdaptiveTimer: true}, 1e6)
		const count = 1000
		allocations := testing.AllocsPerRun(1, func() {
			for range count {
				exchange()
			}
		})
		if got := line[1].Stats(false); allocations > 0 || got.Misses != 2*count || got.Stored != 100 {
			t.Errorf("%s: %v allocations; the cache has %+v", kind, allocations, got)
		}
	}
}

func TestStoppedNodeFailsItsDownloadsAndForgets(t *testing.T) {
	line, exchange := newLine(t, Control{Kind: "fixed"}, 9)
	exchange()
	for _, h := range line[:2] {
		h.Set(time.Microsecond, Setting{Stopped: true, Downlinks: []int64{1, 1}})
	}
	line[0].Schedule(Job{Flow: 2, Item: 2})
	exchange()
	got := line[0].results
	if len(got) != 2 || got[0].Status != "node_stopped" || got[0].Chunks != 1 || got[1].Status != "node_stopped" || line[1].Stats(false).Stored != 0 {
		t.Errorf("%+v", got)
	}
}

func TestLatenessQuantiles(t *testing.T) {
	var l Lateness
	for us := range time.Duration(10_000) {
		l.Add(us * time.Microsecond)
	}
	for _, q := range []float64{0.001, 0.5, 0.99, 1} {
		exact := time.Duration(q*10_000-1) * time.Microsecond
		if got := l.Quantile(q); got < exact || got > exact*5/4 {
			t.Errorf("quantile %v is %v, want %v or up to a quarter more", q, got, exact)
		}
	}
}

func BenchmarkExchange(b *testing.B) {
	_, exchange := newLine(b, Control{Kind: "fixed"}, 1e9)
	b.ReportAllocs()
	for b.Loop() {
		exchange()
	}
}
