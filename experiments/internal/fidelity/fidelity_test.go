package fidelity

import (
	"strings"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

func TestEachMeasureCanFailTheVerdictAlone(t *testing.T) {
	s, err := topo.Parse("t.yaml", []byte("nodes: [a, b]\nlinks: [{ends: [a, b]}]\nrun: {speed: 4}\ncatalogs: [{prefix: /v, at: b}]\nconsumers: [{at: a, prefix: /v, downloads: {item: 1}}]"))
	if err != nil {
		t.Fatal(err)
	}
	repeat := func(l *nodes.Lateness, late time.Duration) {
		for range 100 {
			l.Add(late)
		}
	}
	for _, c := range []struct {
		check, names string
		spoil        func(*emu.Outcome, *results.Download)
	}{
		{"", "", func(*emu.Outcome, *results.Download) {}},
		// Lateness that only shortens the wait in a full queue is harmless.
		{"", "", func(o *emu.Outcome, _ *results.Download) { repeat(&o.Host.Nodes[1].Frames, 500*time.Microsecond) }},
		{"host_share_of_delivery_time", `"b"`, func(o *emu.Outcome, d *results.Download) {
			repeat(&o.Host.Nodes[1].Frames, 500*time.Microsecond)
			d.Time = 1.2
		}},
		{"host_share_of_timeout", "50ms", func(o *emu.Outcome, _ *results.Download) { repeat(&o.Host.Nodes[1].Frames, 5*time.Millisecond) }},
		{"unbalanced_links", "b -> a", func(o *emu.Outcome, _ *results.Download) { o.Host.Books[1].Sent++ }},
		{"socket_drops", `"b"`, func(o *emu.Outcome, _ *results.Download) { o.Host.Nodes[1].Drops = 1 }},
		{"behind_share", `"b"`, func(o *emu.Outcome, _ *results.Download) { o.Host.Nodes[1].Behind = time.Second }},
		// Lateness that has been absorbed is not what made a download slow.
		{"", "", func(o *emu.Outcome, d *results.Download) {
			repeat(&o.Host.Nodes[1].Frames, 500*time.Microsecond)
			o.Host.Nodes[1].Absorbed, d.Time = o.Host.Nodes[1].Frames.Sum, 1.2
		}},
		{"behind_share", `worker of node "b" and 1 other, of whose time that node took 80%`, func(o *emu.Outcome, _ *results.Download) {
			o.Host.Workers = [][]topo.NodeID{{0, 1}}
			o.Host.Nodes[0].WorkerBehind, o.Host.Nodes[0].CPU, o.Host.Nodes[1].CPU = time.Second, time.Second, 4*time.Second
		}},
		{"timer_lateness_s", `"b"`, func(o *emu.Outcome, _ *results.Download) { repeat(&o.Host.Nodes[1].Timers, 2*time.Millisecond) }},
		{"node_cpu_share", `"b"`, func(o *emu.Outcome, _ *results.Download) { o.Host.Nodes[1].CPU = 9500 * time.Millisecond }},
		{"link_stalled_share", "b -> a", func(o *emu.Outcome, _ *results.Download) { o.Ports[1].Stalled = 2 * time.Second }},
		{"link_excess_share", "b -> a", func(o *emu.Outcome, _ *results.Download) { o.Ports[1].Excess = time.Second }},
		{"link_excess_share", "4.0% more", func(o *emu.Outcome, _ *results.Download) { o.Usage[1].Bytes = 520e6 }},
		{"event_lateness_s", "event", func(o *emu.Outcome, _ *results.Download) { o.Host.Events.Add(time.Second) }},
		{"host_cpu_share", "other programs used 2.0", func(o *emu.Outcome, _ *results.Download) { o.Host.Busy = 0.99 }},
		{"steal_share", "hypervisor", func(o *emu.Outcome, _ *results.Download) { o.Host.Stolen = 0.2 }},
	} {
		outcome := &emu.Outcome{
			End: 40 * time.Second, Ports: []emu.Traffic{{}, {Busy: 30 * time.Second}}, Usage: []emu.Usage{{}, {Bytes: 500e6}},
			Host: &emu.Host{Wall: 10 * time.Second, Cores: 2, Busy: 0.1, Nodes: make([]nodes.Health, 2), Books: make([]emu.Books, 2)},
		}
		repeat(&outcome.Host.Nodes[0].Frames, 30*time.Microsecond)
		downloads := []results.Download{{Time: 1.01, ModelTime: 1, MeanRoundTrip: 0.01, MeanHops: 1}}
		c.spoil(outcome, &downloads[0])
		judge := New(s, outcome)
		judge.Add(&downloads[0])
		verdict, failed := judge.Verdict(), ""
		for _, check := range verdict.Checks {
			if !check.OK {
				failed += check.Name
			}
		}
		reasons := strings.Join(verdict.Reasons, "\n")
		if failed != c.check || verdict.OK != (c.check == "") || !strings.Contains(reasons, c.names) || !verdict.OK && !strings.Contains(reasons, "run.speed=2") {
			t.Errorf("want %q to fail and name %q; got %q: %s", c.check, c.names, failed, reasons)
		}
	}
}
