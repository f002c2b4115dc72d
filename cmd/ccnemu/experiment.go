package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/emu/lab"
	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// experimentFlags is what up, run, sim and reproduce have in common.
type experimentFlags struct {
	set        *[]string
	json       *bool
	out        *string
	force      *bool
	profile    bool
	scheduling lab.Scheduling
	bar        progressBar
}

func newExperimentFlags(c *cobra.Command) *experimentFlags {
	return &experimentFlags{
		set: setFlag(c), json: jsonFlag(c),
		out:   c.Flags().String("out", "", "the results folder `DIR` (default: a new one under results/)"),
		force: c.Flags().Bool("force", false, "replace earlier results in the --out folder"),
	}
}

// newKernelFlags adds what only up and run have.
func newKernelFlags(c *cobra.Command) *experimentFlags {
	f := newExperimentFlags(c)
	c.Flags().BoolVar(&f.profile, "profile", false, "write each node's CPU profile into the results, for go tool pprof")
	c.Flags().BoolVar(&f.scheduling.Realtime, "realtime", false, "run the nodes ahead of every ordinary process on this host")
	c.Flags().BoolVar(&f.scheduling.Pin, "pin", false, "tie each node to one core; choose the cores with taskset")
	return f
}

// folder returns --out, or else a path under results/ that does not exist yet.
func (f *experimentFlags) folder(name string) string {
	return cmp.Or(*f.out, newFolder(name))
}

func newFolder(name string) string {
	base := filepath.Join("results", lab.Slug(name)+time.Now().Format("-20060102-150405"))
	for path, n := base, 2; ; path, n = fmt.Sprintf("%s-%d", base, n), n+1 {
		if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) || n > 1000 {
			return path
		}
	}
}

// prepare claims the results folder and prints the warnings. cores is zero for the simulator.
func (f *experimentFlags) prepare(s *topo.Scenario, cores int) (*experiments.Experiment, error) {
	e, err := experiments.New(s, experiments.Options{Out: f.folder(s.Name), Replace: *f.force, Profile: f.profile, Progress: f.bar.update})
	if err == nil {
		warn(e.Warnings(cores))
	}
	return e, err
}

// run runs an experiment and prints what there is of its report.
func (f *experimentFlags) run(ctx context.Context, e *experiments.Experiment, engine emu.Engine) error {
	report, err := e.Run(ctx, engine)
	f.bar.clear()
	if report != nil {
		err = errors.Join(err, show(report, *f.json))
	}
	return err
}

func (f *experimentFlags) buildLab(ctx context.Context, s *topo.Scenario, o lab.Options) (*lab.Lab, error) {
	o.Scheduling = f.scheduling
	start := time.Now()
	l, err := lab.Up(ctx, s, o)
	if err == nil {
		fmt.Fprintf(os.Stderr, "Lab %s is up after %s: %s, %s.\n", l, text.Seconds(time.Since(start).Seconds()), text.Count(len(s.Nodes), "node"), text.Count(len(s.Links), "link"))
	}
	return l, err
}

func runOn(ctx context.Context, engine emu.Engine, s *topo.Scenario, o experiments.Options) (*experiments.Report, error) {
	e, err := experiments.New(s, o)
	if err != nil {
		return nil, err
	}
	defer e.Close()
	return e.Run(ctx, engine)
}

func runOnKernel(ctx context.Context, s *topo.Scenario, o experiments.Options) (report *experiments.Report, err error) {
	err = inPrivateLab(ctx, s, lab.Up, func(l *lab.Lab) error {
		report, err = runOn(ctx, l, s, o)
		return err
	})
	return report, err
}
