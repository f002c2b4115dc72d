package experiments

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/ccnemu/ccnemu/experiments/internal/ccnpl"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

// ErrNotResults matches the error for a folder that holds no results that can be read.
var ErrNotResults = results.ErrNotResults

// Saved is the results folder of an earlier run.
type Saved struct {
	path     string
	summary  *Summary
	scenario *topo.Scenario
}

// Open reads a results folder's summary and scenario.
func Open(path string) (*Saved, error) {
	summary, err := results.ReadSummary(path)
	if err != nil {
		return nil, err
	}
	s, err := topo.Load(filepath.Join(path, results.ScenarioFile))
	return &Saved{path, summary, s}, err
}

// WriteCCNPL writes what CCNPL-Sim would: a line for each download, and its log of
// final statistics for the classes up to a given one, or for all if that is zero.
func (s *Saved) WriteCCNPL(downloads, log io.Writer, classes topo.Class) error {
	r := ccnpl.Results{Files: os.DirFS(s.path), Scenario: s.scenario, Seconds: float64(s.summary.Duration) - s.scenario.Run.Warmup.Seconds()}
	return errors.Join(r.WriteLog(log, classes), r.WriteDownloads(downloads))
}
