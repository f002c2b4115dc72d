package extend_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ccnemu/ccnemu"
	"github.com/ccnemu/ccnemu/extend"
)

type everyType struct {
	Gain    float64       `min:"-1" max:"1"`
	Count   int           `min:"1"`
	MinRTT  time.Duration `max:"1s"`
	Ceiling extend.Rate
	Room    extend.Bytes
	Eager   bool
	Mode    string `oneof:"fast slow"`
	Label   string `key:"tag"`
}

func (p everyType) Check() error {
	if p.Eager && p.Mode == "slow" {
		return errors.New("eager is never slow; change one")
	}
	return nil
}

type fixed struct{}

func (fixed) Window() float64    { return 4 }
func (fixed) OnData(extend.Data) {}
func (fixed) OnLoss(extend.Loss) {}

// newest evicts what came last, and admits only the first 50 chunks of an item.
type newest struct{ slots []extend.Slot }

func (p *newest) Admit(c extend.Chunk, _ bool) bool {
	var item, chunk int
	_, err := fmt.Sscanf(c.Name.String(), "/v/%d/chunk=%d", &item, &chunk)
	return err == nil && chunk < 50 && c.Hops == 1 && c.Frame == 1000
}
func (p *newest) Victim() extend.Slot                    { return p.slots[len(p.slots)-1] }
func (p *newest) OnInsert(s extend.Slot, _ extend.Chunk) { p.slots = append(p.slots, s) }
func (p *newest) OnHit(extend.Slot, time.Duration)       {}
func (p *newest) OnRemove(extend.Slot)                   { p.slots = p.slots[:len(p.slots)-1] }

// last takes the last next hop, and keeps its books.
type last struct{ chosen, repeated, answered, failed int }

func (s *last) Choose(i extend.Interest, hops []extend.NextHop) int {
	s.chosen++
	if i.Repeated {
		s.repeated++
	}
	return len(hops) - 1
}

func (s *last) OnOutcome(o extend.Outcome) {
	if o.Answered && o.Face == 2 && o.Waited > 2*time.Millisecond {
		s.answered++
	} else if !o.Answered {
		s.failed++
	}
}

var (
	given    everyType
	strategy *last
)

func init() {
	extend.RegisterControl("typed", everyType{Gain: 0.5, Count: 2, Mode: "fast"}, func(p everyType, _ extend.Download) extend.Control {
		given = p
		return fixed{}
	})
	extend.RegisterPolicy("newest", struct{}{}, func(struct{}, extend.Cache) extend.Policy { return &newest{} })
	extend.RegisterStrategy("last", struct{}{}, func(struct{}, extend.Prefix) extend.Strategy {
		strategy = &last{}
		return strategy
	})
}

const scenario = `defaults: {link: {delay: 1ms}}
nodes: [user, edge, a, b]
links: [{ends: [user, edge]}, {ends: [edge, a]}, {ends: [edge, b]}]
catalogs: [{prefix: /v, at: [a, b]}]
consumers: [{at: user, prefix: /v, downloads: [{item: 1}], control: typed}]
routes: multipath
`

func run(t *testing.T, set ...string) (*ccnemu.Results, error) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "t.yaml")
	if err := os.WriteFile(file, []byte(scenario), 0o600); err != nil {
		t.Fatal(err)
	}
	return ccnemu.Run(t.Context(), file, ccnemu.Options{Set: set, Out: t.TempDir()})
}

func number(t *testing.T, r *ccnemu.Results, column string, filters ...string) float64 {
	t.Helper()
	values, err := r.Numbers(column, filters...)
	if err != nil || len(values) != 1 {
		t.Fatalf("%s: %v, %v", column, values, err)
	}
	return values[0]
}

func TestParametersArriveTypedAndAreSaved(t *testing.T) {
	r, err := run(t, `consumers.0.control={kind: typed, gain: -0.25, min_rtt: 1.5ms, ceiling: 2Mbit, room: 4KiB, eager: yes, tag: "a: \"b\""}`)
	want := everyType{-0.25, 2, 1500 * time.Microsecond, 2e6, 4096, true, "fast", `a: "b"`}
	if err != nil || given != want || number(t, r, "downloads.mean_window") != 4 {
		t.Fatalf("%v: %+v", err, given)
	}
	given = everyType{}
	if _, err := ccnemu.Run(t.Context(), filepath.Join(r.Dir, "scenario.yaml"), ccnemu.Options{Out: t.TempDir()}); err != nil || given != want {
		t.Errorf("from the results: %v: %+v", err, given)
	}
}

func TestBadParametersAreInputErrors(t *testing.T) {
	for keys, cure := range map[string]string{
		"gain: 2": "use -1 to 1", "count: 0": "from 1 to", "count: 1.5": "whole number", "min_rtt: 2s": "to 1s", "ceiling: 5": "5Mbit",
		"mode: fats": `did you mean "fast"`, "gian: 1": `did you mean "gain"`, "eager: true, mode: slow": "never slow",
	} {
		if _, err := run(t, "consumers.0.control={kind: typed, "+keys+"}"); !errors.Is(err, ccnemu.ErrInput) || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}

func TestPolicyDecidesWhatIsHeld(t *testing.T) {
	for size, want := range map[int]float64{80: 50, 30: 29} {
		r, err := run(t, fmt.Sprintf("nodes.edge.cache={size: %d, policy: newest}", size), "consumers.0.downloads=[{item: 1}, {item: 1, start: 1s}]")
		if err != nil {
			t.Fatal(err)
		}
		if got := number(t, r, "nodes.hits", "node=edge"); got != want {
			t.Errorf("a cache of %d had %v hits, want %v", size, got, want)
		}
	}
}

func TestStrategyHearsOnceOfEachChoice(t *testing.T) {
	r, err := run(t, "nodes.edge.strategy=last", "links.2.loss=10%")
	if err != nil {
		t.Fatal(err)
	}
	if s := *strategy; s.answered != 100 || s.repeated == 0 || s.chosen != s.answered+s.failed || float64(s.chosen) != number(t, r, "splits.interests", "via=b") {
		t.Errorf("%+v", s)
	}
}

func TestMistakesInARegistrationPanic(t *testing.T) {
	for cure, register := range map[string]func(){
		"already":         func() { control("icp", struct{}{}) },
		`"typed" already`: func() { control("typed", struct{}{}) },
		"small letters":   func() { control("My Control", struct{}{}) },
		"be a struct":     func() { control("x", 5) },
		"cannot give":     func() { control("x", struct{ Table [][]int }{}) },
		"is taken":        func() { control("x", struct{ Timeout time.Duration }{}) },
		"its default": func() {
			control("x", struct {
				N int `min:"1"`
			}{})
		},
		"does not suit": func() {
			control("x", struct {
				D time.Duration `max:"5"`
			}{})
		},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, cure) {
					t.Errorf("want %q, got %s", cure, got)
				}
			}()
			register()
		}()
	}
}

func control[P any](name string, defaults P) {
	extend.RegisterControl(name, defaults, func(P, extend.Download) extend.Control { return fixed{} })
}
