package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/topo"
)

func reportCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "report DIR --ccnpl",
		Short: "Write a run's results as CCNPL-Sim would",
		Long: `Write a run's results as CCNPL-Sim would: a line for each download on standard output,
and the cache, queue and split statistics in a log file.`,
		Args: arguments(1, 1),
	}
	ccnpl := c.Flags().Bool("ccnpl", false, "write CCNPL-Sim's forms")
	logPath := c.Flags().StringP("output", "o", "", "the new `FILE` for CCNPL-Sim's log (default: outputfile in DIR)")
	classes := c.Flags().Uint64("classes", 0, "log the caches' statistics up to this `CLASS` (default: all)")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if !*ccnpl {
			return usagef("say which form to write: add --ccnpl")
		}
		saved, err := experiments.Open(args[0])
		if err != nil {
			return err
		}
		if *logPath == "" {
			*logPath = filepath.Join(args[0], "outputfile")
			_ = os.Remove(*logPath) // an earlier one of ours
		}
		log, err := createNew(*logPath)
		if err != nil {
			return err
		}
		return errors.Join(saved.WriteCCNPL(os.Stdout, log, topo.Class(*classes)), log.Close())
	}
	return c
}
