package topo

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"
)

const line = `nodes:
  user: {}
  edge: {cache: {size: 10}}
  repo: {}
links:
  - {ends: [user, edge], rate: 30Mbit}
  - {ends: [edge, repo], rate: 10Mbit}
catalogs:
  - {prefix: /video, at: [repo]}
consumers:
  - {at: [user], prefix: /video, downloads: [{item: 1}]}
`

func mustParse(t *testing.T, text string, overrides ...string) *Scenario {
	t.Helper()
	s, err := Parse("t.yaml", []byte(text), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func everyKey(tb testing.TB) string {
	tb.Helper()
	data, err := os.ReadFile("testdata/every-key.yaml")
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func TestValuesAndDefaults(t *testing.T) {
	s := mustParse(t, everyKey(t))
	first, last := s.Links[0], s.Links[2]
	for what, ok := range map[string]bool{
		"names stay text":               s.Nodes[2].Name == "no" && s.Nodes[3].Name == "1",
		"node defaults":                 s.Nodes[3].Strategy == Balance && s.Nodes[3].Aggregate && !s.Nodes[0].Aggregate,
		"cache in bytes":                s.Nodes[1].Cache.Size == Amount{Bytes: 50e6},
		"shaper defaults":               *s.Nodes[2].Shaper == Shaper{Burst: 2000, Window: 100 * time.Millisecond, Limit: 1000},
		"link defaults":                 first.Dir[1].Delay == time.Millisecond && first.Dir[1].Queue.Limit == Amount{Bytes: 64e3},
		"a rate holds both ways":        first.Dir[0].Rate == 30e6 && first.Dir[1].Rate == 30e6,
		"reverse overrides":             first.Dir[0].Loss == 0.01 && first.Dir[1].Loss == 0 && last.Dir[1].Loss == 0.001,
		"reverse leaves the other way":  last.Dir[0].Queue.Kind == FIFO && last.Dir[1].Queue.Kind == "fq_codel",
		"one item a class":              s.Catalogs[1].Classes == Class(s.Catalogs[1].Items),
		"events are sorted":             s.Events[0].At == 20*time.Second,
		"adaptive has no floor":         s.Consumers[0].Control.Timer == Adaptive && s.Consumers[0].Control.MinTimer == 0,
		"the default timer has a floor": s.Consumers[4].Control.MinTimer > 4*time.Millisecond,
		"near and within":               s.Expect[0].Min == 1.35 && s.Expect[0].Max == 1.65,
	} {
		if !ok {
			t.Error(what)
		}
	}
	st := s.InitialState()
	s.Apply(st, s.Events[0]) // names the link from its second end
	if st.Dir[4].Delay != 3*time.Millisecond || st.Dir[5].Delay != time.Millisecond || st.Dir[4].Rate != 5e6 || st.Dir[5].Rate != 5e6 {
		t.Errorf("after the event the link is %+v", st.Dir[4:])
	}
}

func TestWrittenScenarioReadsBackTheSame(t *testing.T) {
	s := mustParse(t, everyKey(t))
	again := mustParse(t, string(s.YAML()))
	if !bytes.Equal(s.JSON(), again.JSON()) || !s.Links[0].Dir[1].equal(again.Links[0].Dir[1]) {
		t.Errorf("wrote\n%s\nand read\n%s", s.YAML(), again.YAML())
	}
}

func TestJSONHasBaseUnits(t *testing.T) {
	var got struct {
		Nodes []struct{ Name string }
		Links []struct {
			Ends  [2]string
			Rate  float64 `json:"rate_bps"`
			Delay float64 `json:"delay_s"`
		}
	}
	if err := json.Unmarshal(mustParse(t, everyKey(t)).JSON(), &got); err != nil {
		t.Fatal(err)
	}
	if l := got.Links[2]; got.Nodes[3].Name != "1" || l.Ends != [2]string{"no", "1"} || l.Rate != 10e6 || l.Delay != 0.001 {
		t.Errorf("%+v", got)
	}
}

// savedForms returns a text as editors and spreadsheets save it.
func savedForms(clean string) map[string][]byte {
	wide := func(order binary.AppendByteOrder, text string) (b []byte) {
		for _, unit := range utf16.Encode([]rune(text)) {
			b = order.AppendUint16(b, unit)
		}
		return b
	}
	return map[string][]byte{
		"byte-order mark":  []byte("\ufeff" + clean),
		"CRLF":             []byte(strings.ReplaceAll(clean, "\n", "\r\n")),
		"UTF-16":           wide(binary.LittleEndian, "\ufeff"+clean),
		"UTF-16 unmarked":  wide(binary.BigEndian, clean),
		"Latin-1":          []byte(strings.NewReplacer("ã", "\xe3", "é", "\xe9").Replace(clean)),
		"stray blanks":     []byte(strings.ReplaceAll(clean, "\n", " \t\n\n")),
		"no final newline": []byte(strings.TrimSpace(clean)),
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := everyKey(t)
	want, forms := mustParse(t, clean).YAML(), savedForms(clean)
	maps.Copy(forms, map[string][]byte{
		"letter case":    []byte(strings.NewReplacer("links:", "Links:", "rate:", "RATE:", "lru", "LRU", "raaqm", "RAAQM").Replace(clean)),
		"a stray byte":   []byte(clean + "# \xe9\n"),
		"Markdown fence": []byte("```yaml\n" + clean + "```\n"),
		"document marks": []byte("%YAML 1.2\n---\n" + clean + "...\n"),
	})
	for name, data := range forms {
		if s, err := Parse("t.yaml", data); err != nil || !bytes.Equal(s.YAML(), want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestMistakesNameThePlaceAndTheCure(t *testing.T) {
	for _, c := range []struct{ old, now, place, cure string }{
		{"rate: 30Mbit", "rat: 30Mbit", "6:26", `did you mean "rate"`},
		{"rate: 30Mbit", "rate: 30", "6:32", "30Mbit"},
		{"rate: 30Mbit", "rate: ", "6:", "value is missing"},
		{"rate: 30Mbit", "rate: 1Mbit, rate: 2Mbit", "6:", "keep one"},
		{"rate: 30Mbit", "jitter: 1ms", "6:", "raise the delay"},
		{"rate: 30Mbit", "queue: {limit: 500B}", "6:", "raise its limit"},
		{"rate: 30Mbit", "queue: {target: 5ms}", "6:", "a fifo queue has no key"},
		{"[edge, repo]", "[egde, repo]", "7:13", `did you mean "edge"`},
		{"[edge, repo]", "[edge, edge]", "7:", "different nodes"},
		{"  - {ends: [edge, repo], rate: 10Mbit}\n", "", "10:", "add links"},
		{"{size: 10}", "{size: 10, policy: mru}", "3:", `"mru" is not supported`},
		{"{size: 10}", "{policy: lru}", "3:", "add one"},
		{"user: {}", "user: {comand: nfd}", "2:", `did you mean "command"`},
		{"user: {}", "user: {command: {echo a: b}}", "2:", "put the command in quotes"},
		{"user: {}", "user: {command: []}", "2:", "write one such as"},
		{"user: {}", "user: {ready: ls}", "2:", "no command to be ready"},
		{"user: {}", "user: {strategy: {kind: best, x: 1}}", "2:", `best strategy has no key "x"`},
		{"}]}", "}]}\nevents: [{at: 1s, link: [user, edge], command: ls}]", "12:", "runs at a node"},
		{"}]}", "}]}\nevents: [{at: 1s, node: user}]", "12:", "either set"},
		{"}]}", "}]}\nevents: [{at: 1s, node: user, set: {state: down}, for: 1s}]", "12:", "second event"},
		{"}]}", "}]}\nchunking: cefore", "12:", "cefore-0.12"},
		{"}]}", "}]}\nfolder: nowhere", "12:", "no file nowhere"},
		{"  repo: {}", "\trepo: {}", "4", "spaces"},
		{"prefix: /video, downloads", "prefix: /vidoe, downloads", "11:", `did you mean "/video"`},
		{"{prefix: /video, at", "{prefix: video, at", "9:", "write /video"},
		{"at: [repo]}", "at: [repo], packet_size: 50B}", "9:", "use 121B"},
		{"at: [repo]}", "at: [repo]}\n  - {prefix: /video/7, at: repo}", "10:", "collides"},
		{"{item: 1}", "{item: 1001}", "11:", "1 to 1000"},
		{"downloads: [{item: 1}]", "arrivals: {poisson: 1}", "11:", "duration"},
		{"}]}", "}], control: {kind: icp, pmax: 0.1}}", "11:", `icp control has no key "pmax"`},
		{"}]}", "}]}\nroutes: [{at: user, prefix: /, via: edge}]", "12:", `ends at "edge"`},
		{"}]}", "}]}\nroutes: [{at: user, prefix: /, via: edge}, {at: edge, prefix: /, via: user}]", "12:", "loop"},
		{"}]}", "}]}\nevents: [{at: 1s, link: [user, repo], set: {state: down}}]", "12:", "neighbours: edge"},
		{"}]}", "}]}\nrun: {duration: 5s, warmup: 5s}", "12:", "shorten the warmup"},
		{"}]}", "}]}\nexpect: [{of: downloads.time_s}]", "12:", "give min or max"},
		{"}]}", "}]}\nversion: 2", "12:", "later ccnemu"},
		{"}]}", "}]", "", "not valid YAML"},
		{"}]}", "}]}\nx: " + strings.Repeat("[", 100), "12:", "nested"},
	} {
		_, err := Parse("t.yaml", []byte(strings.Replace(line, c.old, c.now, 1)))
		if !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), "t.yaml:"+c.place) || !strings.Contains(err.Error(), c.cure) {
			t.Errorf("%q: got %v; want t.yaml:%s and %q", c.now, err, c.place, c.cure)
		}
	}
}

func TestScriptKeepsItsText(t *testing.T) {
	const script = "cat >a.c <<-END\n#include <stdio.h>\n\tindented by a tab  \n\n```\nEND\n# [nodes]\necho \"$A\" '\\n': é"
	text := "nodes: [a]\nevents:\n  - command: | # a script\n      " + strings.ReplaceAll(script, "\n", "\n      ") + "\n    at: 1s \t\n    node: a\n"
	for _, form := range []string{text, strings.ReplaceAll(text, "\n", "\r\n"), string(mustParse(t, text).YAML())} {
		if got := mustParse(t, form).Events[0].Command.Argv()[2]; got != script {
			t.Errorf("got %q from %q", got, form)
		}
	}
}

func TestAllMistakesAtOnce(t *testing.T) {
	_, err := Parse("t.yaml", []byte(strings.NewReplacer("30Mbit", "30", "10Mbit", "10", "size", "sise").Replace(line)))
	if err == nil || strings.Count(err.Error(), "t.yaml:") != 3 {
		t.Errorf("want three mistakes, got %v", err)
	}
}

func TestAliasesAreBounded(t *testing.T) {
	text := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := '1'; i <= '9'; i++ {
		text += "a" + string(i) + ": &a" + string(i) + " [" + strings.Repeat("*a"+string(i-1)+", ", 10) + "]\n"
	}
	if _, err := Parse("t.yaml", []byte(text)); err == nil || !strings.Contains(err.Error(), "aliases expand") {
		t.Error(err)
	}
}

func TestOverrides(t *testing.T) {
	s := mustParse(t, line, "run.seed=7", "links.*.delay=2ms", "links[1].rate=1Mbit", "nodes.user.cache.size=3", "consumers.0.control={kind: fixed, window: 5}")
	if s.Run.Seed != 7 || s.Links[0].Dir[0].Delay != 2*time.Millisecond || s.Links[1].Dir[1].Rate != 1e6 || s.Nodes[0].Cache.Size.Packets != 3 || s.Consumers[0].Control.Window != 5 {
		t.Errorf("%s", s.YAML())
	}
	for override, cure := range map[string]string{
		"run.sede=7": `did you mean "seed"`, "links.2.rate=1Mbit": "count from 0", "nodes.egde.cache.size=1": `did you mean "edge"`,
		"links.0.rate=5": "5Mbit", "run.seed": "path=value", "links.0.rate.x=1": "whole value",
	} {
		if _, err := Parse("t.yaml", []byte(line), override); err == nil || !strings.HasPrefix(err.Error(), "--set "+override) || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s: got %v; want %q", override, err, cure)
		}
	}
}

func TestOverrideLeavesOtherUsesOfAnAnchor(t *testing.T) {
	s := mustParse(t, "nodes: {a: &n {cache: {size: 5}}, b: *n, c: {<<: *n, aggregate: false}}", "nodes.a.cache.size=9")
	if got := [3]int64{s.Nodes[0].Cache.Size.Packets, s.Nodes[1].Cache.Size.Packets, s.Nodes[2].Cache.Size.Packets}; got != [3]int64{9, 5, 5} {
		t.Error(got)
	}
}

func TestClassesPartitionTheItems(t *testing.T) {
	c, next := Catalog{Items: 1003, Classes: 7}, Item(1)
	for k := range c.Classes {
		first, count := c.ClassItems(k + 1)
		if first != next || count < 143 || count > 144 || c.ClassOf(first) != k+1 || c.ClassOf(first+count-1) != k+1 {
			t.Errorf("class %d has %d items from %d", k+1, count, first)
		}
		next += count
	}
	if next != 1004 {
		t.Errorf("the classes end before item %d", next)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(line), "run.seed=2")
	f.Add([]byte(cooperating+"events: [{at: 1s, catalog: /w, set: {at: edge}}]"), "consumers.0.app={kind: video, rates: [1Mbit, 2Mbit]}")
	f.Add([]byte(cooperating), "nodes.edge={strategy: {/v: asf}, marking: true, pit: {size: 9}, cache: {size: 1, placement: hash}}")
	f.Add([]byte(everyKey(f)), "links.*.reverse={rate: 1Mbit}")
	f.Fuzz(func(t *testing.T, data []byte, override string) {
		s, err := Parse("t.yaml", data, override)
		if err != nil {
			if !errors.Is(err, ErrInput) || err.Error() == "" {
				t.Fatalf("error %q", err)
			}
			return
		}
		again, err := Parse("t.yaml", s.YAML())
		if err != nil || !bytes.Equal(again.YAML(), s.YAML()) || !json.Valid(s.JSON()) {
			t.Fatalf("%v in\n%s", err, s.YAML())
		}
	})
}
