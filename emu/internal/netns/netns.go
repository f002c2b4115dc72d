//go:build linux

// Package netns makes and removes the named network namespaces that `ip netns` lists.
//
// The CNI plugins' package ns does all switching between namespaces. The libraries' own ways to name one
// are left out: they neither prepare the folder as iproute2 does, nor remove a name whose mount a crash has lost.
package netns

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/containernetworking/plugins/pkg/ns"
	vnetns "github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

const dir = "/run/netns"

// Name names a network namespace.
type Name string

// Path returns the file that holds the namespace.
func (n Name) Path() string { return filepath.Join(dir, string(n)) }

// Exists reports whether the name is taken.
func (n Name) Exists() bool {
	_, err := os.Lstat(n.Path())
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
	err = share()
	if errors.Is(err, unix.EINVAL) {
		err = unix.Mount(dir, dir, "none", unix.MS_BIND|unix.MS_REC, "")
		if err == nil {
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
	f, err := os.OpenFile(n.Path(), os.O_RDONLY|os.O_CREATE|os.O_EXCL, 0)
	if err != nil {
		return fmt.Errorf("create namespace: %w", err)
	}
	f.Close()
	return Anonymous(func() error {
		if err := unix.Mount("/proc/thread-self/ns/net", n.Path(), "none", unix.MS_BIND, ""); err != nil {
			return fmt.Errorf("name namespace %s: %w", n, err)
		}
		return setUp()
	})
}

// Anonymous runs f in a new namespace, which vanishes with the last thing that uses it.
func Anonymous(f func() error) error {
	fresh, err := ns.TempNetNS()
	if err != nil {
		return fmt.Errorf("create namespace: %w", err)
	}
	defer fresh.Close()
	return fresh.Do(func(ns.NetNS) error { return f() })
}

// Remove drops the name. The kernel removes the namespace, with its
// interfaces, once no process is in it. A missing name is no error.
func (n Name) Remove() error {
	_ = unix.Unmount(n.Path(), unix.MNT_DETACH) // a crash can leave the file without its mount
	if err := os.Remove(n.Path()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("remove namespace: %w", err)
	}
	return nil
}

// Open returns a handle of the namespace, for the caller to close.
func (n Name) Open() (vnetns.NsHandle, error) {
	handle, err := vnetns.GetFromPath(n.Path())
	if err != nil {
		return handle, fmt.Errorf("open namespace %s: %w", n, err)
	}
	return handle, nil
}

// Do runs f inside the namespace. Goroutines that f starts are outside it.
func (n Name) Do(f func() error) error {
	return ns.WithNetNSPath(n.Path(), func(ns.NetNS) error { return f() })
}

// Enter moves the calling thread, which must be locked, into the namespace for good.
func (n Name) Enter() error {
	handle, err := n.Open()
	if err != nil {
		return err
	}
	defer handle.Close()
	if err := vnetns.Set(handle); err != nil {
		return fmt.Errorf("enter namespace %s: %w", n, err)
	}
	return nil
}

// ID identifies a namespace for as long as it exists.
type ID struct{ device, inode uint64 }

func identify(path string) (ID, bool) {
	var st unix.Stat_t
	err := unix.Stat(path, &st)
	return ID{st.Dev, st.Ino}, err == nil
}

// ID returns the namespace's identity, if it exists.
func (n Name) ID() (ID, bool) { return identify(n.Path()) }

// OfProcess returns the identity of a process's namespace, if it lives.
func OfProcess(pid int) (ID, bool) { return identify(fmt.Sprintf("/proc/%d/ns/net", pid)) }
