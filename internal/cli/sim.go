package cli

import (
	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/sim"
)

func simCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "sim FILE",
		Short: "Run a scenario on a virtual clock, without root",
		Args:  arguments(1, 1),
	}
	flags := newExperimentFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		s, err := load(c.Context(), args[0], *flags.set)
		if err != nil {
			return err
		}
		if err := sim.Check(s); err != nil {
			return err
		}
		e, err := flags.prepare(c.Context(), s, 0)
		if err != nil {
			return err
		}
		defer e.Close()
		return flags.run(c.Context(), e, sim.Engine{})
	}
	return c
}
