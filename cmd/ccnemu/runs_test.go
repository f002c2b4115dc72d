//go:build linux

package main

import (
	"math"
	"strings"
	"testing"
)

// The margins here are wide, for a busy host. The accuracy benchmarks give the real figures.

// slow lets a scenario's short round trips dwarf the host's.
const slow = "run.speed=0.5"

func (f *folder) checkBooks() {
	f.tb.Helper()
	for _, b := range f.rows("books") {
		n := b.number
		dropped := n("qdisc_dropped") + n("bpf_blocked")
		if b["balanced"] != "true" || n("moving") != 0 || n("node_sent") != n("bpf_offered") || n("node_refused") != dropped ||
			n("bpf_offered") != n("bpf_delivered")+dropped+n("bpf_lost") || n("node_received") != n("bpf_delivered") {
			f.tb.Errorf("the books do not balance: %v", b)
		}
	}
}

func TestOneDownloadTakesTheBottlenecksTime(t *testing.T) {
	for _, control := range controls {
		f := experiment(t, "run", scenario("single", "consumers.0.control="+control, slow))
		between(t, control+": time", f.Totals.MeanTime, 0.999, 1.25)
		near(t, control+": model time", f.Totals.ModelTime, 1, 0.001)
		f.checkBooks()
		if !f.Complete || f.Engine != "kernel" || f.Host.Kernel == "" {
			t.Errorf("%+v", f.Summary)
		}
		if f.Totals.Retransmissions == 0 && (f.link("repo", "router")["bytes"] != "5000000" || f.link("user", "router")["interests"] != "5000") {
			t.Error(f.file("links.csv"))
		}
	}
}

func TestLongFlowsOverTwoBottlenecks(t *testing.T) {
	f := experiment(t, "run", scenario("bottlenecks", "consumers.*.control=raaqm", "run.duration=3s"))
	for prefix, want := range map[string]float64{"/near": 30e6, "/far": 20e6} {
		rates := column(f.rows("downloads", "name="+prefix, "status=unfinished"), "rate_bps")
		near(t, prefix, sum(rates), want, 0.2)
		between(t, "Jain's index of "+prefix, jain(rates), 0.9, 1.001)
	}
	f.checkBooks()
}

func TestKernelAndSimulatorRunOneWorkload(t *testing.T) {
	args := scenario("line", "run={duration: 60s, warmup: 10s, speed: 10}")
	kernel, sim := experiment(t, "run", args), experiment(t, "sim", args)
	near(t, "time over the replay's", kernel.Totals.OverModel, 1, 0.25)
	near(t, "time over the simulator's", kernel.Totals.MeanTime, sim.Totals.MeanTime, 0.25)
	near(t, "hit ratio", kernel.Totals.HitRatio, sim.Totals.HitRatio, 0.05)
	near(t, "use of the first link", kernel.link("a", "user").number("utilization"), sim.link("a", "user").number("utilization"), 0.1)
	simulated := sim.rows("downloads")
	for i, d := range kernel.rows("downloads") {
		if d["name"] != simulated[i]["name"] || d["start_s"] != simulated[i]["start_s"] || d["status"] != "ok" {
			t.Errorf("the kernel ran %v, and the simulator %v", d, simulated[i])
		}
	}
}

func TestShortQueueReallyDrops(t *testing.T) {
	for _, limit := range []string{"10", "10kB"} {
		f := experiment(t, "run", scenario("pair", "links.0.queue.limit="+limit, "catalogs.0.chunks=500"))
		link := f.link("b", "a")
		between(t, "drops", link.number("queue_drops"), 50, 5000)
		between(t, "mean queue", link.number("mean_queue_packets"), 0.1, 12.5)
		f.checkBooks()
		if f.Totals.Count != 1 || link.number("offered") != link.number("data")+link.number("drops") {
			t.Errorf("%+v %v", f.Totals, link)
		}
	}
}

func TestLongQueueFills(t *testing.T) {
	f := experiment(t, "run", scenario("pair", "links.0.queue.limit=3000", "links.0.rate=50Mbit", "catalogs.0.chunks=3000", "consumers.0.control.window=2500"))
	near(t, "mean queue", f.link("b", "a").number("mean_queue_packets"), 1400, 0.3)
	between(t, "drops", float64(f.Totals.Drops), 0, 0)
}

// The rate limiter alone would pass this frame at once.
func TestAFrameTakesItsTransmissionTimeAndTheDelay(t *testing.T) {
	f := experiment(t, "run", scenario("pair", "links.0={ends: [a, b], rate: 1Mbit, delay: 30ms, reverse: {delay: 90ms}}", "catalogs.0={prefix: /v, at: b, chunks: 1, packet_size: 25kB}"))
	near(t, "model time", f.Totals.ModelTime, 0.32, 0.005)
	between(t, "time", f.Totals.MeanTime, 0.32, 0.4)
}

func TestLossAndJitter(t *testing.T) {
	f := experiment(t, "run", scenario("pair", "links.0={ends: [a, b], rate: 50Mbit, delay: 10ms, reverse: {jitter: 8ms, loss: 5%}}", "catalogs.0.chunks=4000"))
	between(t, "loss, in standard deviations", deviations(f.link("b", "a"), 0.05), -5, 5)
	between(t, "loss the other way", f.link("a", "b").number("drops"), 0, 0)
	between(t, "mean round trip", f.rows("downloads", "status=ok")[0].number("mean_rtt_s"), 0.0195, 0.035)
	f.checkBooks()
}

