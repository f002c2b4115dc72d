//go:build linux

package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func TestALinkKeepsItsRateHoweverOftenThatChanges(t *testing.T) {
	var events []string
	for i := 1; i < 100; i++ {
		events = append(events, fmt.Sprintf("{at: %dms, link: [a, b], set: {rate: %dkbit}}", 10*i, 1000+i%2*8))
	}
	f := experiment(t, "run", scenario("pair", "links.0.rate=1Mbit", "catalogs.0.chunks=125", "events=["+strings.Join(events, ", ")+"]"))
	between(t, "rate", f.rows("downloads")[0].number("rate_bps"), 0.7e6, 1.008e6)
	if !f.check("link_excess_share") {
		t.Error(f.Fidelity.Reasons)
	}
}

func TestVerdictCatchesALinkThatBeatsItsRate(t *testing.T) {
	needKernel(t, "tc")
	f := experiment(t, "run", written(t, `
nodes: {a: {}, b: {as: root}}
links: [{ends: [a, b], rate: 1Mbit}]
catalogs: [{prefix: /v, at: b, chunks: 1000}]
consumers: [{at: a, prefix: /v, downloads: {item: 1}}]
events: [{at: 0s, node: b, command: "tc class change dev eth0 classid 1:1 htb rate 10mbit"}]`))
	contains(t, strings.Join(f.Fidelity.Reasons, " "), "more than its rate")
}

func TestIPTakesItsTransmissionTimeWithoutDelay(t *testing.T) {
	needKernel(t, "ping")
	// A ping's frame has 98 bytes.
	times := ping(t, idleLab(t, scenario("pair", "links.0.rate=20kbit")), "a", "b", 3, "0.2")
	between(t, "round trip", slices.Min(append(times, 1)), 0.0783, 0.12)
}

// udpFrom returns a socket in a lab's first node that sends to its last, where another takes what comes.
func udpFrom(t *testing.T, lab string) (conn *net.UDPConn) {
	t.Helper()
	nodes := statusOf(t, lab).Nodes
	last := nodes[len(nodes)-1]
	var sink net.PacketConn
	inside(t, last, func() (err error) { sink, err = net.ListenPacket("udp4", ":7000"); return err })
	inside(t, nodes[0], func() (err error) {
		conn, err = net.DialUDP("udp4", nil, &net.UDPAddr{IP: last.Address.AsSlice(), Port: 7000})
		return err
	})
	t.Cleanup(func() {
		conn.Close()
		sink.Close()
	})
	return conn
}

func TestAQueueDropsTheSameWhereverItsSenderIs(t *testing.T) {
	const sent, limit, slow = 300, 100, "rate: 2Mbit, queue: {limit: 100}"
	for text, dropping := range map[string]bool{
		"nodes: [a, b]\nlinks: [{ends: [a, b], " + slow + "}]":                                            true,
		"nodes: [a, m, b]\nlinks: [{ends: [m, b], " + slow + "}, {ends: [a, m], rate: 1Gbit}]":            true,
		"nodes: {a: {external: 9000, backpressure: false}, b: {}}\nlinks: [{ends: [a, b], " + slow + "}]": true,
		"nodes: {a: {backpressure: true}, b: {}}\nlinks: [{ends: [a, b], " + slow + "}]":                  false,
		"nodes: {a: {external: 9000}, b: {}}\nlinks: [{ends: [a, b], " + slow + "}]":                      false,
	} {
		lab := idleLab(t, written(t, text))
		conn := udpFrom(t, lab)
		if err := conn.SetWriteBuffer(32 << 10); err != nil {
			t.Fatal(err)
		}
		for range sent {
			if _, err := conn.Write(make([]byte, 458)); err != nil {
				t.Fatal(err)
			}
		}
		var link statusLink
		eventually(t, "an empty queue", func() bool {
			link = statusOf(t, lab).Links[0]
			return link.Other+link.Drops == sent
		})
		if dropping {
			between(t, text+": drops", float64(link.Drops), 50, sent-limit)
		} else {
			between(t, text+": drops", float64(link.Drops), 0, 0)
		}
	}
}

func TestSegmentedUDPIsCountedAsFrames(t *testing.T) {
	const batches, segments, size = 10, 8, 100
	lab := idleLab(t, scenario("pair", "links.0.rate=200kbit", "links.0.queue.limit=20", "nodes={a: {backpressure: true}, b: {}}"))
	conn := udpFrom(t, lab)
	raw, err := conn.SyscallConn()
	if err == nil {
		err = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_SEGMENT, size) })
	}
	for i := 0; i < batches && err == nil; i++ {
		_, err = conn.Write(make([]byte, segments*size))
	}
	if err != nil { // before Linux 6.11, a link without checksum offload refuses it, and programs then do without
		contains(t, err.Error(), syscall.EIO.Error())
		return
	}
	var link statusLink
	eventually(t, "every segment's count", func() bool {
		link = statusOf(t, lab).Links[0]
		return link.Other+link.Drops == batches*segments
	})
	between(t, "segments that found room", float64(link.Other), 21, 60)
	between(t, "bytes of each", float64(link.Bytes)/float64(link.Other), size+42, size+42)
}

