//go:build linux

package lab

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// TakeTurn waits until no other caller on this host has its turn, so that their runs do not disturb each other.
func TakeTurn(ctx context.Context) (release func(), err error) {
	// The pause also lets the kernel finish removing the lab before.
	const pause = 200 * time.Millisecond
	if err := errors.Join(requireRoot(), os.MkdirAll(stateDir, 0o700)); err != nil {
		return nil, err
	}
	f, err := os.OpenFile(filepath.Join(stateDir, ".turn"), os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	for {
		busy := errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
		select {
		case <-ctx.Done():
			f.Close()
			return nil, context.Cause(ctx)
		case <-time.After(pause):
		}
		if !busy {
			return func() { f.Close() }, nil
		}
	}
}
