package cli

import (
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

func kernelCommands() (experiments, labs, host []*cobra.Command) {
	return []*cobra.Command{upCommand(), runCommand()},
		[]*cobra.Command{
			lsCommand(), statusCommand(), topCommand(), execCommand(), putCommand(), getCommand(), linkCommand(), nodeCommand(), captureCommand(), downCommand(),
		},
		[]*cobra.Command{doctorCommand()}
}

func checkKernel(s *topo.Scenario) error { return lab.Check(s) }

func takeTurn(ctx context.Context) (release func(), err error) { return lab.TakeTurn(ctx) }

// kernelFlags adds what only up and run have.
type kernelFlags struct {
	*experimentFlags
	scheduling lab.Scheduling
}

func newKernelFlags(c *cobra.Command) *kernelFlags {
	f := &kernelFlags{experimentFlags: newExperimentFlags(c)}
	c.Flags().BoolVar(&f.profile, "profile", false, "write each node's CPU profile into the results, for go tool pprof")
	c.Flags().BoolVar(&f.scheduling.Realtime, "realtime", false, "run the nodes ahead of every ordinary process on this host")
	c.Flags().BoolVar(&f.scheduling.Pin, "pin", false, "tie each node to one core; choose the cores with taskset")
	return f
}

func (f *kernelFlags) buildLab(ctx context.Context, s *topo.Scenario, o lab.Options) (*lab.Lab, error) {
	o.Scheduling = f.scheduling
	start := time.Now()
	l, err := lab.Up(ctx, s, o)
	if err == nil {
		fmt.Fprintf(os.Stderr, "Lab %s is up after %s: %s, %s.\n", l, text.Seconds(time.Since(start).Seconds()), text.Count(len(s.Nodes), "node"), text.Count(len(s.Links), "link"))
	}
	return l, err
}

func labFlag(c *cobra.Command) *string {
	return c.Flags().String("lab", "", "the `LAB` to work in, if you have several")
}

func inLab(name string, f func(*lab.Lab) error) error {
	l, err := lab.Open(name)
	if err != nil {
		return err
	}
	defer l.Close()
	return f(l)
}

// flagSettings writes the flags that were given as a scenario's key=value.
func flagSettings(c *cobra.Command, names ...string) (settings []string) {
	for _, name := range names {
		if flag := c.Flags().Lookup(name); flag.Changed {
			settings = append(settings, strings.ReplaceAll(name, "-", "_")+"="+flag.Value.String())
		}
	}
	return settings
}
