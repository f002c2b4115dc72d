//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestNDNDownloadsOnTheKernel(t *testing.T) {
	args := scenario("ndn-line", "links.1.queue={kind: fair, limit: 100}", "catalogs=[{prefix: /v, at: repo, chunks: 600}]",
		"consumers=[{at: user, prefix: /v, downloads: [{item: 1}, {item: 1, start: 1.5s}], control: {kind: fixed, window: 90}},"+
			" {at: user, prefix: /v, downloads: [{item: 2}], control: {kind: fixed, window: 20}}]")
	kernel, sim := experiment(t, "run", args), experiment(t, "sim", args)
	kernel.checkBooks()
	for i, download := range kernel.rows("downloads", "status=ok") {
		near(t, "a download's time", download.number("time_s"), sim.rows("downloads")[i].number("time_s"), 0.15)
	}
	for _, column := range []string{"interests", "data", "bytes", "other"} {
		if got, want := kernel.link("repo", "router")[column], sim.link("repo", "router")[column]; got != want {
			t.Errorf("the kernel counts %s %s, and the simulator %s", got, column, want)
		}
	}
	near(t, "the hit ratio", kernel.Totals.HitRatio, sim.Totals.HitRatio, 0.1)
}

func TestRoutesFollowApplicationsAcrossWorkers(t *testing.T) {
	const user, router, repo = 0, 1, 2
	lab := idleLab(t, append(scenario("ndn-line", "reroute=1s", "nodes.router={}", "links=[{ends: [user, router]}, {ends: [router, repo]}, {ends: [user, repo], cost: 5}]"), "--workers", "nodes"))
	producer := attachTo(t, lab, repo).register("/p").serve(8000)
	registered, client := time.Now(), attachTo(t, lab, router)
	eventually(t, "the route", func() bool { return client.gets("/p/a") })
	between(t, "the route's delay", time.Since(registered).Seconds(), 0.8, 10)
	contains(t, ccnemu(t, "status", lab), "/p repo")

	ccnemu(t, "link", "--lab", lab, "router", "repo", "down")
	if links := statusOf(t, lab).Links; !client.gets("/p/b") || links[3].Data != 1 || links[3].Other != 5 || statusOf(t, lab).Links[5].Data != 1 {
		t.Errorf("one Data of six frames should have come by each way: %+v", statusOf(t, lab).Links)
	}
	producer.Close()
	client = attachTo(t, lab, user)
	eventually(t, "the route's end", func() bool {
		before := statusOf(t, lab).Links[4].Interests
		return !client.gets("/p/c") && statusOf(t, lab).Links[4].Interests == before
	})
}

func TestARunInAStandingLabStartsWithoutItsApplications(t *testing.T) {
	args := scenario("ndn-line", "run.duration=0.1s")
	lab := idleLab(t, args)
	producer := attachTo(t, lab, 2).register("/p")
	experiment(t, "run", append(args, "--lab", lab))
	if _, _, err := producer.next(); err == nil || attachTo(t, lab, 0).gets("/p/a") || statusOf(t, lab).Links[0].Interests != 0 {
		t.Error("an application or its route is left")
	}
	contains(t, try(t, slices.Concat([]string{"run", "--lab", lab, "--out", t.TempDir(), "--set", "protocol=ccnx"}, args)...).stderr, "was built with protocol ndn")
}

func TestAFairQueueTellsApplicationsApart(t *testing.T) {
	lab := idleLab(t, scenario("ndn-line", "links.0.rate=100Mbit", "links.1.queue={kind: fair, limit: 1000}"))
	attachTo(t, lab, 2).register("/p").serve(4000)
	greedy, modest := attachTo(t, lab, 0), attachTo(t, lab, 0)
	eventually(t, "the route", func() bool { return modest.gets("/p/first") })
	greedyGot := make(chan int)
	go func() { greedyGot <- greedy.fetch("/p/greedy", 60, 2*time.Second) }()
	// Under a FIFO it would get a fifth as much.
	between(t, "the modest one's share of the greedy one's", float64(modest.fetch("/p/modest", 12, 2*time.Second))/float64(<-greedyGot), 0.6, 1.2)
}

func TestBadApplicationsHarmNoOther(t *testing.T) {
	lab := idleLab(t, append(scenario("ndn-line", "defaults.link.rate=100Mbit"), "--workers", "1"))
	worker := statusOf(t, lab).Nodes[0].PID
	attachTo(t, lab, 2).register("/p").serve(8000)
	attachTo(t, lab, 0).register("/silent")
	honest := attachTo(t, lab, 0)
	eventually(t, "the route", func() bool { return honest.gets("/p/big") })

	for _, rubbish := range []string{"GET / HTTP/1.1" + strings.Repeat("\xff", 200), "\x05\xfd\xff\xff"} {
		c := attachTo(t, lab, 0)
		c.send([]byte(rubbish))
		if _, _, err := c.next(); err == nil || os.IsTimeout(err) {
			t.Errorf("after %.20q the connection gave %v", rubbish, err)
		}
	}
	// None of these reads: one asks for Data that a cache has, one for what never comes, and one for the node's routes.
	go attachTo(t, lab, 1).flood(func(int) string { return "/p/big" })
	go attachTo(t, lab, 0).flood(func(i int) string { return fmt.Sprint("/silent/", i) })
	go attachTo(t, lab, 0).flood(func(int) string { return "/localhost/nfd/rib/list" })
	between(t, "answers in 2 s beside the floods, of some 90", float64(honest.fetch("/p/honest", 1, 2*time.Second)), 20, 100)

	var residentPages float64
	statm, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", worker))
	_, _ = fmt.Sscan(string(statm), new(int), &residentPages) // a failure leaves zero, which is out of range
	between(t, "the worker's megabytes", residentPages*float64(os.Getpagesize())/1e6, 1, 500)
	if n := statusOf(t, lab).Nodes[0]; n.PID != worker || n.Malformed < 2 {
		t.Errorf("%+v", n)
	}
}

