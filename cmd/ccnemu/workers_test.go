//go:build linux

package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

// workersOf returns the processes that serve a lab's nodes.
func workersOf(tb testing.TB, lab string) (pids []int) {
	tb.Helper()
	for _, n := range statusOf(tb, lab).Nodes {
		pids = append(pids, n.PID)
	}
	return slices.Compact(slices.Sorted(slices.Values(pids)))
}

// It checks no time, so that it can run under the race detector.
func TestConcurrentNodesGiveTheSameCountsUnderAnyNumberOfWorkers(t *testing.T) {
	args := scenario("tree", "topology.levels=4", "defaults.link.delay=1ms", "defaults.node.aggregate=false", "defaults.node.cache.size=0", "run.duration=1s",
		"consumers.0.control={kind: fixed, window: 4, timeout: 20s}", "reroute=10ms",
		"events=[{at: 500ms, node: n7, set: {state: down}}, {at: 600ms, node: n7, set: {state: up}}]", "consumers.0.arrivals={poisson: 1e-9}")
	want := column(experiment(t, "sim", args).rows("links"), "data")
	for flag, count := range map[string]int{"1": 1, "3": 3, "nodes": 15} {
		lab := idleLab(t, append(args, "--workers", flag))
		f := experiment(t, "run", append(args, "--lab", lab, "--profile"))
		f.checkBooks()
		f.file("profile-14-n14.pprof")
		if got := column(f.rows("links"), "data"); !slices.Equal(got, want) || f.Host.Workers != count || len(workersOf(t, lab)) != count {
			t.Errorf("--workers %s: %d workers %v carried %v, want %v", flag, f.Host.Workers, workersOf(t, lab), got, want)
		}
	}
	for _, flag := range []string{"0", "many"} {
		contains(t, try(t, append([]string{"run", "--workers", flag}, args...)...).stderr, "give a number from 1, or the word nodes")
	}
}

func TestAWorkersNodesKeepTheirOwnNamespacesAndSleepWhenIdle(t *testing.T) {
	needKernel(t, "ping")
	lab := idleLab(t, append(scenario("tree", "topology.levels=3", "defaults.link.delay=1ms"), "--workers", "1"))
	for _, n := range statusOf(t, lab).Nodes {
		if sockets := ccnemu(t, "exec", "--lab", lab, n.Name, "--", "cat", "/proc/net/packet"); strings.Count(sockets, " 0801 ") != 1 {
			t.Errorf("%s has the packet sockets\n%s", n.Name, sockets)
		}
	}
	between(t, "a ping over four links", median(ping(t, lab, "n3", "n6", 5, "0.02")), 0.008, 0.016)
	switches := func() float64 {
		return kilobytes(fmt.Sprintf("/proc/%d/status", workersOf(t, lab)[0]), "voluntary_ctxt_switches")
	}
	before := switches()
	time.Sleep(time.Second)
	between(t, "wake-ups of an idle second and a status", switches()-before, 0, 30)
}

func TestTheVerdictNamesTheNodeThatHoldsUpItsWorker(t *testing.T) {
	f := experiment(t, "run", append(written(t, `
defaults: {link: {rate: 20Gbit, queue: {limit: 20000}}}
nodes: [quiet, hub, a, b, c, repo]
links: [{ends: [quiet, hub]}, {ends: [a, hub]}, {ends: [b, hub]}, {ends: [c, hub]}, {ends: [hub, repo]}]
catalogs: [{prefix: /v, at: repo, chunks: 1e8}, {prefix: /small, at: repo, chunks: 1}]
consumers:
  - {at: a, prefix: /v, downloads: {item: 1}, control: {kind: fixed, window: 3000}}
  - {at: b, prefix: /v, downloads: {item: 2}, control: {kind: fixed, window: 3000}}
  - {at: c, prefix: /v, downloads: {item: 3}, control: {kind: fixed, window: 3000}}
  - {at: quiet, prefix: /small, downloads: {item: 1, start: 200ms}}
run: {duration: 1s, drain: 0s}`), "--workers", "1"))
	contains(t, strings.Join(f.Fidelity.Reasons, "\n"), `the worker of node "hub" and 5 others`)
	if got := f.rows("downloads", "node=quiet")[0]["status"]; got != "ok" || f.Fidelity.OK {
		t.Errorf("the quiet node's download is %s, and the verdict %v", got, f.Fidelity)
	}
}

