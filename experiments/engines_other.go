//go:build !linux

package experiments

import (
	"context"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/topo"
)

// Emulate runs a scenario in a private lab, on Linux.
func Emulate(context.Context, *topo.Scenario, Options) (*Report, error) { return nil, emu.ErrNotLinux }
