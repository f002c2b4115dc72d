//go:build linux

// Package netns makes, enters and removes the named network namespaces that `ip netns` lists.
package netns

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"
)

const (
	dir       = "/run/netns"
	ownThread = "/proc/thread-self/ns/net"
)

// Name names a network namespace.
type Name string

func (n Name) path() string { return filepath.Join(dir, string(n)) }

// Exists reports whether the name is taken.
func (n Name) Exists() bool {
	_, err := os.Lstat(n.path())
	return err == nil
}

// shareDir prepares the folder as iproute2 does. Were it not a shared mount, the
// next `ip netns add` would mount over it and leave our names impossible to remove.
var shareDir = sync.OnceValue(func() error {
	err := os.Mkdir(dir, 0o755)
	if err == nil {
		err = os.Chmod(dir, 0o755) // whatever the umask
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX); err != nil {
		return err
	}
	share := func() error { return unix.Mount("", dir, "none", unix.MS_SHARED|unix.MS_REC, "") }
	if err = share(); errors.Is(err, unix.EINVAL) {
		if err = unix.Mount(dir, dir, "none", unix.MS_BIND|unix.MS_REC, ""); err == nil {
			err = share()
		}
	}
	return err
})

// Create makes the namespace and runs setUp inside it. It fails if the name is taken.
func (n Name) Create(setUp func() error) error {
	if err := shareDir(); err != nil {
		return fmt.Errorf("prepare %s: %w", dir, err)
	}
	f, err := os.OpenFile(n.path(), os.O_RDONLY|os.O_CREATE|os.O_EXCL, 0)
	if err != nil {
		return fmt.Errorf("create namespace: %w", err)
	}
	f.Close()
	return Anonymous(func() error {
		if err := unix.Mount(ownThread, n.path(), "none", unix.MS_BIND, ""); err != nil {
			return fmt.Errorf("name namespace %s: %w", n, err)
		}
		return setUp()
	})
}

// Anonymous runs f in a new namespace, which vanishes with the last thing that uses it.
func Anonymous(f func() error) error {
	return visit(func() error { return os.NewSyscallError("unshare", unix.Unshare(unix.CLONE_NEWNET)) }, f)
}

// Remove drops the name. The kernel removes the namespace, with its
// interfaces, once no process is in it. A missing name is no error.
func (n Name) Remove() error {
	_ = unix.Unmount(n.path(), unix.MNT_DETACH) // a crash can leave the file without its mount
	if err := os.Remove(n.path()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("remove namespace: %w", err)
	}
	return nil
}

// Open returns a file that refers to the namespace.
func (n Name) Open() (*os.File, error) { return os.Open(n.path()) }

// Do runs f inside the namespace. Goroutines that f starts are outside it.
func (n Name) Do(f func() error) error { return visit(n.Enter, f) }

// Enter moves the calling thread, which must be locked, into the namespace.
func (n Name) Enter() error {
	target, err := n.Open()
	if err != nil {
		return fmt.Errorf("enter namespace: %w", err)
	}
	defer target.Close()
	if err := unix.Setns(int(target.Fd()), unix.CLONE_NEWNET); err != nil {
		return fmt.Errorf("enter namespace %s: %w", n, err)
	}
	return nil
}

// visit has a goroutine of its own, so that a thread which cannot come back dies with it.
func visit(enter, f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		home, err := os.Open(ownThread)
		if err != nil {
			done <- err
			return
		}
		if err = enter(); err == nil {
			err = f()
		}
		if unix.Setns(int(home.Fd()), unix.CLONE_NEWNET) == nil {
			runtime.UnlockOSThread()
		}
		home.Close()
		done <- err
	}()
	return <-done
}

// ID identifies a namespace for as long as it exists.
type ID struct{ device, inode uint64 }

func identify(path string) (ID, bool) {
	var st unix.Stat_t
	err := unix.Stat(path, &st)
	return ID{st.Dev, st.Ino}, err == nil
}

// ID returns the namespace's identity, if it exists.
func (n Name) ID() (ID, bool) { return identify(n.path()) }

// OfProcess returns the identity of a process's namespace, if it lives.
func OfProcess(pid int) (ID, bool) { return identify(fmt.Sprintf("/proc/%d/ns/net", pid)) }
