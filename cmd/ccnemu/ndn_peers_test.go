//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These tests run when ndn-tools, NFD and ndnd are on PATH.

// figuresIn returns the numbers that a pattern's one group finds.
func figuresIn(tb testing.TB, text, pattern string) (all []float64) {
	tb.Helper()
	for _, m := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		all = append(all, row{"n": m[1]}.number("n"))
	}
	if len(all) == 0 {
		tb.Fatalf("no %s in:\n%s", pattern, text)
	}
	return all
}

const pingTime = `content from .* time=([0-9.]+) ms`

func TestWithNDNToolsTheExamples(t *testing.T) {
	needPeers(t, "ndnping", "ndnpingserver", "ndncatchunks", "ndnputchunks")
	run := func(name string) *folder {
		return experiment(t, "run", []string{filepath.Join(examples, "ndn", name+".yaml")})
	}
	log := run("ping-all").file("logs/north.2.log")
	for peer, declared := range map[string]float64{"hub": 4, "south": 8, "east": 20, "west": 20} {
		between(t, "the round trip to "+peer, median(figuresIn(t, log, "content from /"+peer+".* time=([0-9.]+) ms")), declared, declared+3)
	}
	times := figuresIn(t, run("failure").file("logs/north.1.log"), pingTime)
	between(t, "replies of 50", float64(len(times)), 40, 47)
	between(t, "the round trip past the failure", times[20], 40, 50)
	between(t, "the round trip after the repair", times[len(times)-1], 8, 18)
	run("file-copy").checkBooks()
}

func TestWithNDNToolsFilesAndStatus(t *testing.T) {
	needPeers(t, "ndncatchunks", "ndnputchunks", "nfdc")
	path, content := randomFile(t, 500_001)
	lab := idleLab(t, scenario("ndn-line", "defaults.link.rate=100Mbit", "catalogs=[{prefix: /v, at: repo, chunks: 30, chunk_size: 100B}]",
		"nodes.repo={command: ndnputchunks /theirs <file, ready: nfdc route list | grep -q theirs}", "folder="+filepath.Dir(path)))
	at := func(node string, command string) string {
		return ccnemu(t, "exec", "--lab", lab, node, "--", "sh", "-c", command)
	}
	ccnemu(t, "put", "--lab", lab, "repo", "/ours", path)
	copied := filepath.Join(t.TempDir(), "copy")
	contains(t, ccnemu(t, "get", "--lab", lab, "user", "/theirs", "-o", copied), "repo application 63")
	got, _ := os.ReadFile(copied)
	if string(got) != content || at("user", "ndncatchunks /theirs") != content || at("user", "ndncatchunks /ours") != content || len(at("user", "ndncatchunks /v/7")) != 3000 {
		t.Error("a file has come with other bytes")
	}
	for command, want := range map[string]string{
		"status": "version=ccnemu", "face list": "remote=ether://repo", "route list": "prefix=/theirs nexthop=257 origin=nlsr cost=1", "cs info": "nHits=6",
		"strategy set /a /localhost/nfd/strategy/multicast": "strategy-set prefix=/a", "status report": "prefix=/ strategy=/localhost/nfd/strategy/best-route",
		"cs erase / 2>&1 || true": "Error 501",
	} {
		contains(t, at("router", "nfdc "+command), want)
	}
}

func TestWithNFD(t *testing.T) {
	needPeers(t, "nfd", "nfdc", "ndncatchunks", "ndnputchunks")
	f := experiment(t, "run", []string{filepath.Join(examples, "nfd", "nfd.yaml")})
	nfdGot := figuresIn(t, f.file("logs/router.2.log"), `in=\{0i (\d+)d 0n \d{7}B`)[0]
	if sent := f.link("repo", "router").number("data"); nfdGot != sent || sent < 512 {
		t.Errorf("NFD has joined %v Data, and the link has carried %v", nfdGot, sent)
	}
}

// peerNode returns a node that runs one of the examples' forwarders.
func peerNode(script string) string {
	path, _ := filepath.Abs(filepath.Join(examples, script))
	return fmt.Sprintf("{external: 6363, command: [sh, %q], ready: test -e /run/routed}", path)
}

func TestWithNFDAndNdndInOneLine(t *testing.T) {
	needPeers(t, "nfd", "nfdc", "ndnd", "ndncatchunks", "ndnputchunks")
	path, content := randomFile(t, 1_000_001)
	lab := idleLab(t, scenario("ndn-line", "defaults.link.rate=50Mbit", "folder="+filepath.Dir(path),
		"nodes={user: {}, nfd: "+peerNode("nfd/nfd.sh")+", ndnd: "+peerNode("ndnd/forwarder.sh")+", repo: {command: ndnputchunks /files/theirs <file, ready: nfdc route list | grep -q theirs}}",
		"links=[{ends: [user, nfd]}, {ends: [nfd, ndnd]}, {ends: [ndnd, repo]}]", "catalogs=[{prefix: /files, at: repo}]"))
	for i, size := range []string{"1024B", "8000B"} {
		ccnemu(t, "put", "--lab", lab, "repo", fmt.Sprint("/files/ours", i), path, "--chunk-size", size)
	}
	for _, command := range []string{
		"exec --lab LAB user -- ndncatchunks /files/theirs", "get --lab LAB user /files/theirs",
		"get --lab LAB user /files/ours0", "exec --lab LAB user -- ndnd cat /files/ours1",
	} {
		if got := ccnemu(t, strings.Fields(strings.Replace(command, "LAB", lab, 1))...); got != content {
			t.Errorf("%s got %d other bytes", command, len(got))
		}
	}
	for _, n := range statusOf(t, lab).Nodes {
		if n.Malformed > 0 {
			t.Errorf("%+v", n)
		}
	}
}