// shortPath has so little slack that every wake-up would show.
var shortPath = []string{
	"nodes=[a, r1, r2, r3, b]", "links=[{ends: [a, r1]}, {ends: [r1, r2]}, {ends: [r2, r3]}, {ends: [r3, b]}]",
	"defaults.link={rate: 100Mbit, delay: 250us}", "consumers.0.control.window=2",
}

func TestLatenessDoesNotAddUpAlongAPath(t *testing.T) {
	// One chunk at a time, so that the median leaves out the host's stalls.
	args := scenario("pair", append(shortPath, "catalogs.0.chunks=1", "consumers=[{at: a, prefix: /v, arrivals: {poisson: 50}}]", "run.duration=1s")...)
	want := median(column(experiment(t, "sim", args).rows("downloads"), "time_s"))
	for _, workers := range []string{"1", "nodes"} {
		f := experiment(t, "run", append(args, "--workers", workers))
		near(t, "a round trip over four links", median(column(f.rows("downloads"), "time_s")), want, 0.04)
		between(t, "the lateness that is measured all the same", f.rows("nodes", "node=r2")[0].number("mean_lateness_s"), 1e-9, 1)
	}
}

func TestALargeLabGetsItsIPRoutesWhenACommandFirstNeedsThem(t *testing.T) {
	needKernel(t, "ping", "ip")
	lab := idleLab(t, written(t, "topology: {kind: tree, levels: 3, fanout: 23}\nreroute: 0s"))
	if routes := mustRun(t, "", "ip", "-n", "ccnemu."+lab+".n552", "route"); strings.Contains(routes, "via") {
		t.Errorf("the lab came up with\n%s", routes)
	}
	ccnemu(t, "link", "--lab", lab, "n1", "n24", "down")
	if there, cut := ping(t, lab, "n552", "n25", 1, "1"), ping(t, lab, "n552", "n24", 1, "1"); len(there) != 1 || len(cut) != 0 {
		t.Errorf("%v, and behind a link that is down %v", there, cut)
	}
	ccnemu(t, "link", "--lab", lab, "n1", "n24", "up")
	if len(ping(t, lab, "n552", "n24", 1, "1")) != 1 {
		t.Error("the routes did not follow the repair")
	}
}

func TestTrainsOfTCPSegmentsCrossARouterWholeAndAsFrames(t *testing.T) {
	needKernel(t, "iperf3")
	f := experiment(t, "run", written(t, `
defaults: {link: {rate: 1Gbit, delay: 2ms}}
nodes: {a: {}, r: {}, b: {command: iperf3 --server}}
links: [{ends: [a, r]}, {ends: [r, b]}]
events:
  - {at: 0s, node: a, command: iperf3 -c b -n 20M}
  - {at: 0s, node: b, command: "sleep 1.5; grep ^Tcp: /proc/net/snmp"}`))
	if balanced := f.rows("books", "balanced=true"); len(balanced) != 4 {
		t.Error(f.file("books.csv"))
	}
	in, out := f.link("a", "r"), f.link("r", "b")
	near(t, "the frames that the router passed on", out.number("offered"), in.number("other"), 0)
	between(t, "their mean size", out.number("bytes")/out.number("other"), 1400, 1514)
	lines := strings.Split(f.file("logs/b.2.log"), "\n")
	names, counts := strings.Fields(lines[0]), strings.Fields(lines[1])
	if got := counts[slices.Index(names, "InCsumErrors")]; got != "0" {
		t.Errorf("%s segments had a wrong checksum", got)
	}
}

func TestAutoSpeedOnTheKernel(t *testing.T) {
	f := experiment(t, "run", []string{starter, "--set", "run={duration: 40s, speed: auto}"})
	between(t, "the speed", f.Speed, 1.5, 21)
	contains(t, f.file("scenario.yaml"), "speed: "+f.Speed.String())
	f.checkBooks()
}

func TestARunThatCannotFitIsRefusedBeforeAnythingIsBuilt(t *testing.T) {
	needKernel(t)
	out := t.TempDir() + "/results"
	for _, command := range []string{"sim", "run"} {
		got := try(t, command, starter, "--out", out, "--set", "nodes.edge.cache.size=1e9", "--set", "catalogs.0.items=1e9")
		contains(t, got.stderr, "of memory, most of it for the caches' contents")
		if _, err := os.Stat(out); err == nil || got.status != badInput || strings.Contains(got.stderr, "is up") {
			t.Errorf("%s: %+v", command, got)
		}
	}
}
