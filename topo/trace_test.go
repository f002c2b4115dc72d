package topo

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func loadTrace(t *testing.T, trace string) (*Scenario, error) {
	t.Helper()
	folder := t.TempDir()
	write(t, filepath.Join(folder, "trace.csv"), trace)
	return Load(write(t, filepath.Join(folder, "s.yaml"), "topology: {kind: line, nodes: 2}\ncatalogs: [{prefix: /v, at: n1}]\nconsumers: [{at: n0, prefix: /v, trace: trace.csv}]"))
}

// traces all ask for item 2 at the start, and then twice for item 1.
var traces = []string{
	"time_s,item\n0,2\n1.5,1\n2,1\n",
	"0,2\n2s,1\n1500ms,1\n",
	"Node;Item;Time\nn0;/v/2;0\nn0;/v/1;1,5\nn1;/v/9;1,7\nn0;/v/1;2\n",
	"timestamp,url\n1800000000.25,/é\n1800000001.75,/home\n1800000002.25,/home\n",
	"time,name\n2026-01-31 23:59:59,b\n2026-02-01T00:00:00.5Z,a\n2026-02-01 00:00:01,a\n",
}

func TestTraces(t *testing.T) {
	want := []Request{{0, Download{2, 0}}, {0, Download{1, 1500 * time.Millisecond}}, {0, Download{1, 2 * time.Second}}}
	for _, trace := range traces {
		for how, data := range savedForms(trace) {
			s, err := loadTrace(t, string(data))
			if err != nil {
				t.Fatalf("%q with %s: %v", trace, how, err)
			}
			// A results folder keeps the trace with its scenario.
			folder := t.TempDir()
			for name, content := range s.Files("kept.yaml") {
				write(t, filepath.Join(folder, name), string(content))
			}
			if kept := mustLoad(t, filepath.Join(folder, "kept.yaml")); !slices.Equal(s.Consumers[0].Trace, want) || !slices.Equal(kept.Consumers[0].Trace, want) {
				t.Errorf("%q with %s: got %v, and kept %v", trace, how, s.Consumers[0].Trace, kept.Consumers[0].Trace)
			}
		}
	}
}

func TestMistakesInTraces(t *testing.T) {
	for trace, want := range map[string][]string{
		"time_s,item\n0,1\nsoon,1":                                {"trace.csv:3", "not a time"},
		"time_s,item,node\n0,1,n7":                                {"trace.csv:2", `no node "n7"`},
		"time_s,item\n0,5000":                                     {"trace.csv", "raise the catalog's items"},
		"time_s,item\n#DIV/0!,1\n1,1":                             {"trace.csv:2", "not a time"},
		"time,item\n2026-01-01 00:00:00,1\n0001-01-01 00:00:00,2": {"trace.csv:3", "from the first row"},
		"time_s,item\n":                                           {"trace.csv", "empty"},
	} {
		_, err := loadTrace(t, trace)
		wantError(t, err, want...)
	}
}

func FuzzTrace(f *testing.F) {
	for _, trace := range traces {
		f.Add(trace)
	}
	f.Fuzz(func(t *testing.T, trace string) {
		s, err := loadTrace(t, trace)
		if err != nil {
			wantError(t, err)
			return
		}
		for _, c := range s.Consumers {
			if slices.ContainsFunc(c.Trace, func(r Request) bool { return r.Start < 0 || r.Item < 1 || r.Item > s.Catalogs[0].Items }) {
				t.Error(c.Trace)
			}
		}
	})
}

func TestATraceThatCannotBeHeldIsRefusedWhereItMustBeCut(t *testing.T) {
	if err := checkTraceFits("t.csv", 1000, 1e6); err != nil {
		t.Error(err)
	}
	if err := checkTraceFits("t.csv", 20_000_000, 1.7e9); err == nil || !strings.Contains(err.Error(), "t.csv:10000001") {
		t.Error(err)
	}
}
