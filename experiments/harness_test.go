package experiments

import (
	"context"
	"io/fs"
	"math"
	"os"
	"testing"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

// simulated is a run on the virtual clock.
type simulated struct {
	*Report
	t     testing.TB
	files fs.FS
}

func parse(t testing.TB, text string, overrides ...string) *topo.Scenario {
	t.Helper()
	s, err := topo.Parse("t.yaml", []byte(text), overrides...)
	if err == nil {
		err = resolve(s)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func simulate(t testing.TB, text string, overrides ...string) simulated {
	t.Helper()
	report, err := simRunner(t.Context(), parse(t, text, overrides...), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return simulated{report, t, os.DirFS(report.Folder)}
}

func simRunner(ctx context.Context, s *topo.Scenario, out string) (*Report, error) {
	return Simulate(ctx, s, Options{Out: out})
}

// cells reads TABLE.COLUMN from the rows that match filters written as column=value.
func (r simulated) cells(of string, filters ...string) []string {
	r.t.Helper()
	cells, err := results.Select(r.files, topo.NewQuery(of, filters...))
	if err != nil || len(cells) == 0 {
		r.t.Fatalf("%s where %v: no rows; %v", of, filters, err)
	}
	return cells
}

func (r simulated) stat(stat topo.Stat, of string, filters ...string) float64 {
	r.t.Helper()
	q := topo.NewQuery(of, filters...)
	q.Stat = stat
	r.cells(of, filters...) // which fails if there are none
	value, _ := results.Reduce(r.files, q)
	return float64(value)
}

func (r simulated) mean(of string, filters ...string) float64 {
	r.t.Helper()
	return r.stat(topo.Mean, of, filters...)
}

func between[N ~float64](tb testing.TB, what string, got, least, most N) {
	tb.Helper()
	if math.IsNaN(float64(got+least+most)) || got < least || got > most {
		tb.Errorf("%s is %v, want %v to %v", what, got, least, most)
	}
}

func near[N ~float64](t *testing.T, what string, got, want, share N) {
	t.Helper()
	margin := N(math.Abs(float64(want * share)))
	between(t, what, got, want-margin, want+margin)
}
