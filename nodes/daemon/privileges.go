//go:build linux

package daemon

import (
	"errors"
	"fmt"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// dropPrivileges leaves the process with its open sockets and nothing else. It
// reads packets from other people's programs, and runs other people's extensions.
func dropPrivileges() error {
	const nobody = 65534
	err := errors.Join(syscall.Setgroups(nil), syscall.Setgid(nobody), syscall.Setuid(nobody))
	if err != nil { // a user namespace need not have that user, and its root is nobody to the host
		err = dropCapabilities()
	}
	if err == nil {
		err = forbidNewPrivileges()
	}
	if err != nil {
		return fmt.Errorf("drop privileges: %w", err)
	}
	return nil
}

// dropCapabilities reaches every thread, as each has capabilities of its own.
func dropCapabilities() error {
	header := unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}
	var none [2]unix.CapUserData
	_, _, errno := syscall.AllThreadsSyscall(unix.SYS_CAPSET, uintptr(unsafe.Pointer(&header)), uintptr(unsafe.Pointer(&none[0])), 0)
	if errno == syscall.ENOTSUP {
		return errors.New("this user namespace has no user nobody, and a program with cgo cannot give up its capabilities; build it with CGO_ENABLED=0")
	} else if errno != 0 {
		return errno
	}
	return nil
}

// forbidNewPrivileges reaches every thread. With cgo, Go cannot do that, and it reaches the one that runs the loop.
func forbidNewPrivileges() error {
	_, _, errno := syscall.AllThreadsSyscall6(unix.SYS_PRCTL, unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0, 0)
	if errno == syscall.ENOTSUP {
		return unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)
	} else if errno != 0 {
		return errno
	}
	return nil
}
