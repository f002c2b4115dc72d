package sweep

import (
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
	for _, note := range t.assumed {
		p.Say(report.Aside, note)
	}
	p.Section("Figures", t.drawings()...)
	p.Heading("Means")
	for _, cells := range t.tables() {
		p.Table(cells[:min(len(cells), mostRows)])
	}
	p.Say(report.Aside, "sweep.csv has every point and metric, runs.csv every run, and warnings.csv every warning. Each folder under runs has its own report.html.")
	if comparisons := t.comparisons(); len(comparisons) > 0 {
		p.Heading("Comparisons")
		for _, c := range comparisons {
			p.Say(report.Plain, c.title)
			p.Table(c.cells[:min(len(c.cells), mostRows)])
		}
		p.Say(report.Aside, rankingLegend)
	}
	return p
}
