//go:build linux

package main

import (
	"bufio"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// processes lists those whose command line starts so.
func processes(start string) []string {
	commands, _ := filepath.Glob("/proc/[0-9]*/cmdline")
	return slices.DeleteFunc(commands, func(path string) bool {
		command, _ := os.ReadFile(path)
		return !strings.HasPrefix(string(command), start)
	})
}

// mountsOf lists the mounts that have a text in their path.
func mountsOf(text string) (mounts []string) {
	table, _ := os.ReadFile("/proc/self/mounts")
	for line := range strings.Lines(string(table)) {
		if path := strings.Fields(line)[1]; strings.Contains(path, text) {
			mounts = append(mounts, "mount "+path)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(mounts)))
}

// traces lists the namespaces, state, mounts and processes that bear a lab's name.
func traces(tb testing.TB, lab string) []string {
	tb.Helper()
	namespaces, _ := filepath.Glob("/run/netns/ccnemu." + lab + ".*")
	state, _ := filepath.Glob("/run/ccnemu/" + lab)
	return slices.Concat(namespaces, state, mountsOf("/ccnemu."+lab+"."), mountsOf("/ccnemu/"+lab+"/"), processes("ccnemu-node\x00"+lab+"\x00"), processes("ccnemu-keeper\x00"+lab+"\x00"))
}

func checkGone(tb testing.TB, lab string) {
	tb.Helper()
	if left := traces(tb, lab); len(left) > 0 {
		tb.Errorf("left behind: %v", left)
	}
}

func eventually(tb testing.TB, what string, ok func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(20 * time.Second); !ok(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("still waiting for %s", what)
		}
	}
}

// background is a command that has been started.
type background struct {
	*exec.Cmd
	stdout strings.Builder
	stderr *bufio.Reader
	said   string // the line that start waited for
}

// start runs ccnemu in the background, and returns once a line of its standard error has the word in it.
func start(tb testing.TB, word string, args ...string) *background {
	tb.Helper()
	b := &background{Cmd: exec.Command("ccnemu", args...)}
	b.Stdout = &b.stdout
	pipe, err := b.StderrPipe()
	if err == nil {
		err = b.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { b.signal(syscall.SIGTERM); b.wait() })
	b.stderr = bufio.NewReader(pipe)
	for !strings.Contains(b.said, word) {
		b.said, err = b.stderr.ReadString('\n')
		if err != nil {
			tb.Fatalf("ccnemu %s ended before it said %q", fmt.Sprint(args), word)
		}
	}
	return b
}

func (b *background) signal(s syscall.Signal) { _ = b.Process.Signal(s) }

func (b *background) wait() output {
	rest, _ := io.ReadAll(b.stderr)
	_ = b.Wait()
	return output{b.stdout.String(), string(rest), exitStatus(b.ProcessState.ExitCode())}
}

type statusNode struct {
	Name, State, Namespace, Command string
	Address                         netip.Addr
	PID, Downloads, Pending, Stored int
	Requests, Hits, Malformed       uint64
}

type statusLink struct {
	From, To, State                               string
	Address                                       netip.Addr
	Interests, Data, Returns, Other, Bytes, Drops uint64
}

type labStatus struct {
	Nodes []statusNode
	Links []statusLink
}

func statusOf(tb testing.TB, lab string) labStatus {
	tb.Helper()
	return decode[labStatus](tb, ccnemu(tb, "status", lab, "--json"))
}

func TestLabFromUpToDown(t *testing.T) {
	needKernel(t, "ip", "tc")
	lab, file, out := newLabName(), filepath.Join(t.TempDir(), "t.yaml"), t.TempDir()
	t.Cleanup(func() { try(t, "down", lab) })
	ccnemu(t, "init", file)
	short := []string{"--set", "run={duration: 10s, speed: 10}", "--set", "links.1.queue.limit=17"}
	contains(t, ccnemu(t, append([]string{"up", file, "--name", lab, "--out", out}, short...)...), "measured")
	contains(t, finish(t, exec.Command("ip", "netns")).stdout, "ccnemu."+lab+".edge")
	contains(t, ccnemu(t, "ls"), lab+" idle 3 2")
	qdiscs := ccnemu(t, "exec", "--lab", lab, "repo", "--", "sh", "-c", "tc qdisc show dev eth0; tc class show dev eth0")
	contains(t, qdiscs, "rate 100Mbit")
	contains(t, qdiscs, "limit 17p")
	if got := try(t, "exec", "--lab", lab, "repo", "--", "sh", "-c", "exit 7").status; got != 7 {
		t.Errorf("exec gives exit status %d", got)
	}
	first := openFolder(t, out)
	if got := statusOf(t, lab).Links[1]; fmt.Sprint(got.Data) != first.link("edge", "user")["data"] || got.Other != 0 {
		t.Errorf("status has %+v", got)
	}

	contains(t, try(t, "up", file, "--idle", "--name", lab).stderr, "already")
	contains(t, try(t, "run", file, "--lab", lab, "--out", t.TempDir()).stderr, "another queue")
	ccnemu(t, "link", "--lab", lab, "edge", "repo", "down")
	again := experiment(t, "run", append([]string{file, "--lab", lab}, short...))
	near(t, "hit ratio of a second run", again.Totals.HitRatio, first.Totals.HitRatio, 0.2)
	again.checkBooks()

	sleeper := start(t, "asleep", "exec", "--lab", lab, "user", "--", "sh", "-c", "echo asleep >&2; sleep 100")
	if err := os.Remove(file); err != nil {
		t.Fatal(err)
	}
	ccnemu(t, "down", lab)
	checkGone(t, lab)
	if sleeper.wait().status != -1 {
		t.Error("a command in the lab outlived it")
	}
}

