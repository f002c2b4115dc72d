//go:build linux

package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

var protocols = []string{"ccnx", "ndn"}

type followed struct {
	Answered  bool
	RoundTrip float64 `json:"rtt_s"`
	Hops      []struct{ Node, Action string }
	Failures  []string
}

// follow returns what `path` says, with its hops in words.
func follow(t *testing.T, lab, node, name string) (p followed, hops string) {
	t.Helper()
	out := try(t, "path", "--lab", lab, node, name, "--json", "--timeout", "700ms")
	p = decode[followed](t, out.stdout)
	if (out.status == done) != p.Answered || out.status > failed {
		t.Error(out)
	}
	var words []string
	for _, hop := range p.Hops {
		words = append(words, hop.Node+" "+hop.Action)
	}
	return p, strings.Join(words, ", ")
}

func TestPathTellsEachHopAndWhyNoDataComes(t *testing.T) {
	for _, protocol := range protocols {
		lab := idleLab(t, scenario("diamond", "protocol="+protocol, "defaults.link.delay=20ms", "catalogs.0.chunks=5", "catalogs.0.items=10"))
		for range 2 { // the first leaves nothing in the cache
			p, hops := follow(t, lab, "user", "/v/1")
			contains(t, hops, "user forwarded, top forwarded, repo served")
			between(t, "the round trip", p.RoundTrip, 0.081, 0.3)
		}
		for _, n := range statusOf(t, lab).Nodes {
			if n.Requests > 0 || n.Stored+n.Pending > 0 {
				t.Errorf("path has left %+v", n)
			}
		}
		ccnemu(t, "get", "--lab", lab, "user", "/v/1", "-o", os.DevNull)
		_, hops := follow(t, lab, "user", "/v")
		contains(t, hops, "user forwarded, top hit")
		for _, c := range []struct{ change, name, want string }{
			{"", "/other", `"user" refused the Interest: no FIB entry`},
			{"", "/v/11", `"repo" refused the Interest: the repository has no Data`},
			{"link top repo reverse.loss=100%", "/v/2", "the Data was lost on the link repo -> top, which has random loss"},
			{"link top repo down", "/v/2", "the Interest was lost on the link top -> repo, which is down"},
			{"link user top delay=1s", "/v/2", "was still on the link user -> top"},
			{"node top stop", "/v/2", `"top" is stopped`},
			{"node user stop", "/v/2", `"user" is stopped`},
		} {
			if c.change != "" {
				ccnemu(t, append(strings.Fields(c.change), "--lab", lab)...)
			}
			p, _ := follow(t, lab, "user", c.name)
			contains(t, strings.Join(p.Failures, "\n"), c.want)
		}
	}
}

func TestPathAndTablesSeeAnApplication(t *testing.T) {
	lab := idleLab(t, withNDNts(t, "own"))
	for range 2 {
		p, hops := follow(t, lab, "north", "/south/numbers")
		contains(t, hops, "north forwarded, hub forwarded, south forwarded")
		if !p.Answered {
			t.Error(p)
		}
	}
	p, _ := follow(t, lab, "north", "/south/numbers/seg=999")
	contains(t, strings.Join(p.Failures, "\n"), `the application at "south" got the Interest`)
	contains(t, ccnemu(t, "tables", "--lab", lab, "south"), "/south/numbers (application 1)")
	contains(t, ccnemu(t, "tables", "--lab", lab, "hub"), "0 stored chunks")
}

type listedTables struct {
	FIB []struct {
		NextHops []string `json:"next_hops"`
	}
	PIT   []struct{ In, Out []string }
	Store []struct{ Name string }
	Count int `json:"stored_chunks"`
}

func TestTablesListAStoreInPartsAndWhatIsPending(t *testing.T) {
	for _, protocol := range protocols {
		lab := idleLab(t, scenario("diamond", "protocol="+protocol, "nodes.top.cache={size: 5000, warm: true}", "defaults.link.rate=100Mbit", "catalogs.0.chunks=300"))
		tables := func(args ...string) listedTables {
			return decode[listedTables](t, ccnemu(t, slices.Concat([]string{"tables", "--json", "--lab", lab, "top"}, args)...))
		}
		for _, name := range []string{"/v/1", "/v/10"} {
			ccnemu(t, "get", "--lab", lab, "user", name, "-o", os.DevNull)
		}
		all, one, few := tables(), tables("/v/1"), tables("--limit", "7")
		if len(all.Store) != 600 || len(one.Store) != 300 || len(few.Store) != 7 || few.Count != 600 || !strings.HasSuffix(one.Store[299].Name, "=299") {
			t.Error(len(all.Store), len(one.Store), few)
		}
		if fmt.Sprint(one.FIB) != "[{[repo]}]" || len(tables("/w").FIB) > 0 {
			t.Error(one.FIB)
		}
		ccnemu(t, "link", "--lab", lab, "top", "repo", "down")
		stuck := exec.Command("ccnemu", "get", "--lab", lab, "user", "/v/2", "--control", "{kind: fixed, window: 1, timeout: 8s}", "-o", os.DevNull)
		if err := stuck.Start(); err != nil {
			t.Fatal(err)
		}
		eventually(t, "a pending Interest", func() bool { return fmt.Sprint(tables("/v/2").PIT) == "[{[user] [repo]}]" })
		p, hops := follow(t, lab, "user", "/v/2")
		contains(t, hops+p.Failures[0], `user aggregatedat "user" it waited behind another`)
		_ = stuck.Process.Signal(syscall.SIGTERM)
		_ = stuck.Wait()
	}
}

