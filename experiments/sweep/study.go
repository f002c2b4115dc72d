package sweep

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/study"
	"github.com/ccnemu/ccnemu/topo"
)

// A studyError is a mistake in a file's key sweep.
type studyError struct{ error }

func (studyError) Is(target error) bool { return target == topo.ErrInput }

func studyErrorf(place study.Place, format string, args ...any) error {
	return studyError{fmt.Errorf("%s: %s", place, fmt.Sprintf(format, args...))}
}

// Redraw writes a finished sweep's tables, page and figures again, and runs nothing.
// If a file is named, the labels, metrics, figures and baseline come from its key sweep.
func Redraw(path, file string) (*Table, error) {
	w, err := Open(path)
	if err != nil {
		return nil, err
	}
	if left := len(w.Pending()); left > 0 {
		return nil, inputErrorf("the sweep in %s lacks %d of its %d runs; repeat its command to finish it", path, left, w.Len())
	}
	if file != "" {
		if err := w.restyle(file); err != nil {
			return nil, err
		}
	}
	defer w.Close()
	if err := w.Claim(path); err != nil {
		return nil, err
	}
	return w.Merge()
}

// restyle takes another study, which must not ask for runs that the sweep lacks.
func (w *Sweep) restyle(file string) (err error) {
	keep := w.Study.Keep
	w.Study, err = topo.LoadSweep(file)
	if err != nil {
		return err
	}
	w.Study.Keep = keep
	if len(w.Study.Keys)+len(w.Study.Metrics)+len(w.Study.Figures)+len(w.Study.Accept) == 0 {
		return studyErrorf(study.Place(file), "it has no key sweep with vary, metrics or figures; add one, or leave the file out")
	}
	for _, k := range w.Study.Keys {
		i := slices.Index(w.Keys, k.Path)
		if i < 0 {
			return w.notVaried(k.Place, k.Path)
		}
		for _, v := range k.Values {
			if !slices.ContainsFunc(w.Points, func(p point) bool { return sameValue(p.Values[i], v.Text) }) {
				return studyErrorf(k.Place, "the sweep has no runs with %s=%s; remove that value, or run `ccnemu sweep` with it", k.Path, v.Text)
			}
		}
	}
	return w.checkStudy()
}

func (p *plan) notVaried(place study.Place, path string) error {
	if len(p.Keys) == 0 {
		return studyErrorf(place, "the sweep varies nothing; add an entry to vary")
	}
	return studyErrorf(place, "the sweep does not vary %q; name one of %s", path, strings.Join(p.Keys, ", "))
}

// checkStudy finds the names that refer to nothing, before anything runs.
func (p *plan) checkStudy() (err error) {
	keys, baselines := p.keys(), 0
	for _, k := range keys {
		if k.Baseline == "" {
			continue
		}
		baselines++
		if k.baseline() < 0 {
			err = errors.Join(err, studyErrorf(k.Place, "the baseline %q is none of the values of %s; name one, or its label", k.Baseline, k.Path))
		} else if baselines > 1 {
			err = errors.Join(err, studyErrorf(k.Place, "a sweep compares the values of one key; keep one baseline"))
		}
	}
	for _, m := range p.Study.Metrics {
		err = errors.Join(err, p.checkMetric(m))
	}
	if precision := p.Study.Precision; precision != nil {
		err = errors.Join(err, p.checkMetricName(precision.Place, precision.Metric))
	}
	named := map[string]bool{}
	for _, f := range p.Study.Figures {
		name := strings.ToLower(figureName(f))
		if named[name] {
			err = errors.Join(err, studyErrorf(f.Place, "another figure is called %s too; give this one a name", name))
		}
		named[name] = true
		err = errors.Join(err, p.checkMetricName(f.Place, f.Y), p.checkFigure(f, keys))
	}
	return err
}

func (p *plan) checkMetric(m study.Metric) error {
	if m.Of == "" {
		return p.checkMetricName(m.Place, m.Name)
	}
	if slices.Contains(slices.Concat(runColumns, lastRunColumns, p.Keys), m.Name) {
		return studyErrorf(m.Place, "runs.csv has a column %s already; give the metric another name", m.Name)
	}
	schema := results.Schema()
	schema[results.SummaryTable] = results.SummaryPaths()
	q := topo.NewQuery(m.Of, m.Where...)
	columns := schema[q.Table]
	if columns == nil {
		return studyErrorf(m.Place, "results have no table %q; use one of %s", q.Table, strings.Join(slices.Sorted(maps.Keys(schema)), ", "))
	}
	for _, f := range append(q.Where, topo.Filter{Column: q.Column}) {
		isOwn := q.Table == results.SummaryTable && strings.HasPrefix(f.Column, results.OwnPath)
		if !isOwn && !slices.Contains(columns, f.Column) {
			return studyErrorf(m.Place, "%s has no column %q; use one of %s", q.Table, f.Column, strings.Join(columns, ", "))
		}
	}
	return nil
}

// checkMetricName lets a name with a dot pass. That is an algorithm's own figure, and only the runs tell which there are.
func (p *plan) checkMetricName(place study.Place, name string) error {
	known := []string{ageMetric.name}
	for _, m := range metricsOf(p.Study, nil) {
		known = append(known, m.name)
	}
	if slices.Contains(known, name) || strings.Contains(name, ".") {
		return nil
	}
	return studyErrorf(place, "there is no metric %q; define it with `of` under metrics, or use one of %s", name, strings.Join(known, ", "))
}

func (p *plan) checkFigure(f study.Figure, keys []key) error {
	var placed []string
	for _, path := range []string{f.X, f.Lines, f.Panels} {
		switch {
		case path == "":
		case !slices.Contains(p.Keys, path):
			return p.notVaried(f.Place, path)
		case slices.Contains(placed, path):
			return studyErrorf(f.Place, "the figure has %s twice; keep it as one of x, lines and panels", path)
		}
		placed = append(placed, path)
	}
	if len(without(keys, f.Lines, f.Panels)) == 0 {
		return studyErrorf(f.Place, "no key is left for the figure's x; remove lines or panels, or add an entry to vary")
	}
	x := xKey(f, keys)
	if xs, _ := x.numbers(); xs == nil && (f.XRange != nil || f.LogX != nil && *f.LogX) {
		return studyErrorf(f.Place, "log_x and x_range need numbers; write the values of %s in one unit, without labels", x.Path)
	}
	return nil
}
