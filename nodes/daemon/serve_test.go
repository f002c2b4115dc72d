//go:build linux

package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

func TestANodeRefusesWhatItDoesNotKnow(t *testing.T) {
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer unix.Close(ends[0])
	far := os.NewFile(uintptr(ends[1]), "far")
	defer far.Close()
	l, replies := &loop{socket: &face.Socket{}, node: &nodes.Node{}}, json.NewDecoder(far)
	for line, want := range map[string]string{
		fmt.Sprintf(`{"Version": %d, "Ping": true}`, version):     "<nil>",
		fmt.Sprintf(`{"Version": %d, "Teleport": true}`, version): "does not know",
		fmt.Sprintf(`{"Version": %d, "End": true}`, version+1):    "another version",
		`{"End": true}`: "another version",
	} {
		l.handle(&connection{fd: ends[0]}, []byte(line))
		var m message
		if err := replies.Decode(&m); err != nil || !strings.Contains(fmt.Sprint(m.Reply.failure()), want) {
			t.Errorf("%s is answered with %+v: %v", line, m.Reply, err)
		}
	}
	if err := new(reply).failure(); !errors.Is(err, errOtherVersion) {
		t.Errorf("a reply of the first release gives %v", err)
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
