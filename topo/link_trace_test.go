package topo

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// loadLinkTrace gives the trace to the direction from b to a, which is port 1.
func loadLinkTrace(t *testing.T, trace string, overrides ...string) (*Scenario, error) {
	t.Helper()
	folder := t.TempDir()
	write(t, filepath.Join(folder, "link.txt"), trace)
	return Load(write(t, filepath.Join(folder, "s.yaml"), "nodes: [a, b]\nlinks: [{name: lte, ends: [a, b], reverse: {trace: {file: link.txt}}}]"), overrides...)
}

// linkTraces all carry 3,000 bytes in 4 ms, and 7,500 in 10 ms.
var linkTraces = []string{
	"0\n3\n5\n5\n9\n10\n",
	"time_ms,rate_mbps\n0,12\n2,0\n4,6\n",
	"Time (s);Throughput (kbit/s);Signal\n1800000000;12000;-80\n1800000000,002;0;-99\n1800000000,004;6000;-85\n",
	"0ms 12Mbit\n2ms 0\n4ms 6Mbit\n",
}

func TestLinkTracesOfRates(t *testing.T) {
	for _, trace := range linkTraces {
		for how, data := range savedForms(trace) {
			s, err := loadLinkTrace(t, string(data))
			if err != nil {
				t.Fatalf("%q with %s: %v", trace, how, err)
			}
			for _, s := range []*Scenario{s, saved(t, s)} {
				there, back := s.Direction(0), s.Direction(1)
				if c := back.Curve(); c.Before(4*time.Millisecond) != 3000 || c.Before(10*time.Millisecond) != 7500 || there.Curve() != nil || !s.Varies() {
					t.Errorf("%q with %s: %v", trace, how, c)
				}
			}
		}
	}
}

func TestOtherRowsOfALinkTraceAreEventsOfOneDirection(t *testing.T) {
	s, err := loadLinkTrace(t, "time,rate,delay_ms,loss %\n5,8Mbit,10,0\n6,8Mbit,10,0\n7,2Mbit,,3\n", "links.0.queue.kind=fair", "links.0.loss={rate: 1%, burst: 4}")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []*Scenario{s, saved(t, s)} {
		st := s.InitialState()
		if d := st.Dir[1]; d.Rate != 8e6 || d.Delay != 10*time.Millisecond || d.Loss != 0 || len(s.Events) != 1 || s.Events[0].At != 2*time.Second {
			t.Fatalf("%+v, %v", d, s.Events)
		}
		s.Apply(st, s.Events[0])
		if d := st.Dir[1]; d.Rate != 2e6 || d.Delay != 10*time.Millisecond || d.Loss != 0.03 || d.Burst != 4 || !st.Dir[0].equal(s.Direction(0)) {
			t.Errorf("%+v", st.Dir)
		}
	}
}

func TestMistakesInLinkTracesAndLosses(t *testing.T) {
	for _, c := range []struct{ trace, set, place, cure string }{
		{"0 4.5\n1 3\n", "name=x", "link.txt:1", "rate_unit: Mbit"},
		{"5\n3\n", "name=x", "link.txt:2", "never fall"},
		{"0\n0\n", "name=x", "link.txt", "above 0"},
		{"time,rate_mbps\n0,1\n2,1\n1,1\n", "name=x", "link.txt:4", "sort the rows"},
		{"time,rate_mbps\n0,1\n2,0\n", "name=x", "link.txt:3", "holds for ever"},
		{"time,signal\n0,1\n", "name=x", "link.txt", `ignored "signal"`},
		{"time,delay_ms\n0,5\n1,1\n", "links.0.reverse.jitter=2ms", "link.txt:3", "lower the jitter"},
		{linkTraces[0], "links.0.queue.kind=codel", "s.yaml:2", "needs a fifo queue"},
		{linkTraces[1], "links.0.queue.kind=fair", "s.yaml:2", "line 3"},
		{linkTraces[0], "events=[{at: 1s, link: lte, set: {rate: 1Mbit}}]", "--set", "follows a trace"},
		{linkTraces[0], "events=[{at: 1s, link: lt, set: {delay: 1ms}}]", "--set", `"lte"`},
		{linkTraces[0], "links.0.loss={rate: 80%, burst: 2}", "--set", "raise burst to 4"},
		{linkTraces[0], "links=[{name: x, ends: [a, b]}, {name: x, ends: [a, b]}]", "--set", "two links are named"},
	} {
		_, err := loadLinkTrace(t, c.trace, c.set)
		wantError(t, err, c.place, c.cure)
	}
}

func TestANamePicksOneOfParallelLinks(t *testing.T) {
	s := mustParse(t, "nodes: [a, b]\nlinks: [{name: wifi, ends: [a, b]}, {name: lte, ends: [b, a]}]\nevents: [{at: 1s, link: lte, set: {reverse: {delay: 7ms}}}]")
	s = mustParse(t, string(s.YAML()))
	st := s.InitialState()
	byHand, err := s.ParseEvent(st, []string{"wifi", ""}, []string{"state=down"})
	if err != nil {
		t.Fatal(err)
	}
	s.Apply(st, s.Events[0])
	s.Apply(st, byHand)
	if st.Dir[3].Delay != 7*time.Millisecond || st.Dir[0].Delay+st.Dir[1].Delay+st.Dir[2].Delay != 0 || !st.LinkDown[0] || st.LinkDown[1] || s.Describe(byHand) != "wifi: down" {
		t.Errorf("%+v", st)
	}
}

func FuzzLinkTrace(f *testing.F) {
	for _, trace := range linkTraces {
		f.Add(trace)
	}
	f.Add("time,delay_ms,loss_pct\n0,1,2\n1,,3\n")
	f.Fuzz(func(t *testing.T, trace string) {
		s, err := loadLinkTrace(t, trace)
		if err != nil {
			wantError(t, err)
			return
		}
		d := s.Direction(1)
		if c := d.Curve(); c != nil {
			// The byte after those before a time cannot pass earlier.
			at := time.Duration(len(trace)) * time.Millisecond
			if when := c.When(c.Before(at) + 1); when < at-1 {
				t.Errorf("%v is before %v in %q", when, at, strings.TrimSpace(trace))
			}
		}
	})
}
