package sweep

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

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
	// Warnings sums up what the runs have said.
	Warnings []warning `json:"warnings"`

	own []metric
}

type row struct {
	Values   []string            `json:"values"`
	Runs     int                 `json:"runs"` // that passed
	Excluded int                 `json:"excluded"`
	Metrics  map[string]estimate `json:"metrics"`
	Warnings marks               `json:"warnings"`
}

type estimate struct {
	Mean   results.Number `json:"mean"`
	Margin results.Number `json:"ci95"`
	Runs   int            `json:"runs"` // that have the metric
}

func (t *Table) metrics() []metric { return slices.Concat(usualMetrics, t.own) }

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
	all := [][]string{append(header, "warnings")}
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
		all = append(all, append(cells, cmp.Or(r.Warnings.String(), text.Missing)))
	}
	return all
}

func (t *Table) summary() string {
	return fmt.Sprintf("%s %s. Means are over seeds, with 95%% confidence intervals.",
		text.Count(len(t.Rows), "point"), map[Engine]string{Sim: "in the simulator", Kernel: "on real kernel queues"}[t.Engine])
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
