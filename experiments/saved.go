package experiments

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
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

// Open reads a results folder's summary and scenario. The run may have been killed, or still be under way.
func Open(path string) (*Saved, error) {
	summary, err := results.ReadSummary(path)
	if err != nil {
		return nil, err
	}
	if results.IsTrimmed(os.DirFS(path)) {
		return nil, fmt.Errorf("%s %w any more, because its sweep has removed the large tables; open its report.html, or repeat the run from its scenario.yaml", path, ErrNotResults)
	}
	s, err := topo.LoadSaved(filepath.Join(path, results.ScenarioFile))
	saved := &Saved{path, summary, s}
	if err == nil && summary.Error == results.Unended {
		err = summary.Recount(saved.files())
	}
	return saved, err
}

func (s *Saved) files() fs.FS {
	if s.summary.Error == results.Unended {
		return results.WholeRows{FS: os.DirFS(s.path)}
	}
	return os.DirFS(s.path)
}

// Summary returns the content of summary.json.
func (s *Saved) Summary() *Summary { return s.summary }

// Select returns the cells of TABLE.COLUMN in the rows that match every filter, each written as COLUMN=VALUE.
func (s *Saved) Select(column string, filters ...string) ([]string, error) {
	e := topo.Expectation{Query: topo.NewQuery(column, filters...)}
	if err := checkNames(&e, queryable()); err != nil {
		return nil, err
	}
	return results.Select(s.files(), e.Query)
}

// WriteCCNPL writes what CCNPL-Sim would: a line for each download, and its log of
// final statistics for the classes up to a given one, or for all if that is zero.
func (s *Saved) WriteCCNPL(downloads, log io.Writer, classes topo.Class) error {
	r := ccnpl.Results{Files: s.files(), Scenario: s.scenario, Seconds: float64(s.summary.Duration) - s.scenario.Run.Warmup.Seconds()}
	return errors.Join(r.WriteLog(log, classes), r.WriteDownloads(downloads))
}
