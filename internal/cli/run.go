//go:build linux

package cli

import (
	"errors"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/lab"
)

func runCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "run FILE",
		Short: "Run a scenario in a private lab, which is removed at the end",
		Long: `Run a scenario in a private lab, which is removed at the end.

With --lab, the run uses a standing lab of the same nodes, links and queues. It starts from empty
caches and from the links as the file declares them, and leaves the lab standing.`,
		Args: arguments(1, 1),
	}
	flags := newKernelFlags(c)
	standing := c.Flags().String("lab", "", "run in the standing `LAB`")
	c.MarkFlagsMutuallyExclusive("lab", "workers")
	c.MarkFlagsMutuallyExclusive("lab", "pin")
	c.MarkFlagsMutuallyExclusive("lab", "realtime")
	c.RunE = func(c *cobra.Command, args []string) error {
		s, err := load(c.Context(), args[0], *flags.set)
		if err != nil {
			return err
		}
		if err := lab.Check(s); err != nil {
			return err
		}
		e, err := flags.prepare(c.Context(), s, runtime.NumCPU())
		if err != nil {
			return err
		}
		defer e.Close()
		run := func(l *lab.Lab) error { return flags.run(c.Context(), e, l) }
		if !c.Flags().Changed("lab") {
			l, err := flags.buildLab(c.Context(), s, lab.Options{Private: true})
			if err != nil {
				return err
			}
			return errors.Join(run(l), removeLab(c.Context(), l))
		}
		return inLab(*standing, func(l *lab.Lab) error {
			if err := l.Fits(s); err != nil {
				return usageError{err}
			}
			return run(l)
		})
	}
	return c
}