func TestFairQueueIgnoresTheWindow(t *testing.T) {
	for kind, want := range map[string]float64{"fair": 1, "fifo": 10} {
		rates := column(experiment(t, "run", scenario("rivals", "links.0.queue.kind="+kind, "links.0.rate=8Mbit", "run.duration=2s")).rows("downloads"), "rate_bps")
		near(t, kind+": gain of the larger window", rates[0]/rates[1], want, 0.3)
	}
}

func TestEventsOnTheKernel(t *testing.T) {
	const cut, repair = "{at: 0.4s, link: [top, repo], set: {state: down}}", "{at: 1s, link: [top, repo], set: {state: up}}"
	for name, c := range map[string]struct {
		overrides   []string
		least, most float64
		routes      string
	}{
		"a new rate and delay": {[]string{"events=[{at: 0.4s, link: [top, repo], set: {rate: 5Mbit, delay: 2ms}}]"}, 1.7, 2.2, "1"},
		"a flap":               {[]string{"events=[" + cut + ", " + repair + "]"}, 1.65, 3.5, "1"},
		"a restart":            {[]string{"events=[{at: 0.4s, node: top, set: {state: down}}, {at: 1s, node: top, set: {state: up}}]"}, 1.65, 3.5, "1"},
		"rerouting":            {[]string{"events=[" + cut + "]", "reroute=100ms"}, 1.15, 2.5, "2"},
	} {
		f := experiment(t, "run", scenario("diamond", c.overrides...))
		d := f.rows("downloads")[0]
		between(t, name, d.number("time_s"), c.least, c.most)
		f.checkBooks()
		if d["status"] != "ok" || d["bytes"] != "1250000" || d["routes"] != c.routes {
			t.Errorf("%s: %v", name, d)
		}
		if model := d.number("model_time_s"); strings.Contains(name, "rate") && !(math.Abs(model-1.74) <= 0.05) || name == "a flap" && !math.IsNaN(model) {
			t.Errorf("%s: the model time is %v", name, model)
		}
	}
}

func TestVerdict(t *testing.T) {
	needKernel(t)
	passes := false
	for try := 0; try < 3 && !passes; try++ { // the host may really be disturbed
		passes = experiment(t, "run", scenario("pair", "links.0.rate=4Mbit")).Fidelity.OK
	}
	if !passes {
		t.Error("a light run fails its verdict three times")
	}
	out := try(t, append([]string{"run", "--out", t.TempDir()}, scenario("single", "run.speed=200", "catalogs.0.chunks=100000")...)...)
	contains(t, out.stderr, "frames a second")
	contains(t, out.stdout, "Fidelity: FAILED")
	contains(t, out.stdout, "try --set run.speed=100")

	hog(t, 6)
	if f := experiment(t, "run", scenario("single")); f.Fidelity.OK {
		t.Errorf("the verdict passes among CPU hogs: %+v", f.Fidelity)
	} else {
		contains(t, strings.Join(f.Fidelity.Reasons, " "), "other programs used")
	}
}

// In a FIFO of their size, the two windows would stand without loss. Each of these queues must drop.
func TestKernelsOwnQueuesTakeTheirParameters(t *testing.T) {
	needKernel(t, "tc")
	for queue, shown := range map[string]string{
		"{kind: fq_codel, limit: 500, target: 7ms, interval: 50ms, flows: 64, quantum: 2kB, ecn: false}": "limit 500p flows 64 quantum 2000 target 14ms interval 100ms",
		"{kind: codel, limit: 500, target: 7ms}":                                                         "limit 500p target 14ms interval 200ms",
		"{kind: pie, limit: 500, target: 7ms, tupdate: 20ms, alpha: 3, beta: 21}":                        "limit 500p target 7ms tupdate 20ms alpha 3 beta 21",
		"{kind: fq_pie, limit: 500, flows: 64, tupdate: 20ms, quantum: 2kB}":                             "limit 500p flows 64 target 15ms tupdate 20ms alpha 2 beta 20 quantum 2000b",
		"{kind: fq, limit: 500, flow_limit: 30}":                                                         "limit 500p flow_limit 30p",
		"{kind: sfq, limit: 120, depth: 30, divisor: 512, quantum: 2kB}":                                 "limit 120p quantum 2000b depth 30 divisor 512",
		"{kind: red, limit: 400kB, min: 20kB, max: 60kB, probability: 0.2}":                              "limit 400000b min 20000b max 60000b",
	} {
		t.Run(strings.Trim(strings.Fields(queue)[1], ","), func(t *testing.T) {
			args := scenario("rivals", "links.0.rate=2Mbit", "links.0.queue="+queue, "run.duration=4s", slow)
			if strings.Contains(queue, "pie") { // which follows no other speed
				args = append(args, "--set", "run.speed=1")
			}
			lab := newLabName()
			if out := try(t, append([]string{"up", "--idle", "--name", lab}, args...)...); out.status != done {
				contains(t, out.stderr, "this kernel lacks the qdisc")
				return
			}
			defer ccnemu(t, "down", lab)
			contains(t, ccnemu(t, "exec", "--lab", lab, "b", "--", "tc", "qdisc", "show", "dev", "eth0"), shown)
			f := experiment(t, "run", append(args, "--lab", lab))
			between(t, "drops", f.link("b", "a").number("queue_drops"), 1, 1e4)
			between(t, "mean queue", f.link("b", "a").number("mean_queue_packets"), 2, 110)
			if books := f.rows("books", "from=b")[0]; books["balanced"] != "true" {
				t.Error(books)
			}
		})
	}
}
