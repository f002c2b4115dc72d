//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestTheKernelFollowsALinksTraceInAStandingLab(t *testing.T) {
	// Both have 12 Mbit/s for a second, an outage of a second, and then 3 Mbit/s.
	var mahimahi strings.Builder
	for ms := 1; ms <= 4000; ms++ {
		if ms <= 1000 || ms > 2000 && ms%4 == 0 {
			fmt.Fprintln(&mahimahi, ms)
		}
	}
	for trace, limit := range map[string]string{mahimahi.String(): "50", "time,rate_mbps\n0,12\n1,0\n2,3\n": "70kB"} {
		file := filepath.Join(t.TempDir(), "trace")
		if err := os.WriteFile(file, []byte(trace), 0o600); err != nil {
			t.Fatal(err)
		}
		args := scenario("traced", "links.0.reverse.trace="+file, "links.0.queue.limit="+limit)
		lab := idleLab(t, args)
		f := experiment(t, "run", slices.Concat(args, []string{"--lab", lab, "--set", "run.speed=2"}))
		link, interval := f.link("repo", "user"), 0.0
		near(t, "the bytes of the trace", link.number("throughput_bps"), (12e6+3e6)/3, 0.03)
		between(t, "the mean queue", link.number("mean_queue_packets"), 40, 55)
		for _, r := range f.rows("flow_rates") {
			if r.number("from_s") > 1.3 && r.number("until_s") < 1.9 {
				interval++
				between(t, "the rate in the outage", r.number("rate_bps"), 0, 1e6)
			}
		}
		if interval == 0 || link.number("queue_drops") == 0 || link.number("lost") > 0 || len(f.rows("books", "balanced=true")) != 2 {
			t.Errorf("%v intervals; %v; %v", interval, link, f.rows("books"))
		}
	}
}

// lostPings returns the share of pings from user to repo that get no answer, and the mean length of a run of those.
func lostPings(tb testing.TB, lab string, count int) (share, burst float64) {
	tb.Helper()
	// With so many under way, ping does not wait for those that are lost.
	out := try(tb, "exec", "--lab", lab, "user", "--", "ping", "-n", "-W", "1", "-c", strconv.Itoa(count), "-l", "100", "-i", "0.0005", "repo")
	answered := make([]bool, count+1)
	for _, m := range regexp.MustCompile(`icmp_seq=(\d+) ttl`).FindAllStringSubmatch(out.stdout, -1) {
		answered[int(row{"seq": m[1]}.number("seq"))] = true
	}
	var lost, bursts float64
	for i := 1; i <= count; i++ {
		if !answered[i] {
			lost++
		}
		if !answered[i] && (i == 1 || answered[i-1]) {
			bursts++
		}
	}
	return lost / float64(count), lost / bursts
}

func TestANamedLinkLosesPingsInBursts(t *testing.T) {
	lab := idleLab(t, scenario("traced", "links=[{name: first, ends: [user, repo]}, {name: second, ends: [user, repo], cost: 9}]"))
	ccnemu(t, "link", "--lab", lab, "second", "down")
	contains(t, ccnemu(t, "link", "--lab", lab, "first", "reverse.loss.rate=20%", "reverse.loss.burst=4"), "first: reverse loss rate 20%")
	share, burst := lostPings(t, lab, 3000)
	// Each margin is five standard errors.
	between(t, "the share that is lost", share, 0.11, 0.29)
	between(t, "the mean burst", burst, 2.6, 5.4)
}
