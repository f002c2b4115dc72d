package experiments

import (
	"context"

	_ "github.com/ccnemu/ccnemu/algorithms" // which every scenario may name
	"github.com/ccnemu/ccnemu/emu/sim"
	"github.com/ccnemu/ccnemu/topo"
)

// Simulate runs a scenario on the virtual clock.
func Simulate(ctx context.Context, s *topo.Scenario, o Options) (*Report, error) {
	if err := sim.Check(s); err != nil {
		return nil, err
	}
	e, err := Prepare(ctx, s, o)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.Run(ctx, sim.Engine{})
}