func TestTCPIsTheScenariosAndNotTheHosts(t *testing.T) {
	needKernel(t, "iperf3")
	f := experiment(t, "run", written(t, `
nodes: {a: {}, b: {command: iperf3 --server, tcp_control: reno}}
links: [{ends: [a, b]}]
events:
  - {at: 0s, node: a, command: "iperf3 -c b -n 100K --json; iperf3 -c eth0.b -n 100K --json"}
  - {at: 0s, node: a, command: cat /proc/sys/net/ipv4/tcp_rmem}`))
	log := strings.Join(strings.Fields(f.file("logs/a.1.log")), " ")
	if strings.Count(log, `"sender_tcp_congestion": "cubic", "receiver_tcp_congestion": "reno"`) != 2 {
		t.Error(log)
	}
	contains(t, f.file("logs/a.2.log"), "4096 131072 67108864")
	if own, err := os.ReadFile("/proc/sys/net/core/wmem_default"); err == nil {
		contains(t, f.file("summary.json"), fmt.Sprintf(`"net.core.wmem_default": %q`, strings.TrimSpace(string(own))))
	}
	out := try(t, append([]string{"run"}, written(t, "nodes:\n  a: {tcp_control: nonesuch}")...)...)
	contains(t, out.stderr, "t.yaml:2:20: this kernel has no TCP congestion control nonesuch")
	if out.status != badInput {
		t.Error(out)
	}
}

func TestAProgramIsGivenTheSameUnderAnyUmask(t *testing.T) {
	needKernel(t, "ping")
	path := filepath.Join(home(t, asUser(t)), "t.yaml")
	text := "nodes: [a, b]\nlinks: [{ends: [a, b]}]\nevents: [{at: 0s, node: a, command: ping -c 1 b && ls $PWD}]"
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	defer syscall.Umask(syscall.Umask(0o077))
	log := experiment(t, "run", []string{path}).file("logs/a.1.log")
	contains(t, log, "1 received")
	contains(t, log, "t.yaml")
}

// hasQdisc is false if this kernel lacks a queue. Then ccnemu must say so.
func hasQdisc(t *testing.T, queue string) bool {
	t.Helper()
	needKernel(t)
	out := try(t, append([]string{"run", "--out", t.TempDir()}, written(t, "nodes: [a, b]\nlinks: [{ends: [a, b], queue: "+queue+"}]")...)...)
	if out.status != done {
		contains(t, out.stderr, "this kernel lacks the qdisc")
	}
	return out.status == done
}

func TestKernelsOwnQueuesTellDownloadsApart(t *testing.T) {
	for _, queue := range []string{"{kind: fq_codel, target: 5s, interval: 10s}", "{kind: fq_pie, target: 5s}", "{kind: sfq}", "{kind: fq}"} {
		if !hasQdisc(t, queue) {
			continue
		}
		f := experiment(t, "run", scenario("rivals", "links.0.rate=1Mbit", "links.0.queue="+queue, "catalogs.0.packet_size=1kB",
			"consumers.0.control.window=20", "consumers.1.control.window=4", "run.duration=3s"))
		gain := f.rows("downloads")[0].number("bytes") / f.rows("downloads")[1].number("bytes")
		t.Logf("%s: a window five times as large gains %.3f", queue, gain)
		near(t, queue+": gain of the larger window", gain, 1, 0.25)
	}
}

func TestKernelsOwnQueuesFollowTheSpeedAndTheSimulator(t *testing.T) {
	for _, kind := range []string{"codel", "fq_codel", "red"} {
		if !hasQdisc(t, "{kind: "+kind+"}") {
			continue
		}
		args := scenario("pair", "links.0={ends: [a, b], rate: 1Mbit, delay: 20ms, queue: {limit: 200, kind: "+kind+"}}", "catalogs.0.chunks=1e6",
			"consumers.0.control={kind: cbr, rate: 1.2Mbit, timeout: 60s}", "run={duration: 6s, drain: 0s}")
		sojourn := func(command, speed string) float64 {
			seconds := experiment(t, command, append(args, "--set", "run.speed="+speed)).link("b", "a").number("mean_sojourn_s")
			t.Logf("%s, %s at speed %s: a sojourn of %.1f ms", kind, command, speed, 1000*seconds)
			return seconds
		}
		want := sojourn("run", "1")
		near(t, kind+" at half the speed", sojourn("run", "0.5"), want, 0.25)
		if kind != "red" {
			near(t, kind+" in the simulator", sojourn("sim", "1"), want, 0.25)
		}
	}
}

func TestASpeedThatAQueueCannotFollowIsRefused(t *testing.T) {
	for _, queue := range []string{"{kind: pie}", "{kind: fq_pie}", "{kind: cake}", "{kind: sfq, perturb: 10s}", "{kind: codel, target: 100us}"} {
		out := try(t, append([]string{"run"}, scenario("pair", "links.0.queue="+queue, "run.speed=4")...)...)
		contains(t, out.stderr, "cannot follow run.speed 4")
		if out.status != badInput {
			t.Errorf("%s: %+v", queue, out)
		}
	}
}

func TestAStandingLabsOwnQueuesFollowAnotherSpeed(t *testing.T) {
	needKernel(t, "tc")
	for queue, shown := range map[string]string{"{kind: codel, target: 8ms}": "target 4ms interval 50ms", "{kind: sfq, limit: 99}": "limit 99p"} {
		if !hasQdisc(t, queue) {
			continue
		}
		args := scenario("pair", "links.0.rate=1Mbit", "links.0.queue="+queue, "catalogs.0.chunks=50")
		lab := idleLab(t, args)
		f := experiment(t, "run", append(args, "--lab", lab, "--set", "run.speed=2"))
		contains(t, ccnemu(t, "exec", "--lab", lab, "b", "--", "tc", "qdisc", "show", "dev", "eth0"), shown)
		if len(f.rows("books", "balanced=true")) != 2 || f.Totals.Count != 1 {
			t.Errorf("%s: %+v\n%s", queue, f.Totals, f.file("books.csv"))
		}
	}
}
