package experiments

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/experiments/internal/analysis"
	"github.com/ccnemu/ccnemu/experiments/internal/library"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

// Reproduction is a published figure or table that can be repeated.
type Reproduction struct {
	Name     string   `json:"name"`
	Title    string   `json:"title"`
	Variants []string `json:"variants"`

	entry    library.Entry
	topology []string // overrides that replace the entry's own
}

// Reproductions lists the library.
func Reproductions() []Reproduction {
	var all []Reproduction
	for _, e := range library.Entries() {
		r := Reproduction{Name: e.Name, Title: e.Title, entry: e}
		for _, v := range e.Variants {
			r.Variants = append(r.Variants, v.Name)
		}
		all = append(all, r)
	}
	return all
}

// Scenario returns the scenario of one of the Variants, with further overrides.
func (r Reproduction) Scenario(variant string, overrides ...string) (*topo.Scenario, error) {
	i := slices.Index(r.Variants, variant)
	if i < 0 {
		return nil, fmt.Errorf("%s has no variant %q; use one of %s", r.Name, variant, strings.Join(r.Variants, ", "))
	}
	name, data := r.entry.Source()
	own := slices.Concat([]string{"name=" + r.Name}, r.topology, r.entry.Variants[i].Overrides)
	s, err := topo.Parse(name, data, slices.Concat(own, overrides)...)
	if err == nil && r.entry.Fit != nil {
		s, err = topo.Parse(name, data, slices.Concat(own, r.entry.Fit(s), overrides)...)
	}
	if err != nil {
		return nil, err
	}
	return s, resolve(s)
}

// On returns the reproduction on the largest island of a topology file, or an error if its topology is fixed.
func (r Reproduction) On(path string) (Reproduction, error) {
	if r.entry.Fit == nil {
		return r, fmt.Errorf("%s has a topology of its own; macs and rossi take any", r.Name)
	}
	r.topology = []string{fmt.Sprintf("topology={file: %q, largest: true, users: all, user_link: {delay: 20ms}}", path)}
	r.Title += fmt.Sprintf(" (here on %s instead)", path)
	return r, nil
}

// Runner runs a variant's scenario on one engine, into a results folder.
type Runner func(ctx context.Context, s *topo.Scenario, out string) (*Report, error)

// ReproduceOptions says how to repeat a Reproduction.
type ReproduceOptions struct {
	Out         string   // gets a results folder VARIANT/ENGINE for each run
	Variants    []string // all, if empty
	Overrides   []string
	Sim, Kernel Runner // either may be nil
}

// Comparison sets the figures of a Reproduction side by side.
type Comparison struct {
	Name   string `json:"name"`
	Title  string `json:"title"`
	Claim  string `json:"claim"`
	Method string `json:"method"`
	// Models names the cache model of the rows' model, and then those of their other_models.
	Models []topo.CacheModel `json:"cache_models"`
	Rows   []comparisonRow   `json:"rows"`
	// Doubts has the reasons of the kernel runs that failed their verdict.
	Doubts []string `json:"doubts"`
	Folder string   `json:"folder"`
}

type comparisonRow struct {
	Variant  string   `json:"variant"`
	Figure   string   `json:"figure"`
	Paper    Number   `json:"paper"`
	Model    Number   `json:"model"`
	Others   []Number `json:"other_models,omitempty"`
	Sim      Number   `json:"sim"`
	Kernel   Number   `json:"kernel"`
	Faithful *bool    `json:"kernel_fidelity_ok"`

	format func(float64) string
}

// Run repeats the experiment. Its first failure ends it.
func (r Reproduction) Run(ctx context.Context, o ReproduceOptions) (*Comparison, error) {
	c := &Comparison{Name: r.Name, Title: r.Title, Claim: r.entry.Claim, Doubts: []string{}, Folder: o.Out}
	for _, v := range r.entry.Variants {
		if len(o.Variants) > 0 && !slices.Contains(o.Variants, v.Name) {
			continue
		}
		s, err := r.Scenario(v.Name, o.Overrides...)
		if err != nil {
			return nil, err
		}
		c.Method = strings.TrimSpace(s.About + " " + r.entry.Assumes)
		if len(o.Overrides) > 0 {
			c.Method += " Changed here: " + strings.Join(o.Overrides, ", ") + "."
		}
		c.Models = append([]topo.CacheModel{s.CacheModel}, r.entry.Models...)
		rows := r.predict(s, &v)
		var runs []*Saved
		for _, engine := range []struct {
			name   string
			run    Runner
			record func(*comparisonRow, Number, *Report)
		}{
			{"sim", o.Sim, func(row *comparisonRow, v Number, _ *Report) { row.Sim = v }},
			{"kernel", o.Kernel, func(row *comparisonRow, v Number, r *Report) { row.Kernel, row.Faithful = v, &r.Fidelity.OK }},
		} {
			if engine.run == nil {
				continue
			}
			report, err := engine.run(ctx, s, filepath.Join(o.Out, v.Name, engine.name))
			if err != nil {
				return nil, fmt.Errorf("%s, %s, %s: %w", r.Name, v.Name, engine.name, err)
			}
			for i, f := range v.Figures {
				value, err := f.Measure(os.DirFS(report.Folder))
				if err != nil {
					return nil, err
				}
				engine.record(&rows[i], Number(value), report)
			}
			runs = append(runs, &Saved{report.Folder, report.Summary, s})
			for _, reason := range report.Fidelity.Reasons {
				c.Doubts = append(c.Doubts, v.Name+": "+reason)
			}
		}
		if err := writeOverlay(filepath.Join(o.Out, v.Name), runs); err != nil {
			return nil, err
		}
		c.Rows = append(c.Rows, rows...)
	}
	return c, writePage(c.page(), o.Out, true)
}

func writeOverlay(out string, runs []*Saved) error {
	if len(runs) == 0 {
		return nil
	}
	page, err := overlay(runs)
	if err != nil {
		return err
	}
	return writePage(page, out, false)
}

// predict adds the figures that depend on the topology to a variant, and returns its rows without any run.
func (r Reproduction) predict(s *topo.Scenario, v *library.Variant) []comparisonRow {
	prediction := analysis.Predict(s)
	if r.entry.More != nil {
		v.Figures = append(r.entry.More(s, prediction), v.Figures...)
	}
	rows := make([]comparisonRow, len(v.Figures))
	for i, f := range v.Figures {
		rows[i] = comparisonRow{
			Variant: v.Name, Figure: f.Label, Paper: Number(f.Paper), Model: Number(f.Model(s, prediction)),
			Sim: results.Missing(), Kernel: results.Missing(), format: f.Format,
		}
	}
	for _, name := range r.entry.Models {
		other := analysis.PredictWith(s, name)
		for i, f := range v.Figures {
			rows[i].Others = append(rows[i].Others, Number(f.Model(s, other)))
		}
	}
	return rows
}
