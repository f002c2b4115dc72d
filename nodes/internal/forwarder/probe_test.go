package forwarder

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/cache"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

const probe = wire.FirstProbe

func storeOf(chunks int64) func(*Config) {
	return func(c *Config) { c.Cache = cache.Config{Chunks: chunks, Policy: "lru"} }
}

func (b *bench) fetch(name string) {
	b.Receive(b.now, 0, interest(name, 1, 9))
	b.Receive(b.now, 3, data(name, 1))
}

func TestAProbeLeavesNoTrace(t *testing.T) {
	b := newBench(t, storeOf(2))
	b.fetch("/v/1")
	b.fetch("/v/2")
	before := b.Counters()
	b.expect(0, interest("/v/1", probe, 9), fmt.Sprintf("face 0 flow %d data from 9 hops 0", probe))
	b.expect(0, interest("/v/3", probe, 9), fmt.Sprintf("face 3 flow %d interest limit 8", probe))
	b.expect(3, data("/v/3", probe), fmt.Sprintf("face 0 flow %d data from 1 hops 1", probe))
	b.expect(0, interest("/v/4", probe, 9), fmt.Sprintf("face 3 flow %d interest limit 8", probe))
	b.expect(3, data("/v/4", 0), fmt.Sprintf("face 0 flow %d data from 1 hops 1", probe)) // from another program
	b.expect(0, interest("/v/5", probe, 9), fmt.Sprintf("face 3 flow %d interest limit 8", probe))
	b.expect(3, returned("/v/5", probe), fmt.Sprintf("face 0 flow %d return 1", probe))
	b.Receive(b.now, 0, interest("/v/6", probe, 9))
	b.now += 2 * time.Second
	b.Advance(b.now)
	if after := b.Counters(); after != before {
		t.Errorf("%+v became %+v", before, after)
	}
	// Had the probe's hit counted, /v/2 would be the one to go.
	b.fetch("/v/7")
	b.expect(0, interest("/v/2", 1, 9), "face 0 flow 1 data from 9 hops 0")
}

func TestAProbeWaitsBehindOthersAndNoneBehindIt(t *testing.T) {
	b := newBench(t, nil)
	b.expect(0, interest("/v/1", probe, 9), fmt.Sprintf("face 3 flow %d interest limit 8", probe))
	b.expect(1, interest("/v/1", 1, 9), "face 3 flow 1 interest limit 8")
	b.expect(3, data("/v/1", probe), fmt.Sprintf("face 0 flow %d data from 1 hops 1", probe))
	b.expect(0, interest("/v/1", probe, 9), "")
	b.expect(3, data("/v/1", 1), fmt.Sprintf("face 1 flow 1 data from 1 hops 1; face 0 flow %d data from 1 hops 1", probe))
	var p wire.Packet
	if err := ccnx.Parse(&p, b.sent[0].raw); err != nil || p.Trace.Sharers(0) != 1 || b.Counters().Requests != (Requests{Misses: 1}) {
		t.Errorf("%+v, %+v", p.Trace, b.Counters())
	}
}

func TestListenersHearWhatBecomesOfTheirPackets(t *testing.T) {
	b := newBench(t, storeOf(2))
	var heard []string
	listener := b.Listen(Filter{Prefixes: []string{"/v/1", "/w"}}, func(e Event) {
		heard = append(heard, strings.TrimSpace(fmt.Sprint(e.Action, " ", e.Face, " ", e.At, " ", e.Reason)))
	})
	b.fetch("/v/10")
	b.Receive(0, 0, interest("/w/1", 1, 9))
	b.Receive(0, 3, data("/v/1", 1))
	b.Receive(0, 0, interest("/v/1", 1, 9))
	b.Receive(0, 1, interest("/v/1", 2, 9))
	b.Advance(3 * time.Second)
	b.Unlisten(listener)
	b.fetch("/v/1")
	const want = "received 0 0s; refused 0 0s no FIB entry covers the name; sent 0 0s no route; received 3 0s; dropped 3 0s no PIT entry waits for it; " +
		"received 0 0s; sent 3 0s; received 1 0s; aggregated 1 0s; expired 0 1s"
	if got := strings.Join(heard, "; "); got != want {
		t.Error(got)
	}
}

func TestALargeStoreIsListedInSmallParts(t *testing.T) {
	const chunks = 3 * scannedAtOnce
	b := newBench(t, storeOf(chunks))
	for item := range chunks {
		b.fetch(fmt.Sprint("/v/", item+1))
	}
	for prefix, want := range map[string]int{"/": chunks, "/v/5000": 1} {
		names, parts := map[string]bool{}, 0
		for next := (&Cursor{}); next != nil; parts++ {
			part := b.List(b.now, Query{Prefix: prefix, From: *next})
			for _, d := range part.Stored[:min(len(part.Stored), listedAtOnce)] {
				names[d.Name] = true
			}
			next = part.Next
		}
		if len(names) != want || parts < 3 {
			t.Errorf("%s has %d names in %d parts", prefix, len(names), parts)
		}
	}
}
