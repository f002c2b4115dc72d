//go:build linux

package cli

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/lab"
)

func linkCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "link A B [up|down] [KEY=VALUE...]",
		Short: "Change a link in place, or take it down or up",
		Long: `Change the link between two nodes in place, or take it down or up.

The keys are rate, delay, jitter and loss, which may also be given as flags. They hold both ways,
unless reverse.KEY sets the direction from B to A apart.`,
		Example: `  sudo ccnemu link edge repo rate=5Mbit delay=10ms
  sudo ccnemu link edge repo reverse.loss=1%
  sudo ccnemu link edge repo down`,
		Args: arguments(2, math.MaxInt),
	}
	name := labFlag(c)
	keys := []string{"rate", "delay", "jitter", "loss"}
	for _, key := range keys {
		c.Flags().String(key, "", "the same as "+key+"=`VALUE`")
	}
	c.RunE = func(c *cobra.Command, args []string) error {
		var settings []string
		for _, word := range args[2:] {
			if !strings.Contains(word, "=") {
				word = "state=" + word
			}
			settings = append(settings, word)
		}
		return change(c.Context(), *name, args[:2], append(settings, flagSettings(c, keys...)...))
	}
	return c
}

// change makes some changes to a node or a link, one after the other.
func change(ctx context.Context, labName string, subject []string, changes ...[]string) error {
	return inLab(labName, func(l *lab.Lab) error {
		for _, settings := range changes {
			words, err := l.Change(ctx, subject, settings)
			if err != nil {
				return err
			}
			fmt.Println(words)
		}
		return nil
	})
}
