package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/experiments"
)

func graphCommand() *cobra.Command {
	c := &cobra.Command{
		Use:     "graph FILE",
		Short:   "Draw a scenario's network, with the predicted loads and hit ratios",
		Example: "  ccnemu graph topo.yaml -o topo.pdf",
		Args:    arguments(1, 1),
	}
	set := setFlag(c)
	path := c.Flags().StringP("output", "o", "-", "a new `FILE` that ends in .svg, .pdf or .png; - is SVG on standard output")
	c.RunE = func(_ *cobra.Command, args []string) error {
		s, err := load(args[0], *set)
		if err != nil {
			return err
		}
		if *path == "-" {
			_, err := os.Stdout.Write(experiments.Graph(s, "svg"))
			return err
		}
		format := strings.ToLower(strings.TrimPrefix(filepath.Ext(*path), "."))
		if !slices.Contains(experiments.FigureFormats(), format) {
			return usagef("%s names no format; end it in .svg, .pdf or .png", *path)
		}
		f, err := createNew(*path)
		if err != nil {
			return err
		}
		_, err = f.Write(experiments.Graph(s, format))
		return errors.Join(err, f.Close())
	}
	return c
}
