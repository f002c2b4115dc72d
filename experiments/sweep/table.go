package sweep

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/experiments/internal/analysis"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/text"
)

// shownMetrics is how many of the first metrics a table for a reader has.
const shownMetrics = 4

// Table is the outcome of a sweep.
type Table struct {
	Name   string   `json:"name"`
	Engine Engine   `json:"engine"`
	Keys   []string `json:"keys"`
	Rows   []row    `json:"points"`
	// Excluded counts the runs that failed their verdict, and Unmet those that did not meet the scenario's expect.
	Excluded int    `json:"excluded"`
	Unmet    int    `json:"unmet"`
	Folder   string `json:"folder"`
	// TooShort counts the runs that were too short for their load to have a confidence interval of their own.
	TooShort int `json:"too_short"`

	own []metric
}

type row struct {
	Values   []string            `json:"values"`
	Runs     int                 `json:"runs"` // that passed
	Excluded int                 `json:"excluded"`
	Metrics  map[string]estimate `json:"metrics"`
}

type estimate struct {
	Mean   results.Number `json:"mean"`
	Margin results.Number `json:"ci95"`
	Runs   int            `json:"runs"` // that have the metric
}

func escaped(cells []string) (out []string) {
	for _, cell := range cells {
		out = append(out, text.Escape(cell))
	}
	return out
}

func csvOf(records [][]string) []byte {
	var b bytes.Buffer
	_ = csv.NewWriter(&b).WriteAll(records) // a buffer takes everything
	return b.Bytes()
}

// Merge reads every run, and writes sweep.csv, runs.csv, the report and its figures.
func (w *Sweep) Merge() (*Table, error) {
	t := &Table{Name: w.Name, Engine: w.Engine, Keys: append([]string{}, w.Keys...), Folder: w.path}
	var summaries []*results.Summary
	for r := range Run(w.Len()) {
		s, err := results.ReadSummary(w.runPath(r))
		if err != nil {
			return nil, fmt.Errorf("%w; remove that folder, and the sweep runs it again", err)
		}
		summaries = append(summaries, s)
	}
	t.own = ownMetrics(summaries)
	metrics := slices.Concat(usualMetrics, t.own)
	runs := [][]string{append(escaped(w.Keys), "engine", "point", "seed", "speed", "fidelity_ok", "expect_ok")}
	means := [][]string{append(escaped(w.Keys), "engine", "metric", "mean", "ci95", "runs", "excluded")}
	for _, m := range metrics {
		runs[0] = append(runs[0], m.name)
	}
	for i, p := range w.Points {
		one, values := row{Values: p.Values, Metrics: map[string]estimate{}}, make([][]float64, len(metrics))
		for r := Run(i); r < Run(w.Len()); r += Run(len(w.Points)) {
			s := summaries[r]
			met := !slices.ContainsFunc(s.Expect, func(x results.Expectation) bool { return !x.OK })
			record := append(escaped(p.Values), s.Engine, strconv.Itoa(i+1), fmt.Sprint(s.Seed), s.Speed.String(), fmt.Sprint(s.Fidelity.OK), fmt.Sprint(met))
			for k, m := range metrics {
				v := m.of(s)
				record = append(record, v.String())
				if v.Known() && s.Fidelity.OK {
					values[k] = append(values[k], float64(v))
				}
			}
			runs = append(runs, record)
			if !s.Fidelity.OK {
				one.Excluded++
				continue
			}
			one.Runs++
			if !met {
				t.Unmet++
			}
			if s.Totals.TooShort {
				t.TooShort++
			}
		}
		for k, m := range metrics {
			mean, margin := analysis.IndependentMean(values[k])
			e := estimate{results.Number(mean), results.Number(margin), len(values[k])}
			one.Metrics[m.name] = e
			means = append(means, append(escaped(p.Values), string(w.Engine), m.name, e.Mean.String(), e.Margin.String(), strconv.Itoa(e.Runs), strconv.Itoa(one.Excluded)))
		}
		t.Rows, t.Excluded = append(t.Rows, one), t.Excluded+one.Excluded
	}
	folder, err := results.Create(w.path)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	return t, errors.Join(folder.WriteFile("sweep.csv", csvOf(means)), folder.WriteFile("runs.csv", csvOf(runs)), t.page().Write(folder, true))
}

// tables words the outcome for a reader: the first of the usual metrics, and then the scenario's own, a few at a time.
func (t *Table) tables() [][][]string {
	tables := [][][]string{t.cells(usualMetrics[:shownMetrics])}
	for some := range slices.Chunk(t.own, shownMetrics) {
		tables = append(tables, t.cells(some))
	}
	return tables
}

// cells words a table of some metrics, with its header first.
func (t *Table) cells(metrics []metric) [][]string {
	header := append(slices.Clone(t.Keys), "runs", "excluded")
	for _, m := range metrics {
		header = append(header, m.words+m.unit)
	}
	all := [][]string{header}
	for _, r := range t.Rows {
		excluded := text.Missing
		if r.Excluded > 0 {
			excluded = strconv.Itoa(r.Excluded)
		}
		cells := append(slices.Clone(r.Values), strconv.Itoa(r.Runs), excluded)
		for _, m := range metrics {
			e := r.Metrics[m.name]
			cells = append(cells, text.Significant(float64(e.Mean), 3))
			if e.Margin > 0 {
				margin := text.Significant(float64(e.Margin), 2)
				_, decimals, _ := strings.Cut(margin, ".")
				cells[len(cells)-1] = text.Fixed(float64(e.Mean), len(decimals)) + " ± " + margin
			}
		}
		all = append(all, cells)
	}
	return all
}

func (t *Table) summary() string {
	return fmt.Sprintf("%s %s. Means are over seeds, with 95%% confidence intervals.",
		text.Count(len(t.Rows), "point"), map[Engine]string{Sim: "in the simulator", Kernel: "on real kernel queues"}[t.Engine])
}

func (t *Table) warnings() (warnings []string) {
	if t.Excluded > 0 {
		warnings = append(warnings, fmt.Sprintf("The fidelity verdict FAILED in %s, which the means leave out. The same command with --retry repeats those at half their speed.", text.Count(t.Excluded, "run")))
	}
	if t.TooShort > 0 {
		warnings = append(warnings, fmt.Sprintf("The measured time of %s was too short for the load. There, the intervals of times hold for runs of this length at best, and can miss the long-run mean. Raise run.duration and run.warmup.",
			text.Count(t.TooShort, "run")))
	}
	if t.Unmet > 0 {
		warnings = append(warnings, fmt.Sprintf("The scenario's expect was not met in %s; see expect_ok in runs.csv.", text.Count(t.Unmet, "run")))
	}
	return warnings
}

// Print writes the table for a reader.
func (t *Table) Print(w io.Writer) {
	fmt.Fprintf(w, "%s: %s\n\n", t.Name, t.summary())
	for _, cells := range t.tables() {
		for i := range t.Keys {
			cells[0][i] = "<" + cells[0][i]
		}
		table := text.NewTable(cells[0]...)
		for _, r := range cells[1:] {
			table.Add(r...)
		}
		table.Print(w, "")
		fmt.Fprintln(w)
	}
	for _, warning := range t.warnings() {
		text.Paragraph(w, "Warning:  ", warning)
	}
	fmt.Fprintf(w, "Files:    %s\n", t.Folder)
}
