package experiments

import (
	"context"
	"errors"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/topo"
)

// Emulate runs a scenario in a private lab. The program must have called lab.MainIfHelper.
func Emulate(ctx context.Context, s *topo.Scenario, o Options) (*Report, error) {
	l, err := lab.Up(ctx, s, lab.Options{Private: true})
	if err != nil {
		return nil, err
	}
	report, err := runOn(ctx, l, s, o)
	return report, errors.Join(err, l.Remove())
}
