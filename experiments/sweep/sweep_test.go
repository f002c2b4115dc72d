package sweep

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

func TestSplitValues(t *testing.T) {
	if got, want := splitValues(`a, {kind: icp, beta: 0.5},[x, y] ,"p,]"`), []string{"a", "{kind: icp, beta: 0.5}", "[x, y]", `"p,]"`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzSplitValues(f *testing.F) {
	f.Add(`a,{b,c},"d,"`)
	f.Fuzz(func(t *testing.T, list string) {
		if got := splitValues(list); len(got) == 0 || len(got) > 1+strings.Count(list, ",") {
			t.Errorf("got %q", got)
		}
	})
}

// weakHost stands in for an engine. A run takes as many seconds as its seed, and seed 3 fails its verdict at full speed.
func weakHost(_ context.Context, s *topo.Scenario, out string) (*experiments.Report, error) {
	summary := results.Summary{Format: results.Format, Seed: s.Run.Seed, Speed: results.Number(s.Run.Speed)}
	summary.Totals.MeanTime, summary.Fidelity.OK = results.Number(s.Run.Seed), s.Run.Seed != 3 || s.Run.Speed < 1
	data, _ := json.Marshal(summary)
	return nil, writeFiles(out, map[string][]byte{results.SummaryFile: data})
}

func TestFailedVerdictsStayOutOfTheMeansUntilRetried(t *testing.T) {
	folder := t.TempDir()
	options := Options{File: filepath.Join(folder, "s.yaml"), Seeds: 3, Engine: Kernel}
	if err := os.WriteFile(options.File, []byte("nodes: [a]"), 0o600); err != nil {
		t.Fatal(err)
	}
	w, err := New(options)
	if err != nil || w.Claim(filepath.Join(folder, "out")) != nil {
		t.Fatal(err)
	}
	if second, _ := New(options); !errors.Is(second.Claim(w.path), ErrInput) {
		t.Error("two commands have the same folder")
	}
	defer w.Close()
	// Student's t is 12.706 for one degree of freedom, and 4.303 for two.
	for _, want := range []struct{ mean, margin, excluded float64 }{{1.5, 12.706 * 0.5, 1}, {2, 4.303 / math.Sqrt(3), 0}} {
		if err := w.RunHere(t.Context(), weakHost, func(int) {}); err != nil {
			t.Fatal(err)
		}
		table, err := w.Merge()
		if err != nil {
			t.Fatal(err)
		}
		retried, _ := w.Retry()
		if got := table.Rows[0].Metrics["mean_time_s"]; float64(got.Mean) != want.mean || !(math.Abs(float64(got.Margin)-want.margin) < 0.001) ||
			float64(table.Excluded) != want.excluded || retried != table.Excluded {
			t.Errorf("got %+v with %d excluded, want %+v", got, table.Excluded, want)
		}
	}
}
