//go:build linux

package netdev

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"golang.org/x/sys/unix"
)

// PrepareNamespace readies a new namespace: it routes IPv4, and is silent otherwise.
func PrepareNamespace() error {
	for _, setting := range [][2]string{
		// IPv6 would solicit routers on every link that comes up.
		{"ipv6/conf/default/disable_ipv6", "1"},
		{"ipv4/ip_forward", "1"},
		{"ipv4/ip_default_ttl", "255"},
		// A new namespace inherits these from the host, and a reply may take another path than its request.
		{"ipv4/conf/all/rp_filter", "0"},
		{"ipv4/conf/default/rp_filter", "0"},
		// It inherits TCP's buffers too. They must hold a window of 1 Gbit/s over 100 ms,
		// and the kernel charges a buffer twice or more for a segment that travels alone.
		{"ipv4/tcp_rmem", "4096 131072 67108864"},
		{"ipv4/tcp_wmem", "4096 16384 33554432"},
	} {
		if err := setSysctl(setting[0], setting[1]); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return raiseLoopback()
}

// ownProc is a mount of /proc that is attached nowhere, and is replaced now and then.
//
// The kernel caches the folder sys/net of every namespace under that one name, and goes through them
// all at each look-up. In the host's /proc, a lab would take a time that grows with the square of its nodes.
var ownProc struct {
	sync.Mutex
	fd, usesLeft int
}

// mountProc returns the descriptor of a new mount. Where that is not allowed, the host's serves.
func mountProc() (int, error) {
	context, err := unix.Fsopen("proc", unix.FSOPEN_CLOEXEC)
	if err == nil {
		defer unix.Close(context)
		err = unix.FsconfigCreate(context)
	}
	if err == nil {
		if fd, err := unix.Fsmount(context, unix.FSMOUNT_CLOEXEC, 0); err == nil {
			return fd, nil
		}
	}
	return unix.Open("/proc", unix.O_PATH|unix.O_CLOEXEC, 0)
}

func openSysctl(name string) (int, error) {
	const usesOfAMount = 1000
	ownProc.Lock()
	defer ownProc.Unlock()
	if ownProc.usesLeft == 0 {
		fd, err := mountProc()
		if err != nil {
			return 0, err
		}
		ownProc.fd, ownProc.usesLeft = fd, usesOfAMount
	}
	fd, err := unix.Openat(ownProc.fd, "sys/net/"+name, unix.O_WRONLY|unix.O_CLOEXEC, 0)
	ownProc.usesLeft--
	if ownProc.usesLeft == 0 {
		unix.Close(ownProc.fd)
	}
	return fd, err
}

// setSysctl writes a setting under /proc/sys/net, of the calling thread's namespace.
func setSysctl(name, value string) error {
	fd, err := openSysctl(name)
	if err == nil {
		defer unix.Close(fd)
		_, err = unix.Write(fd, []byte(value))
	}
	if err != nil {
		return fmt.Errorf("set /proc/sys/net/%s: %w", name, err)
	}
	return nil
}
