//go:build linux

package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/google/pprof/profile"

	"github.com/ccnemu/ccnemu/nodes"
)

// served is a worker with nodes on recorded links, behind a real control socket.
type served struct {
	*Client
	socket   string
	links    []*recordedLinks
	confined int
	stop     func()
}

func serve(t *testing.T, count int) *served {
	t.Helper()
	// The loop does not tell the scheduler when it waits, so a collection or a lone processor would stall the test.
	percent, processors := debug.SetGCPercent(-1), runtime.GOMAXPROCS(4)
	t.Cleanup(func() {
		debug.SetGCPercent(percent)
		runtime.GOMAXPROCS(processors)
	})
	w := newTestWorker(t)
	s := &served{socket: filepath.Join(t.TempDir(), "s")}
	w.confine = func() error { s.confined++; return nil }
	for id := range count {
		s.links = append(s.links, &recordedLinks{})
		w.addDriver(nodes.ID(id), s.links[id])
	}
	listener, err := Listen(s.socket)
	if err != nil {
		t.Fatal(err)
	}
	if err := w.listen(int(listener.Fd())); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- w.run() }()
	s.Client, err = Dial(s.socket)
	if err != nil {
		t.Fatal(err)
	}
	s.stop = sync.OnceFunc(func() {
		if err := errors.Join(s.write(request{Exit: true}, nil), <-ended); err != nil {
			t.Error(err)
		}
		s.Close()
		listener.Close()
	})
	t.Cleanup(s.stop)
	return s
}

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestAWorkerRefusesWhatItDoesNotKnow(t *testing.T) {
	s := serve(t, 1)
	must(t, s.Configure(t.Context(), configOf(0, true), 1))
	conn, err := dial(s.socket)
	must(t, err)
	defer conn.Close()
	replies := json.NewDecoder(conn)
	for line, want := range map[string]string{
		fmt.Sprintf(`{"Version": %d, "Ping": true}`, version):           "<nil>",
		fmt.Sprintf(`{"Version": %d, "Teleport": true}`, version):       "does not know",
		fmt.Sprintf(`{"Version": %d, "Node": 7, "End": true}`, version): "no links yet",
		fmt.Sprintf(`{"Version": %d, "Node": 7, "Wire": {}}`, version):  "wire every node first",
		fmt.Sprintf(`{"Version": %d, "End": true}`, version+1):          "another version",
		`{"End": true}`: "another version",
	} {
		fmt.Fprintln(conn, line)
		var m message
		if err := replies.Decode(&m); err != nil || !strings.Contains(fmt.Sprint(m.Reply.failure()), want) {
			t.Errorf("%s is answered with %+v: %v", line, m.Reply, err)
		}
	}
	if err := new(reply).failure(); !errors.Is(err, errOtherVersion) {
		t.Errorf("a reply of the first release gives %v", err)
	}
}

func TestNodesThatShareAConnectionGetTheirOwnRepliesAndNews(t *testing.T) {
	const count = 40
	s, ctx := serve(t, count), t.Context()
	var all sync.WaitGroup
	for id := range nodes.ID(count) {
		all.Go(func() {
			c, ended := s.Node(id), make(chan nodes.Result, 1)
			err := errors.Join(
				c.Configure(ctx, configOf(id, true), 1),
				c.Begin(ctx, Now(), func(finished []nodes.Result, _ []nodes.Sample) {
					for _, r := range finished {
						ended <- r
					}
				}),
				c.Schedule([]nodes.Job{{Flow: 100 + nodes.Flow(id), Item: 1}}))
			if err != nil {
				t.Error(err)
				return
			}
			r := <-ended
			report, err := c.Report(ctx, false)
			if err != nil || r.Flow != 100+nodes.Flow(id) || r.Status != nodes.OK || report.Stats.Produced != chunks {
				t.Errorf("node %d: %+v, %+v, %v", id, r, report, err)
			}
		})
	}
	all.Wait()
	s.stop()
	if s.confined != 1 {
		t.Errorf("the privileges were dropped %d times", s.confined)
	}
}

func TestARunEndsWithTheConnectionThatBeganIt(t *testing.T) {
	s, ctx := serve(t, 1), t.Context()
	runner, err := Dial(s.socket)
	must(t, err)
	must(t, runner.Configure(ctx, configOf(0, false), 1), runner.Begin(ctx, Now(), nil), runner.Schedule([]nodes.Job{{Flow: 1, Item: 1}}))
	awaitDownloads := func(want int) {
		for deadline := time.Now().Add(patience); ; time.Sleep(time.Millisecond) {
			report, err := s.Report(ctx, false)
			must(t, err)
			if report.Stats.Active == want {
				return
			}
			if time.Now().After(deadline) {
				t.Fatalf("%d downloads are under way, want %d", report.Stats.Active, want)
			}
		}
	}
	awaitDownloads(1)
	runner.Close()
	awaitDownloads(0)
}

func TestEachNodeGetsItsOwnPartOfTheProfile(t *testing.T) {
	s, ctx := serve(t, 2), t.Context()
	endless := configOf(1, true)
	endless.Catalogs[0].Chunks = 1 << 30
	idle, busy := s.Node(0), s.Node(1)
	must(t, idle.Configure(ctx, configOf(0, true), 1), busy.Configure(ctx, endless, 1), idle.Profile(ctx), busy.Profile(ctx))
	must(t, idle.Begin(ctx, Now(), nil), busy.Begin(ctx, Now(), nil), busy.Schedule([]nodes.Job{{Flow: 1, Item: 1}}))
	time.Sleep(300 * time.Millisecond)
	must(t, busy.End(ctx))
	for c, want := range map[*Client]bool{idle: false, busy: true} {
		report, err := c.Report(ctx, true)
		must(t, err)
		part, err := profile.ParseData(report.Profile)
		must(t, err)
		if got := strings.Contains(part.String(), "(*driver).turn"); got != want || (report.Health.CPU > 10*time.Millisecond) != want {
			t.Errorf("node %d: a turn in its profile is %v, and it took %s", c.node, got, report.Health.CPU)
		}
	}
}

func TestAnUnreadableMessageIsNotTakenForAnEnd(t *testing.T) {
	var m message
	if err := failureOf(json.Unmarshal([]byte("{]"), &m)); errors.Is(err, ErrGone) || !strings.Contains(err.Error(), "invalid character") {
		t.Error(err)
	}
}

// TestEveryThreadLosesItsCapabilities starts itself again, in a user namespace that has no user nobody.
func TestEveryThreadLosesItsCapabilities(t *testing.T) {
	const inside = "CCNEMU_TEST_INSIDE"
	if os.Getenv(inside) == "" {
		cmd := exec.Command("/proc/self/exe", "-test.run", t.Name())
		cmd.Env = append(os.Environ(), inside+"=1")
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		}
		out, err := cmd.CombinedOutput()
		if cmd.ProcessState == nil && os.Getenv("CI") != "true" {
			t.Skip("needs user namespaces: ", err)
		} else if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return
	}
	if err := dropPrivileges(); err != nil && strings.Contains(err.Error(), "CGO_ENABLED=0") && os.Getenv("CI") != "true" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	threads, _ := filepath.Glob("/proc/self/task/*/status")
	for _, path := range threads {
		status, _ := os.ReadFile(path)
		if !strings.Contains(string(status), "CapPrm:\t0000000000000000") || !strings.Contains(string(status), "NoNewPrivs:\t1") {
			t.Errorf("%s:\n%s", path, status)
		}
	}
	if len(threads) < 2 {
		t.Errorf("only %v were seen", threads)
	}
}
