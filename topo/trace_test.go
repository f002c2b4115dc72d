package topo

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// loadTrace takes options as they stand after the trace's file.
func loadTrace(t *testing.T, trace string, options ...string) (*Scenario, error) {
	t.Helper()
	folder := t.TempDir()
	write(t, filepath.Join(folder, "trace.csv"), trace)
	keys := strings.Join(append([]string{"file: trace.csv"}, options...), ", ")
	scenario := "topology: {kind: line, nodes: 2}\ncatalogs: [{prefix: /v, at: n1, items: 1000}]\nconsumers: [{at: n0, prefix: /v, trace: {" + keys + "}}]"
	return Load(write(t, filepath.Join(folder, "s.yaml"), scenario))
}

// plainTraces all ask for item 2 at the start, and then twice for item 1.
var plainTraces = []string{
	"time_s,item\n0,2\n1.5,1\n2,1\n",
	"0,2\n2s,1\n1500ms,1\n",
	"Node;Item;Time\nn0;/v/2;0\nn0;/v/1;1,5\nn1;/v/9;1,7\nn0;/v/1;2\n",
	"timestamp,url\n1800000000.25,/é\n1800000001.75,/home\n1800000002.25,/home\n",
	"time,name\n2026-01-31 23:59:59,b\n2026-02-01T00:00:00.5Z,a\n2026-02-01 00:00:01,a\n",
	"time_ms,item\n0,2\n1500,1\n2000,1\n",
	"id,timestamp,object_id\n1,1800000000000,18446744073709551615\n2,1800000001500,18446744073709551614\n3,1800000002000,18446744073709551614\n",
	"ts|key\n1800000000000000000|b\n1800000001500000000|a\n1800000002000000000|a\n",
	"time,id\n7000000,2\n7000001.5,1\n7000002,1\n",
	"900 2\n901.5   1\n902 1\n",
	"Requests of May\n\ndate,name,remark\n2026/05/03 09:59:59,b,\"two\nlines\"\n2026/05/03 10:00:00.5,a,\n2026/05/03 10:00:01,a,\n",
	"20.25 ::1 ::2 GETVIDEO b ::3\n21.75 ::1 ::4 GETVIDEO a ::3\n22.25 ::1 ::2 GETVIDEO a ::3\n",
}

func TestTraces(t *testing.T) {
	want := []Request{{Download: Download{2, 0}}, {Download: Download{1, 1500 * time.Millisecond}}, {Download: Download{1, 2 * time.Second}}}
	for _, trace := range plainTraces {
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
		"time_s,item\n0,1\n1,\n":                                  {"trace.csv:3", "no item"},
		"/a\n/b\n":                                                {"trace.csv:1", "no times", "rate: 50"},
		"4\n5\n":                                                  {"trace.csv:1", "no times", "rate: 50"},
		"when,lbn\n0,1\n":                                         {"trace.csv:1", `"when", "lbn"`, "item: HEADING"},
		"0,k,12,800,c,get\n":                                      {"trace.csv:1", "6 columns and no header"},
		"0,1,someone\n":                                           {"trace.csv:1", "a node or a size", "client: 3"},
		"time,item\n03/01/2026 12:00,1\n":                         {"trace.csv:2", "dates: day-first"},
		"time,item\n128166372003061629,1\n":                       {"trace.csv:2", "time_unit"},
		"time;item;size\n0;1;2.000\n":                             {"trace.csv:2", "without separators"},
		"time,item,size\n0,1,big\n":                               {"trace.csv:2", "size: none"},
		"time,item\n0,\"1\n1,2\n":                                 {"trace.csv:2", "never closes"},
		"\x01\x00\x00\x00\x02":                                    {"not text", "oraclegeneral"},
		"PK\x03\x04":                                              {"zip archive"},
		"time_s,item\n":                                           {"trace.csv", "empty"},
	} {
		_, err := loadTrace(t, trace)
		wantError(t, err, want...)
	}
}

func FuzzTrace(f *testing.F) {
	for _, trace := range plainTraces {
		f.Add(trace)
	}
	for _, trace := range sizedTraces {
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
