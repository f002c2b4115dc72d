package experiments

import (
	"context"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/emu/sim"
	_ "github.com/ccnemu/ccnemu/internal/cubic" // a control that every scenario may name
	"github.com/ccnemu/ccnemu/topo"
)

// Simulate runs a scenario on the virtual clock.
func Simulate(ctx context.Context, s *topo.Scenario, o Options) (*Report, error) {
	if err := sim.Check(s); err != nil {
		return nil, err
	}
	return runOn(ctx, sim.Engine{}, s, o)
}

func runOn(ctx context.Context, engine emu.Engine, s *topo.Scenario, o Options) (*Report, error) {
	e, err := New(s, o)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.Run(ctx, engine)
}
