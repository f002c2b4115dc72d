package sweep

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/experiments"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/topo"
)

const network = "nodes: {a: {cache: {size: 1}}}\n"

const policies = network + `sweep:
  vary:
    - {path: nodes.a.cache.size, values: [10, 100], label: Cache size (chunks)}
    - {path: nodes.a.cache.policy, values: {Least recent: lru, First in: fifo, Random: random}, baseline: First in}
  metrics: {slow: {of: downloads.time_s, where: {node: a}, stat: p75, label: Slow downloads}}
  figures: [{y: hit_ratio, log_x: true}, {y: slow, panels: nodes.a.cache.size}]
`

// madeUp stands in for an engine. The seed moves the hit ratio far more than the policy does.
// LRU always has 0.01 more than FIFO, and random eviction has 0.002 more or less, by turns.
func madeUp(_ context.Context, s *topo.Scenario, out string) (*experiments.Report, error) {
	gain := map[topo.Policy]float64{topo.LRU: 0.01, topo.RandomEviction: 0.002 - 0.004*float64(s.Run.Seed%2)}
	summary := results.Summary{Format: results.Format, Seed: s.Run.Seed, Fidelity: results.Fidelity{OK: true}}
	summary.Totals.HitRatio = results.Number(0.1*float64(s.Run.Seed%5) + gain[s.Nodes[0].Cache.Policy])
	data, _ := json.Marshal(summary)
	const downloads = "node,time_s,status\na,1,ok\na,2,ok\nb,50,ok\na,3,ok\na,6,ok\na,,timeout\n"
	return nil, writeFiles(out, map[string][]byte{results.SummaryFile: data, "downloads.csv": []byte(downloads)})
}

func printed(t *Table) string {
	var b bytes.Buffer
	t.Print(&b)
	return strings.Join(strings.Fields(b.String()), " ")
}