func TestThePacketLogAgreesWithTheCounters(t *testing.T) {
	for _, engine := range []string{"sim", "run"} {
		for _, protocol := range protocols {
			args := scenario("diamond", "protocol="+protocol, "catalogs.0.chunks=80", "links.1.loss=8%", "consumers.0.downloads=[{item: 1}, {item: 1, start: 1s}, {item: 2}]")
			f := experiment(t, engine, append(args, "--packets-at", "top"))
			rows := func(filters ...string) float64 { return float64(len(f.rows("packets", filters...))) }
			top, up := f.rows("nodes", "node=top")[0], f.link("top", "repo")
			got := []float64{rows("event=hit"), rows("event=sent", "face=repo"), rows("event=dropped", "packet=interest"), rows("node=top")}
			want := []float64{top.number("hits"), up.number("offered"), up.number("lost"), rows()}
			if !slices.Equal(got, want) || got[2] == 0 || !slices.IsSorted(column(f.rows("packets"), "time_s")) {
				t.Errorf("%s, %s: %v, want %v", engine, protocol, got, want)
			}
		}
	}
	f := experiment(t, "sim", append(scenario("diamond", "consumers.0.downloads=[{item: 1}, {item: 10}]"), "--packets-under", "/v/1/chunk=7"))
	var steps []string
	for _, r := range f.rows("packets", "id=1") {
		steps = append(steps, r["node"]+" "+r["event"]+" "+r["packet"])
	}
	const want = "user received interest, user sent interest, top received interest, top sent interest, repo received interest, repo served interest, " +
		"repo sent data, top received data, top sent data, user received data, user sent data"
	if strings.Join(steps, ", ") != want || len(f.rows("packets")) != len(steps) {
		t.Error(f.file("packets.csv"))
	}
}

func TestTsharkDecodesNamesAndChunks(t *testing.T) {
	needKernel(t, "tshark")
	script := filepath.Join(t.TempDir(), "ccnemu.lua")
	if err := os.WriteFile(script, []byte(ccnemu(t, "dissector")), 0o600); err != nil {
		t.Fatal(err)
	}
	for protocol, stem := range map[string]string{"ccnx": "/v/3/chunk=", "ndn": "/v/3/v=1/seg="} {
		lab, file := idleLab(t, scenario("diamond", "protocol="+protocol, "catalogs.0.chunks=300", "catalogs.0.items=5")), filepath.Join(t.TempDir(), "c.pcapng")
		capture := start(t, "Capturing", "capture", "--lab", lab, "user", "top", "-o", file, "--duration", "2s")
		follow(t, lab, "user", "/v/6")
		ccnemu(t, "get", "--lab", lab, "user", "/v/3", "-o", os.DevNull)
		capture.wait()
		args := []string{"-X", "lua_script:" + script, "-r", file, "-Y", "ccn", "-T", "fields", "-E", "separator=,"}
		for _, field := range []string{"type", "name", "chunk", "server", "hops", "reason", "malformed"} {
			args = append(args, "-e", "ccn."+field)
		}
		decoded := mustRun(t, "", "tshark", args...)
		for _, want := range []string{"interest," + stem + "0,0,,,, ", "data," + stem + "299,299,4,1,,", "=0,0,,,no route, "} {
			contains(t, decoded, want)
		}
	}
}

// newTerminal returns both ends of a pseudo-terminal.
func newTerminal(t *testing.T) (keyboard, screen *os.File) {
	t.Helper()
	keyboard, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { keyboard.Close() })
	_ = unix.IoctlSetPointerInt(int(keyboard.Fd()), unix.TIOCSPTLCK, 0)
	number, _ := unix.IoctlGetInt(int(keyboard.Fd()), unix.TIOCGPTN)
	screen, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	return keyboard, screen
}

func TestTopOnAScreenTakesKeys(t *testing.T) {
	lab := idleLab(t, scenario("diamond"))
	ccnemu(t, "link", "--lab", lab, "top", "repo", "down")
	keyboard, screen := newTerminal(t)
	top := exec.Command("ccnemu", "top", lab, "--interval", "20ms", "--count", "1000")
	top.Stdin, top.Stdout, top.Env = screen, screen, append(os.Environ(), "NO_COLOR=", "TERM=xterm")
	top.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	if err := top.Start(); err != nil {
		t.Fatal(err)
	}
	screen.Close()
	var shown strings.Builder
	for _, step := range []struct{ await, key string }{{"▁▁▁", "n"}, {"By name", "q"}} {
		for !strings.Contains(shown.String(), step.await) {
			if _, err := io.CopyN(&shown, keyboard, 16); err != nil {
				t.Fatalf("top ended without %q", step.await)
			}
		}
		fmt.Fprint(keyboard, step.key)
	}
	_, _ = io.Copy(&shown, keyboard) // it ends with an error when top does
	frames := strings.Split(shown.String(), "\x1b[2J")
	if err := top.Wait(); err != nil || len(frames) > 500 {
		t.Errorf("after %d frames: %v", len(frames), err)
	}
	last := frames[len(frames)-1]
	contains(t, last, "\x1b[31m top -> repo")
	contains(t, strings.Split(last, "\n")[4], "low1 -> low2")
}
