package main

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

//go:embed starter.yaml
var starter []byte

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a starter scenario (to topo.yaml; - is standard output)",
		Args:  arguments(0, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			path := cmp.Or(optional(args), "topo.yaml")
			if path == "-" {
				_, err := os.Stdout.Write(starter)
				return err
			}
			f, err := createNew(path)
			if err != nil {
				return err
			}
			_, err = f.Write(starter)
			if err := errors.Join(err, f.Close()); err != nil {
				return err
			}
			fmt.Fprintf(os.Stderr, "Wrote %s. Run it with: sudo ccnemu up %s\n", path, shellWords([]string{path}))
			return nil
		},
	}
}
