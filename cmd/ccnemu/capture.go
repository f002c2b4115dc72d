package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/internal/sudo"
	"github.com/ccnemu/ccnemu/internal/text"
)

func captureCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "capture A B",
		Short: "Capture the frames of a link as pcapng",
		Long: `Capture both directions of the link between two nodes as pcapng, until Ctrl-C.
Each frame is taken as it leaves its queue.`,
		Example: `  sudo ccnemu capture edge repo -o link.pcapng --duration 10s
  sudo ccnemu capture edge repo | tshark -r -`,
		Args: arguments(2, 2),
	}
	name := labFlag(c)
	path := c.Flags().StringP("output", "o", "-", "write to a new `FILE` or a named pipe; - is standard output")
	limit := c.Flags().IntP("count", "c", 0, "stop after `N` frames")
	duration := c.Flags().Duration("duration", 0, "stop after this wall time")
	c.RunE = func(c *cobra.Command, args []string) error {
		return inLab(*name, func(l *lab.Lab) error {
			ports, err := l.Scenario().FindPorts(args[0], args[1])
			if err != nil {
				return err
			}
			out, err := openCaptureOutput(*path)
			if err != nil {
				return err
			}
			ctx := c.Context()
			if *duration > 0 {
				var cancel context.CancelFunc
				ctx, cancel = context.WithTimeout(ctx, *duration)
				defer cancel()
			}
			got, err := l.Capture(ctx, out, lab.CaptureOptions{Ports: ports, Limit: *limit, Ready: func() {
				fmt.Fprintf(os.Stderr, "Capturing between %s and %s.\n", args[0], args[1])
			}})
			if errors.Is(err, syscall.EPIPE) { // the reader has seen enough
				err = nil
			}
			fmt.Fprintf(os.Stderr, "Captured %s, and missed %d.\n", text.Count(got.Written, "frame"), got.Missed)
			return errors.Join(err, out.Close())
		})
	}
	return c
}

func openCaptureOutput(path string) (*os.File, error) {
	if path == "-" {
		if term.IsTerminal(int(os.Stdout.Fd())) {
			return nil, usagef("a capture is not for a terminal; add -o FILE, or pipe it into `tshark -r -`")
		}
		return os.Stdout, nil
	}
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return os.OpenFile(path, os.O_WRONLY|syscall.O_NOFOLLOW, 0)
	}
	return createNew(path)
}

// createNew makes a file for the user, and never overwrites one.
func createNew(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, usagef("%s exists already; remove it, or name another file", path)
	} else if err == nil {
		sudo.Give(f.Chown)
	}
	return f, err
}
