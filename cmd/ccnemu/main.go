// Command ccnemu runs Content-Centric Networking experiments on real kernel queues.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

type exitStatus int

const (
	done     exitStatus = 0
	failed   exitStatus = 1
	badInput exitStatus = 2
	unmet    exitStatus = 3
)

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

var errInterrupted = errors.New("interrupted")

func main() {
	daemon.MainIfNode()
	os.Exit(int(execute()))
}

func execute() exitStatus {
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	// Signals stay caught: a second Ctrl-C must not cut the clean-up short. A
	// caught SIGPIPE turns a closed output into a write error instead of death.
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM, syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel(errInterrupted)
	}()

	root, started := rootCommand(), false
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return done
	}
	message, status := err.Error(), failed
	switch {
	case !started:
		message, status = fmt.Sprintf("%s\nSee `%s --help`.", strings.TrimSpace(message), command.CommandPath()), badInput
	case errors.Is(err, topo.ErrInput), errors.Is(err, experiments.ErrFolderInUse), errors.Is(err, experiments.ErrNotResults), errors.As(err, &usageError{}):
		status = badInput
	case errors.Is(err, experiments.ErrUnmet):
		status = unmet
	case errors.Is(err, lab.ErrNotRoot):
		message += "; run it as: sudo " + shellWords(os.Args)
	}
	fmt.Fprintln(os.Stderr, "ccnemu:", message)
	return status
}

func rootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "ccnemu",
		Short: "Content-Centric Networking experiments on real kernel queues, beside the max-min model",
		Example: `  ccnemu init
  sudo ccnemu up topo.yaml
  sudo ccnemu down`,
		Version:       experiments.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Scenarios:", []*cobra.Command{initCommand(), importCommand(), checkCommand(), modelCommand(), graphCommand(), schemaCommand()}},
		{"Experiments:", []*cobra.Command{upCommand(), runCommand(), simCommand(), sweepCommand(), sweepRunCommand(), reproduceCommand(), reportCommand()}},
		{"Standing labs:", []*cobra.Command{
			lsCommand(), statusCommand(), topCommand(), execCommand(), linkCommand(), nodeCommand(), captureCommand(), downCommand(),
		}},
		{"This host:", []*cobra.Command{doctorCommand(), versionCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, c := range group.commands {
			c.GroupID = group.title
			root.AddCommand(c)
		}
	}
	return root
}

// shellWords joins arguments so that a shell reads them back as they are.
func shellWords(args []string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./=:,%+@"
	words := make([]string, len(args))
	for i, arg := range args {
		if words[i] = arg; arg == "" || strings.Trim(arg, plain) != "" {
			words[i] = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
	}
	return strings.Join(words, " ")
}