func contains(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func TestAStudyGivesLabelsMetricsAndFigures(t *testing.T) {
	table, file := sweepOf(t, policies, Options{Seeds: 4, Engine: Sim}, madeUp)
	if got := table.Rows[5].Metrics; got["slow"].Mean != 3.75 || got["median_time_s"].Mean != 3 {
		t.Errorf("%+v", got)
	}
	contains(t, printed(table), "Cache size (chunks)", "Slow downloads", "100 Least recent 4 ")
	contains(t, file("figures/hit-ratio.svg"), ">Cache size (chunks)<", ">Least recent<")
	contains(t, file("figures/slow.svg"), ">Cache size (chunks) = 10<", ">Cache size (chunks) = 100<")
	contains(t, file("sweep.csv"), "100,random,sim,slow,3.75,")
}

func TestCommonSeedsTellADifferenceThatTheMeansHide(t *testing.T) {
	table, file := sweepOf(t, policies, Options{Seeds: 5, Engine: Sim}, madeUp)
	if margin := table.Rows[0].Metrics["hit_ratio"].Margin; margin < 0.1 {
		t.Fatalf("the means themselves are known within %v", margin)
	}
	contains(t, printed(table), "Least recent > First in ≈ Random")
	// The five differences are three of -0.002 and two of 0.002, and Student's t is 2.776.
	contains(t, file("differences.csv"), "10,random,nodes.a.cache.policy=fifo,sim,hit_ratio,-0.0004,0.00272", "10,lru,nodes.a.cache.policy=fifo,sim,hit_ratio,0.01,")
	if got := strings.Count(file("differences.csv"), ",5,true,"); got != 2 {
		t.Errorf("%d differences are significant", got)
	}
}

func TestOneSeedMakesNoRankingSignificant(t *testing.T) {
	table, _ := sweepOf(t, policies, Options{Seeds: 1, Engine: Sim}, madeUp)
	contains(t, printed(table), "Least recent ≈ First in ≈ Random")
}

func TestAnOptionReplacesAKeysValuesAndKeepsItsLabels(t *testing.T) {
	table, _ := sweepOf(t, policies, Options{Vary: []string{"nodes.a.cache.policy=lfu,fifo"}, Seeds: 1, Engine: Sim}, madeUp)
	if len(table.Rows) != 4 {
		t.Errorf("%+v", table.Rows)
	}
	contains(t, printed(table), "10 lfu 1 ", "10 First in 1 ")
}

func TestSeedsAreAddedUntilTheIntervalIsNarrowOrTheyRunOut(t *testing.T) {
	// The hit ratio has a mean of 0.21 and a deviation of 0.14, so 25% takes about 30 seeds.
	for _, c := range []struct{ maxSeeds, least, most int }{{100, 25, 45}, {12, 12, 12}} {
		scenario := fmt.Sprintf("%ssweep: {precision: {metric: hit_ratio, within: 25%%, max_seeds: %d}}", network, c.maxSeeds)
		table, _ := sweepOf(t, scenario, Options{Seeds: 1, Engine: Sim}, madeUp)
		e := table.Rows[0].Metrics["hit_ratio"]
		narrow, warned := e.Margin <= 0.25*e.Mean, strings.Contains(printed(table), "is not within")
		if e.Runs < c.least || e.Runs > c.most || narrow != (c.maxSeeds == 100) || narrow == warned {
			t.Errorf("with %d seeds at most: %s", c.maxSeeds, printed(table))
		}
	}
}

func TestAFigureSaysWhatItLeavesOut(t *testing.T) {
	const scenario = network + `sweep:
  vary: [{path: nodes.a.cache.size, values: [1, 2, 30]}, {path: run.duration, values: [1s, 2s, 3s, 4s, 5s, 6s, 7s, 8s, 9s]}]
  figures: [{y: hit_ratio}, {name: part, y: hit_ratio, x_range: [1, 10]}]`
	_, file := sweepOf(t, scenario, Options{Seeds: 1, Engine: Sim}, madeUp)
	contains(t, file("figures/part.svg"), "9 of 27 points")
	if whole := file("figures/hit-ratio.svg"); strings.Contains(whole, "Left out") || !strings.Contains(whole, ">duration = 9s<") {
		t.Error(whole)
	}
}

func writeScenario(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRedrawChangesLabelsAndKeepsThem(t *testing.T) {
	first, file := sweepOf(t, policies, Options{Seeds: 2, Engine: Sim}, madeUp)
	means := file("sweep.csv")
	for _, with := range []string{writeScenario(t, strings.ReplaceAll(policies, "Least recent", "LRU <new>")), ""} {
		if _, err := Redraw(first.Folder, with); err != nil {
			t.Fatal(err)
		}
		contains(t, file("figures/hit-ratio.svg"), ">LRU &lt;new&gt;<")
		if file("sweep.csv") != means {
			t.Error(file("sweep.csv"))
		}
	}
	_, err := Redraw(first.Folder, writeScenario(t, strings.ReplaceAll(policies, "[10, 100]", "[10, 50]")))
	contains(t, fmt.Sprint(err), "s.yaml:4:", "no runs with nodes.a.cache.size=50")
}

func TestTrimmedRunsGiveTheSameMeansAndRefuseWhatTheyLack(t *testing.T) {
	whole, wholeFile := sweepOf(t, policies, Options{Overrides: []string{"sweep.keep=all"}, Seeds: 2, Engine: Sim}, madeUp)
	trimmed, file := sweepOf(t, policies, Options{Seeds: 2, Engine: Sim}, madeUp)
	const run, downloads = "runs/point-1-seed-1", "downloads.csv"
	if file("runs.csv") != wholeFile("runs.csv") || exists(filepath.Join(trimmed.Folder, run, downloads)) {
		t.Error(file("runs.csv"))
	}
	_, err := experiments.Open(filepath.Join(trimmed.Folder, run))
	contains(t, fmt.Sprint(err), "has removed the large tables")

	other := writeScenario(t, strings.ReplaceAll(policies, "p75", "count"))
	if again, err := Redraw(whole.Folder, other); err != nil || again.Rows[0].Metrics["slow"].Mean != 5 {
		t.Errorf("%+v, %v", again, err)
	}
	_, err = Redraw(trimmed.Folder, other)
	contains(t, fmt.Sprint(err), "the metric slow needs downloads.csv")
	if _, err := Redraw(trimmed.Folder, ""); err != nil {
		t.Errorf("the refusal has harmed the folder: %v", err)
	}
}

func TestASweepByFlagsAloneKeepsEveryTable(t *testing.T) {
	_, file := sweepOf(t, network, Options{Seeds: 1, Engine: Sim}, madeUp)
	contains(t, file("runs/point-1-seed-1/downloads.csv"), "time_s")
}

func TestAFigureThatIsNoLongerDrawnGoes(t *testing.T) {
	first, _ := sweepOf(t, policies, Options{Seeds: 1, Engine: Sim}, madeUp)
	if _, err := Redraw(first.Folder, writeScenario(t, strings.ReplaceAll(policies, "y: slow", "name: other, y: slow"))); err != nil {
		t.Fatal(err)
	}
	figures := filepath.Join(first.Folder, "figures")
	if exists(filepath.Join(figures, "slow.pdf")) || !exists(filepath.Join(figures, "other.pdf")) {
		t.Error(os.ReadDir(figures))
	}
}

func TestLabelsAreNoPartOfASweepsIdentity(t *testing.T) {
	var ids []string
	for _, o := range []Options{
		{File: writeScenario(t, policies)},
		{File: writeScenario(t, network), Vary: []string{"nodes.a.cache.size=10,100", "nodes.a.cache.policy=lru,fifo,random"}},
	} {
		o.Seeds, o.Engine = 1, Sim
		w, err := New(o)
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, w.ID)
	}
	if len(slices.Compact(ids)) != 1 {
		t.Error(ids)
	}
}

func TestMistakesInAStudyAreFoundBeforeItRuns(t *testing.T) {
	for _, c := range []struct{ old, new, line, want string }{
		{"Random: random", "Random: rnadom", "5", "with nodes.a.cache.policy=rnadom"},
		{"[10, 100]", "[10, 10]", "4", "given twice"},
		{"[10, 100]", "10", "4", "takes a list"},
		{"path: nodes.a.cache.policy", "path: nodes.a.cache.polcy", "5", `"policy"`},
		{"baseline: First in", "baseline: Last in", "5", "none of the values"},
		{"label: Cache", "baseline: 10, label: Cache", "5", "keep one baseline"},
		{"downloads.time_s", "downloads.time", "6", "has no column"},
		{"downloads.time_s", "download.time_s", "6", "have no table"},
		{"stat: p75, ", "", "6", "add a stat"},
		{"{slow: {", "{../slow: {", "6", "cannot name a file"},
		{"{slow: {", "{seed: {", "6", "another name"},
		{"y: slow", "y: slwo", "7", "there is no metric"},
		{"y: slow", "y: hit_ratio", "7", "give this one a name"},
		{"log_x: true", "x: run.duration", "7", "does not vary"},
		{"log_x: true", "log_x: true, x: nodes.a.cache.policy", "7", "need numbers"},
		{"log_x: true", "log_y: true, y_range: [0, 1]", "7", "above 0"},
		{"log_x: true", "y_range: [1, 0]", "7", "the least and the most"},
		{"y: slow", "y: slow, lines: nodes.a.cache.policy", "7", "no key is left"},
		{"y: slow", "y: slow, x: nodes.a.cache.size", "7", "twice"},
	} {
		_, err := New(Options{File: writeScenario(t, strings.Replace(policies, c.old, c.new, 1)), Seeds: 1, Engine: Sim})
		if !errors.Is(err, topo.ErrInput) && !errors.Is(err, ErrInput) {
			t.Errorf("%s: %v", c.new, err)
			continue
		}
		contains(t, err.Error(), "s.yaml:"+c.line+":", c.want)
	}
}

func TestASweepOfFlowsShowsFairnessAndSaysThatSeedsChangeNothing(t *testing.T) {
	const flows = `
nodes: [user, repo]
links: [{ends: [user, repo], rate: 2Mbit}]
catalogs: [{prefix: /a, at: repo}]
consumers: [{at: user, prefix: /a, flows: 2, control: fixed}]
run: {duration: 2s}
sweep: {vary: [{path: links.0.rate, values: [1Mbit, 2Mbit]}]}
`
	simulate := func(ctx context.Context, s *topo.Scenario, out string) (*experiments.Report, error) {
		return experiments.Simulate(ctx, s, experiments.Options{Out: out})
	}
	_, file := sweepOf(t, flows, Options{Seeds: 2, Engine: Sim}, simulate)
	contains(t, file("report.html"), "Jain&#39;s index", "At 2 points, every seed gave the same results")
	contains(t, file("figures/throughput-bps.svg"), "throughput (Mbit/s)")
}
