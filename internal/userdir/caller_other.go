//go:build !linux

package userdir

import "io/fs"

// asCaller cannot change a thread's user here, so everything is written as root.
func asCaller(func() error) error { return fs.ErrPermission }
