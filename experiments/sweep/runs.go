package sweep

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

const runsFolder = "runs"

// Run is a run's place in its sweep. Seeds change slowest, so a sweep that is cut short has something for every point.
type Run int

// Len returns the number of runs.
func (w *Sweep) Len() int { return w.Seeds * len(w.Points) }

func (w *Sweep) pointOf(r Run) int { return int(r) % len(w.Points) }

func (w *Sweep) seedOf(r Run) uint64 {
	return w.Points[w.pointOf(r)].FirstSeed + uint64(int(r)/len(w.Points))
}

func (w *Sweep) runPath(r Run) string {
	return filepath.Join(w.path, runsFolder, fmt.Sprintf("point-%d-seed-%d", w.pointOf(r)+1, w.seedOf(r)))
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Pending returns the runs that are not done.
func (w *Sweep) Pending() (pending []Run) {
	// Listing a folder also makes a network file system look again.
	entries, _ := os.ReadDir(filepath.Join(w.path, runsFolder))
	done := map[string]bool{}
	for _, e := range entries {
		done[e.Name()] = true
	}
	for r := range Run(w.Len()) {
		if !done[filepath.Base(w.runPath(r))] {
			pending = append(pending, r)
		}
	}
	return pending
}

// Close lets other commands have the folder.
func (w *Sweep) Close() {
	if w.held != nil {
		w.held.Close()
	}
}

// rename renames a run's folder.
func rename(from, to string) error {
	runs, err := results.Create(filepath.Dir(from))
	if err != nil {
		return err
	}
	defer runs.Close()
	return runs.Rename(filepath.Base(from), filepath.Base(to))
}

// attempts returns how many of a run's attempts have been set aside.
func (w *Sweep) attempts(r Run) (n int) {
	for exists(w.attemptPath(r, n+1)) {
		n++
	}
	return n
}

func (w *Sweep) attemptPath(r Run, n int) string { return fmt.Sprint(w.runPath(r), ".failed-", n) }

// Retry sets aside the runs that failed their verdict, to be run again at half their speed. It returns how many.
func (w *Sweep) Retry() (count int, err error) {
	for r := range Run(w.Len()) {
		if summary, errRead := results.ReadSummary(w.runPath(r)); errRead == nil && !summary.Fidelity.OK {
			count, err = count+1, errors.Join(err, rename(w.runPath(r), w.attemptPath(r, w.attempts(r)+1)))
		}
	}
	return count, err
}

// Do does one run, unless it is done. The runner must replace results that it finds.
func (w *Sweep) Do(ctx context.Context, r Run, runner experiments.Runner) error {
	path := w.runPath(r)
	if exists(path) {
		return nil
	}
	run := func(overrides ...string) error {
		overrides = append(overrides, fmt.Sprint("run.seed=", w.seedOf(r)))
		s, err := experiments.LoadStreaming(filepath.Join(w.pointPath(w.pointOf(r)), results.ScenarioFile), overrides...)
		if err == nil {
			_, err = runner(ctx, s, path+".partial")
		}
		return err
	}
	var slower []string
	if last, err := results.ReadSummary(w.attemptPath(r, w.attempts(r))); err == nil {
		slower = []string{fmt.Sprint("run.speed=", last.Speed/2)}
	}
	err := run(slower...)
	if slower != nil && errors.Is(err, topo.ErrInput) { // its queues cannot follow that speed
		err = run()
	}
	if err != nil && !errors.Is(err, experiments.ErrUnmet) {
		return fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	if err := w.trim(path + ".partial"); err != nil {
		return err
	}
	return rename(path+".partial", path)
}

// Progress is told how many runs are done.
type Progress func(done int)

// RunHere does the pending runs on this host: on the kernel one at a time, and in the simulator on all cores.
func (w *Sweep) RunHere(ctx context.Context, runner experiments.Runner, progress Progress) error {
	pending := w.Pending()
	g, runs := errgroup.WithContext(ctx)
	g.SetLimit(1)
	if w.Engine == Sim {
		g.SetLimit(runtime.GOMAXPROCS(0))
	}
	var mu sync.Mutex // guards done and progress
	done := w.Len() - len(pending)
	for _, r := range pending {
		g.Go(func() error {
			if runs.Err() != nil {
				return context.Cause(runs)
			}
			if err := w.Do(runs, r, runner); err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			done++
			progress(done)
			return nil
		})
	}
	return g.Wait()
}
