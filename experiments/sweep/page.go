package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ccnemu/ccnemu/experiments/internal/figure"
	"github.com/ccnemu/ccnemu/experiments/internal/report"
)

func (t *Table) page() *report.Page {
	const mostRows = 2000
	p := report.NewPage("Sweep of " + t.Name)
	p.Say(report.Lead, t.summary())
	for _, warning := range t.warnings() {
		p.Say(report.Warning, warning)
	}
	if t.Engine == Kernel && t.Excluded == 0 {
		p.Say(report.Good, "Fidelity: ok in every run.")
	}
	var drawings []*figure.Drawing
	for _, m := range t.metrics() {
		// A metric that is the same everywhere tells nothing.
		if first := t.Rows[0].Metrics[m.name].Mean.String(); slices.ContainsFunc(t.Rows, func(r row) bool { return r.Metrics[m.name].Mean.String() != first }) {
			drawings = append(drawings, t.chart(m).Draw())
		}
	}
	for _, cells := range t.tables() {
		p.Table(cells[:min(len(cells), mostRows)])
	}
	p.Say(report.Aside, "sweep.csv has every point and metric, runs.csv every run, and warnings.csv every warning. Each folder under runs has its own report.html.")
	p.Section("Figures", drawings...)
	return p
}

// numbers reads values that are all numbers with one unit, or none.
func numbers(values []string) (xs []float64, unit string) {
	for i, v := range values {
		digits := strings.TrimRightFunc(v, func(c rune) bool { return !unicode.IsDigit(c) })
		x, err := strconv.ParseFloat(digits, 64)
		own := strings.TrimSpace(v[len(digits):])
		if err != nil || i > 0 && own != unit {
			return nil, ""
		}
		xs, unit = append(xs, x), own
	}
	return xs, unit
}

// chart has the first key along an axis, and a series for each combination of the others.
func (t *Table) chart(m metric) figure.Chart {
	const mostSeries, mostCategories = 7, 40
	var values []string
	for _, r := range t.Rows {
		values = append(values, r.Values[0])
	}
	values = slices.Compact(values)
	combinations, source := len(t.Rows)/len(values), map[Engine]string{Sim: "simulated", Kernel: "measured"}[t.Engine]
	c := figure.Chart{Name: strings.NewReplacer("_", "-", ".", "-").Replace(m.name), Title: m.words}
	xs, unit := numbers(values)
	if xs == nil {
		c.X.Label, c.Y.Categories = m.words+m.unit+", "+source, values[:min(len(values), mostCategories)]
	} else {
		c.X.Label, c.Y.Label = strings.TrimSuffix(t.Keys[0]+" ("+unit+")", " ()"), m.words+m.unit+", "+source
		c.X.Log = slices.Min(xs) > 0 && slices.Max(xs) >= 50*slices.Min(xs)
	}
	if combinations > mostSeries || xs == nil && len(values) > mostCategories {
		c.Caption = fmt.Sprintf("Only the first %d series and %d categories are drawn.", mostSeries, mostCategories)
	}
	everywhere := t.warningsAtEveryPoint()
	var drawn marks
	for k := range min(combinations, mostSeries) {
		var labels []string
		for i, v := range t.Rows[k].Values[1:] {
			labels = append(labels, t.Keys[i+1]+"="+v)
		}
		s := figure.Series{Label: cmp.Or(strings.Join(labels, ", "), "mean over seeds"), Look: k}
		for i := range values {
			r := t.Rows[i*combinations+k]
			e := r.Metrics[m.name]
			own := slices.DeleteFunc(slices.Clone(r.Warnings), func(letter mark) bool { return slices.Contains(everywhere, letter) })
			p := figure.Datum{Margin: float64(e.Margin), Doubtful: len(r.Warnings) > 0, Label: own.String()}
			switch {
			case xs != nil:
				s.Style, p.X, p.Y = figure.MarkedLine, xs[i], float64(e.Mean)
			case i < mostCategories:
				p.X, p.Y = float64(e.Mean), float64(i)
			default:
				continue
			}
			s.Data = append(s.Data, p)
			drawn = drawn.with(r.Warnings...)
		}
		slices.SortFunc(s.Data, func(a, b figure.Datum) int { return cmp.Compare(a.X, b.X) })
		c.Series = append(c.Series, s)
	}
	switch {
	case len(everywhere) > 0:
		c.Footnote = fmt.Sprintf("Hollow marks have warnings (at every point: %s); see warnings.csv.", everywhere)
	case len(drawn) > 0:
		c.Footnote = "Hollow marks have warnings; see warnings.csv."
	}
	return c
}

// warningsAtEveryPoint returns those that a figure names once, and not at each mark.
func (t *Table) warningsAtEveryPoint() (everywhere marks) {
	for _, w := range t.Warnings {
		lacks := func(r row) bool { return !slices.Contains(r.Warnings, w.Mark) }
		if !slices.ContainsFunc(t.Rows, lacks) {
			everywhere = append(everywhere, w.Mark)
		}
	}
	return everywhere
}
