package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/experiments"
)

func modelCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "model FILE",
		Short: "Print what the models predict, without running anything",
		Args:  arguments(1, 1),
	}
	set, asJSON := setFlag(c), jsonFlag(c)
	fluid := c.Flags().Duration("fluid", 0, "print the listed downloads' fluid models over this `TIME` as CSV (ICP with a fixed timer, and RAAQM)")
	c.MarkFlagsMutuallyExclusive("json", "fluid")
	c.RunE = func(_ *cobra.Command, args []string) error {
		s, err := experiments.Load(args[0], *set...)
		if err != nil {
			return err
		}
		forecast := experiments.Predict(s)
		switch {
		case *asJSON:
			return printJSON(forecast)
		case *fluid > 0:
			return forecast.WriteFluid(os.Stdout, *fluid)
		}
		forecast.Print(os.Stdout)
		return nil
	}
	return c
}