func TestPutAndGetUnderNDN(t *testing.T) {
	lab := idleLab(t, scenario("ndn-line", "defaults.link.rate=100Mbit", "links.1.loss=1%", "catalogs=[{prefix: /v, at: repo, chunks: 3, chunk_size: 100B}]"))
	path, content := randomFile(t, 300_001)
	ccnemu(t, "put", "--lab", lab, "repo", "/files/my notes", path, "--chunk-size", "8000B")
	if got := ccnemu(t, "get", "--lab", lab, "user", "ndn:/files/my notes"); got != content {
		t.Errorf("get got %d other bytes", len(got))
	}
	if got := ccnemu(t, "get", "--lab", lab, "user", "/v/7"); len(got) != 300 {
		t.Errorf("an item has %d bytes", len(got))
	}
	contains(t, try(t, "put", "--lab", lab, "repo", "/x", path, "--chunk-size", "9kB").stderr, "does not fit a packet of NDN")
	contains(t, try(t, "get", "--lab", lab, "user", "/nobody").stderr, "no node serves")
}

func TestEachNodesProgramsSeeItsOwnSocketAndNoOtherUserDoes(t *testing.T) {
	needKernel(t, "setpriv")
	hostHadOne := exists("/run/nfd")
	lab := idleLab(t, scenario("ndn-line", "nodes.user.command=test -w /run/nfd/nfd.sock -a -S /run/nfd.sock"))
	for id, node := range []string{"user", "router"} {
		outside := fmt.Sprintf("/run/ccnemu/%s/sockets/%d/nfd.sock", lab, id)
		want := finish(t, exec.Command("stat", "-c", "%i unix:///run/nfd/nfd.sock", outside)).stdout
		if got := ccnemu(t, "exec", "--lab", lab, node, "--", "sh", "-c", `stat -L -c "%i $NDN_CLIENT_TRANSPORT" /run/nfd.sock`); got != want {
			t.Errorf("%s sees %q, want %q", node, got, want)
		}
		if finish(t, exec.Command("setpriv", "--reuid", "65534", "--regid", "65534", "--clear-groups", "test", "-e", outside)).status == done {
			t.Errorf("another user can reach %s", outside)
		}
	}
	ccnemu(t, "down", lab)
	checkGone(t, lab)
	if exists("/run/nfd") != hostHadOne {
		t.Error("the host has gained /run/nfd")
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// withNDNts returns the arguments for one of the NDN examples, in the folder where `make test` installs NDNts.
func withNDNts(t *testing.T, example string) []string {
	t.Helper()
	const folder = "../../bin/ndnts"
	needKernel(t, "node")
	need(t, exists(folder+"/node_modules"), "NDNts; run make bin/ndnts/node_modules")
	scripts, _ := filepath.Glob(filepath.Join(examples, "ndn", "*.mjs"))
	for _, path := range scripts {
		text, err := os.ReadFile(path)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(path)), text, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	absolute, _ := filepath.Abs(folder)
	return []string{filepath.Join(examples, "ndn", example+".yaml"), "--set", "folder=" + absolute}
}

func TestNDNtsFetchesAcrossThreeNodesAndThenFromTheCache(t *testing.T) {
	f := experiment(t, "run", withNDNts(t, "own"))
	f.checkBooks()
	if log := f.file("logs/north.1.log"); strings.Count(log, "588895 bytes") != 2 || strings.Count(log, "as expected") != 2 {
		t.Error(log)
	}
	const segments = 74
	fromProducer, toConsumer := f.rows("prefixes", "from=south", "prefix=/south/numbers")[0], f.rows("prefixes", "to=north")[0]
	between(t, "Data from the producer", fromProducer.number("data"), segments, 1.5*segments)
	between(t, "Data to the consumer", toConsumer.number("data"), 2*segments, 3*segments)
	if link := f.link("hub", "north"); link["data"] != toConsumer["data"] || f.rows("caches", "node=hub")[0]["class"] != "" {
		t.Errorf("eBPF counts %v, and the node %v", link, toConsumer)
	}
	contains(t, f.file("report.html"), "/south/numbers</td>")
	if strings.Contains(f.file("summary.json"), "NFD would have") {
		t.Error("a note tells of drops, and there were none")
	}
}

func TestANoteTellsOfApplicationsDataThatAQueueDropped(t *testing.T) {
	f := experiment(t, "run", append(withNDNts(t, "own"), "--set", "links=[{ends: [hub, north], rate: 8Mbit, queue: {limit: 30}}]"))
	contains(t, f.file("summary.json"), `The queue from \"hub\" to \"north\" carried applications' Data`)
}

func TestNDNtsSyncsAmongFourNodes(t *testing.T) {
	f := experiment(t, "run", withNDNts(t, "sync"))
	for _, command := range f.rows("commands") {
		contains(t, f.file(command["log"]), "in step with 3 others")
	}
	between(t, "members", float64(len(f.rows("commands", "status=ok"))), 4, 4)
	between(t, "copies that met on the ring", sum(column(f.rows("nodes"), "looped")), 1, 1e6)
}
