package experiments

import (
	"context"
	"errors"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/topo"
)

// Emulate runs a scenario in a private lab. The program must have called lab.MainIfHelper.
func Emulate(ctx context.Context, s *topo.Scenario, o Options) (*Report, error) {
	if err := lab.Check(s); err != nil {
		return nil, err
	}
	e, err := Prepare(ctx, s, o)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	l, err := lab.Up(ctx, s, lab.Options{Private: true})
	if err != nil {
		return nil, err
	}
	report, err := e.Run(ctx, l)
	return report, errors.Join(err, l.Remove())
}
