package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/internal/sudo"
)

func downCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "down [LAB]",
		Short: "Remove a lab",
		Args:  arguments(0, 1),
	}
	all := c.Flags().Bool("all", false, "remove all your labs")
	c.RunE = func(_ *cobra.Command, args []string) error {
		if *all && len(args) > 0 {
			return usagef("give either a lab's name or --all")
		}
		labs, err := lab.List()
		if err == nil && len(labs) == 0 && len(args) == 0 {
			fmt.Fprintln(os.Stderr, "There is no lab to remove.")
			return nil
		}
		if !*all {
			labs = make([]lab.Info, 1)
			labs[0], err = lab.Find(optional(args))
		}
		if err != nil {
			return err
		}
		for _, info := range labs {
			if *all && info.Owner != sudo.Caller() {
				continue
			}
			if downErr := lab.Down(info); downErr != nil {
				err = errors.Join(err, downErr)
			} else {
				fmt.Fprintf(os.Stderr, "Lab %s is removed.\n", info.Name)
			}
		}
		return err
	}
	return c
}
