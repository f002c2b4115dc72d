// Package experiments runs a scenario on an engine, sets what was measured
// beside the models, and writes the results folder.
package experiments

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/analysis"
	"github.com/ccnemu/ccnemu/experiments/internal/fidelity"
	"github.com/ccnemu/ccnemu/experiments/internal/report"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/experiments/internal/workload"
	"github.com/ccnemu/ccnemu/topo"
)

type (
	// Summary is the content of summary.json.
	Summary = results.Summary
	// Number is a quantity that is NaN where it is missing.
	Number = results.Number
)

// ErrFolderInUse matches the error for a results folder that is not empty.
var ErrFolderInUse = results.ErrNotEmpty

// Options says where an experiment's results go.
type Options struct {
	Out     string // the results folder
	Replace bool   // earlier results in it may be replaced
	Profile bool   // it gets a CPU profile of each node of a kernel run
	// Progress, if set, is told about as often as the series are sampled.
	Progress func(Progress)
}

// Progress is how far a run is.
type Progress struct {
	At       time.Duration // scenario time
	Fraction float64       // from 0 to 1
	Finished int           // downloads
}

// Experiment is a scenario with a folder for its results.
type Experiment struct {
	s          *topo.Scenario
	options    Options
	prediction *analysis.Prediction
	folder     *results.Folder
}

// Report is the short form of a run's results.
type Report struct {
	*Summary
	Folder string           `json:"folder"`
	Groups []analysis.Group `json:"classes"`

	tables *analysis.Tables
}

// New prepares an experiment, so that what can go wrong does so before a lab is built. Close it afterwards.
func New(s *topo.Scenario, o Options) (*Experiment, error) {
	folder, err := results.Create(o.Out, o.Replace)
	if err != nil {
		return nil, err
	}
	return &Experiment{s: s, options: o, prediction: analysis.Predict(s), folder: folder}, nil
}

// Close removes the folder again if New made it and nothing has run.
func (e *Experiment) Close() { e.folder.Close() }

// Run runs the experiment. If the run is cut short, it writes and returns what
// there is, marked as incomplete, beside the error. ErrUnmet comes with a whole report.
func (e *Experiment) Run(ctx context.Context, engine emu.Engine) (*Report, error) {
	s := e.s
	summary := &Summary{
		Format: results.Format, Name: s.Name, Engine: engine.Name(), Error: "the run has not ended",
		Versions:   results.Versions{Ccnemu: Version(), Go: runtime.Version()},
		CacheModel: string(s.CacheModel), Seed: s.Run.Seed, Speed: Number(s.Run.Speed), Notes: []string{},
		Fidelity: results.Fidelity{Reasons: []string{"the run is not complete"}},
	}
	if err := e.folder.Clear(); err != nil {
		return nil, err
	}
	if err := errors.Join(e.folder.WriteScenario(s), e.folder.WriteSummary(summary)); err != nil {
		return nil, err
	}
	recorder, err := newRecorder(s, e.folder, e.options.Progress)
	if err != nil {
		return nil, err
	}
	outcome, runErr := engine.Run(ctx, s, emu.Workload{Jobs: workload.Jobs(s), Stock: e.prediction.Stock(), Profile: e.options.Profile}, recorder)
	runErr = errors.Join(runErr, recorder.series.Close())
	if outcome == nil {
		return nil, errors.Join(runErr, e.folder.Clear())
	}
	s.AddEvents(outcome.ByHand...)
	downloads, err := recorder.close(outcome.End)
	tables := e.prediction.Analyze(downloads, outcome, recorder.histories)
	runErr = errors.Join(runErr, err, e.write(tables))

	summary.Duration, summary.Totals = results.Seconds(outcome.End), tables.Totals
	summary.Notes = append(summary.Notes, tables.Notes...)
	summary.Fidelity = results.Fidelity{OK: true, Reasons: []string{}}
	if h := outcome.Host; h != nil {
		summary.Host = &results.Host{Name: h.Name, Kernel: h.Kernel, Arch: runtime.GOARCH, Cores: h.Cores, Started: h.Started.UTC().Truncate(time.Second), Wall: results.Seconds(h.Wall)}
		summary.Fidelity = fidelity.Judge(s, outcome, tables.Downloads)
		runErr = errors.Join(runErr, e.folder.WriteProfiles(s, h.Profiles))
	}
	if summary.Complete, summary.Error = runErr == nil, ""; runErr != nil {
		summary.Error = runErr.Error()
		summary.Fidelity.OK = false
		summary.Fidelity.Reasons = append(summary.Fidelity.Reasons, "the run is not complete; run it again")
	}
	short := &Report{Summary: summary, Folder: e.folder.Path(), Groups: append([]analysis.Group{}, tables.Groups...), tables: tables}
	if err = errors.Join(runErr, e.folder.WriteSummary(summary)); err == nil {
		err = e.expect(summary)
	}
	page, errPage := report.Runs(report.Run{Label: s.Name, Files: e.folder.Files(), Summary: summary, Scenario: s})
	if errPage == nil {
		errPage = page.Write(e.folder, false)
	}
	return short, errors.Join(err, errPage)
}

// expect checks the scenario's expectations against the files, and adds the outcome to them.
func (e *Experiment) expect(summary *Summary) (err error) {
	if summary.Expect, err = checkExpectations(e.s, e.folder.Files()); err != nil || len(summary.Expect) == 0 {
		return err
	}
	if err := e.folder.WriteSummary(summary); err != nil {
		return err
	}
	if slices.ContainsFunc(summary.Expect, func(x results.Expectation) bool { return !x.OK }) {
		return ErrUnmet
	}
	return nil
}

func (e *Experiment) write(t *analysis.Tables) error {
	f := e.folder
	err := errors.Join(
		f.WriteScenario(e.s),
		results.Downloads.Write(f, t.Downloads), results.Classes.Write(f, t.Classes), results.Caches.Write(f, t.Caches),
		results.Nodes.Write(f, t.Nodes), results.Links.Write(f, t.Links), results.Splits.Write(f, t.Splits))
	if len(t.Warmup) > 0 {
		err = errors.Join(err, results.Warmup.Write(f, t.Warmup))
	}
	if len(t.Books) > 0 {
		err = errors.Join(err, results.Books.Write(f, t.Books))
	}
	return err
}

// Warnings words what can be foreseen to go wrong with a scenario. With cores
// above zero, that includes asking too much of a host with so many.
func Warnings(s *topo.Scenario, cores int) []string { return warnings(s, analysis.Predict(s), cores) }

// Warnings is the function of that name, for this experiment's scenario.
func (e *Experiment) Warnings(cores int) []string { return warnings(e.s, e.prediction, cores) }

func warnings(s *topo.Scenario, p *analysis.Prediction, cores int) []string {
	warnings := p.Warnings()
	if cores == 0 {
		return warnings
	}
	// More cores than nodes are no help.
	cores = min(cores, len(s.Nodes))
	if pace, capacity := p.Pace()*s.Run.Speed, fidelity.Capacity(cores); pace > capacity {
		warnings = append(warnings, fmt.Sprintf(
			"This scenario moves about %.0f thousand frames a second, and %d cores handle about %.0f thousand faithfully. Expect a failed verdict, or use larger packets or %s.",
			pace/1000, cores, capacity/1000, fidelity.SpeedFlag(0.8*s.Run.Speed*capacity/pace)))
	}
	return warnings
}

// Version returns the version of ccnemu that this program was built from.
func Version() string {
	const module = "github.com/ccnemu/ccnemu"
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
