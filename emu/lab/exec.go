//go:build linux

package lab

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/topo"
)

// Exec replaces the calling process by a command in a node's namespace, where
// the nodes' names resolve. It returns only if it fails. The command ends with the lab.
func (l *Lab) Exec(id topo.NodeID, argv []string) error {
	path, err := exec.LookPath(argv[0])
	if err != nil {
		return fmt.Errorf("cannot run %q: %w", argv[0], errors.Unwrap(err))
	}
	key, _, _ := strings.Cut(l.record.mark(), "=")
	environment := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, key+"=") })
	failed := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked: the thread is no use elsewhere afterwards
		if err := errors.Join(l.record.Namespaces[id].Enter(), l.mountView()); err != nil {
			failed <- err
			return
		}
		failed <- fmt.Errorf("cannot run %q: %w", argv[0], unix.Exec(path, argv, append(environment, l.record.mark())))
	}()
	return <-failed
}

// mountView gives the thread mounts of its own, in which /etc/hosts and /sys are the lab's.
func (l *Lab) mountView() error {
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		return fmt.Errorf("make a mount namespace: %w", err)
	}
	// Without this, the mounts below would show on the host too.
	if err := unix.Mount("", "/", "none", unix.MS_SLAVE|unix.MS_REC, ""); err != nil {
		return fmt.Errorf("detach mounts from the host: %w", err)
	}
	if err := unix.Mount(l.folder.file(hostsFile), "/etc/hosts", "none", unix.MS_BIND, ""); err != nil {
		return fmt.Errorf("mount the lab's /etc/hosts: %w", err)
	}
	_ = unix.Mount("sysfs", "/sys", "sysfs", 0, "") // a container may forbid it; then /sys/class/net shows the host's
	return nil
}