func bigStar(tb testing.TB) string {
	tb.Helper()
	text := "links:\n"
	names := []string{"hub"}
	for i := range 60 {
		names, text = append(names, fmt.Sprint("n", i)), text+fmt.Sprintf("  - {ends: [hub, n%d]}\n", i)
	}
	path := filepath.Join(tb.TempDir(), "star.yaml")
	if err := os.WriteFile(path, []byte(text+"nodes: ["+strings.Join(names, ", ")+"]\n"), 0o644); err != nil {
		tb.Fatal(err)
	}
	return path
}

func TestInterruptedStartRollsBack(t *testing.T) {
	needKernel(t)
	for _, sign := range []string{"/run/netns/ccnemu.%s.hub", "/run/ccnemu/%s/0.sock"} {
		for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGKILL} {
			lab := newLabName()
			up := start(t, "", "up", bigStar(t), "--name", lab)
			eventually(t, sign, func() bool { _, err := os.Stat(fmt.Sprintf(sign, lab)); return err == nil })
			up.signal(signal)
			// A killed builder cannot clean up, and a quick one may have finished.
			if out := up.wait(); out.status != failed {
				ccnemu(t, "down", lab)
			}
			checkGone(t, lab)
		}
	}
}

func TestFailedStartLeavesOthersNamespacesAlone(t *testing.T) {
	needKernel(t, "ip")
	lab := newLabName()
	foreign := "ccnemu." + lab + ".b"
	finish(t, exec.Command("ip", "netns", "add", foreign))
	defer func() { finish(t, exec.Command("ip", "netns", "del", foreign)) }()
	contains(t, try(t, append([]string{"up", "--idle", "--name", lab}, scenario("pair")...)...).stderr, "belongs to no lab")
	if left := traces(t, lab); !slices.Equal(left, []string{"/run/netns/" + foreign, "mount /run/netns/" + foreign}) {
		t.Errorf("left: %v", left)
	}
}

// startLongRun returns once a run has downloads both finished and under way.
func startLongRun(t *testing.T) (run *background, lab, out string) {
	needKernel(t)
	out = t.TempDir()
	run = start(t, "is up", append([]string{"run", "--out", out}, scenario("pair", "catalogs.0.chunks=500", "links.0.rate=2Mbit",
		"consumers.0.downloads=[{item: 1}, {item: 2, start: 2s}, {item: 3, start: 2.1s}, {item: 4, start: 50s}]")...)...)
	lab = fmt.Sprint("pair-", run.Process.Pid)
	t.Cleanup(func() { try(t, "down", lab) })
	eventually(t, "the first download's end", func() bool { return statusOf(t, lab).Links[1].Data > 650 })
	return run, lab, out
}

func TestInterruptedRunKeepsItsResults(t *testing.T) {
	run, lab, out := startLongRun(t)
	run.signal(syscall.SIGTERM)
	contains(t, run.wait().stderr, "interrupted")
	if f := openFolder(t, out); f.Complete || f.Fidelity.OK || f.Totals.Count != 1 || f.Totals.Failures["unfinished"] != 2 {
		t.Errorf("%+v", f.Summary)
	}
	checkGone(t, lab)
}

func TestDeadNodeIsNamed(t *testing.T) {
	run, lab, out := startLongRun(t)
	if err := syscall.Kill(statusOf(t, lab).Nodes[1].PID, syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	got := run.wait()
	contains(t, got.stderr, `node "b": its process has ended`)
	if got.status != failed || openFolder(t, out).Complete {
		t.Errorf("exit status %d", got.status)
	}
	checkGone(t, lab)
}

func TestWithoutRoot(t *testing.T) {
	const nobody = 65534
	dir := t.TempDir()
	program, _ := exec.LookPath("ccnemu")
	finish(t, exec.Command("sh", "-c", `cp "$0" "$2" "$1" && chmod 777 "$1" "$1/.."`, program, dir, starter))
	unprivileged := func(args ...string) output {
		cmd := exec.Command("./ccnemu", args...)
		cmd.Dir = dir
		if os.Geteuid() == 0 {
			cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
		}
		return finish(t, cmd)
	}
	out := unprivileged("up", "starter.yaml", "--set", "about=it's")
	contains(t, out.stderr, `sudo ccnemu up starter.yaml --set 'about=it'\''s'`)
	if _, err := os.Stat(filepath.Join(dir, "results")); err == nil || out.status != failed {
		t.Errorf("exit status %d; the results folder: %v", out.status, err)
	}
	contains(t, unprivileged("doctor").stdout, "FAIL root")
	contains(t, unprivileged("sim", "starter.yaml").stdout, "in the simulator")
}
