package topo

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFlowsAreAListOrANumber(t *testing.T) {
	for given, want := range map[string][]Flow{
		"2":                               {{}, {}},
		"{start: 1s}":                     {{Start: time.Second}},
		"[{}, {start: 1s, stop: 2500ms}]": {{}, {Start: time.Second, Stop: 2500 * time.Millisecond}},
	} {
		s := mustParse(t, line, "consumers.0.flows="+given, "run.duration=5s")
		again := mustParse(t, string(s.YAML()))
		if !slices.Equal(s.Consumers[0].Flows, want) || !slices.Equal(again.Consumers[0].Flows, want) {
			t.Errorf("%s gives %v, and then %v", given, s.Consumers[0].Flows, again.Consumers[0].Flows)
		}
	}
}

func TestFlowsThatCannotRunAreRefused(t *testing.T) {
	for cure, overrides := range map[string][]string{
		"give it a stop":            {"consumers.0.flows=1"},
		"write one after 2s":        {"consumers.0.flows={start: 2s, stop: 1s}"},
		"start it earlier":          {"consumers.0.flows={start: 5s}", "run.duration=5s"},
		"stop it earlier":           {"consumers.0.flows={stop: 6s}", "run.duration=5s"},
		"from 1 to 10000":           {"consumers.0.flows=0"},
		"use at most 10000":         {"consumers.0.flows=6000", "consumers.0.at=[user, edge]", "run.duration=5s"},
		`"repo" serves /video`:      {"consumers.0.flows={stop: 1s}", "consumers.0.at=repo"},
		`"user" serves /video`:      {"consumers.0.flows={stop: 1s}", "events=[{at: 1s, catalog: /video, set: {at: user}}]"},
		"downloads in place of flo": {"consumers.0.flows={stop: 1s}", "nodes.repo.external=9695"},
	} {
		if _, err := Parse("t.yaml", []byte(line), overrides...); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%q: %v, want %q", overrides, err, cure)
		}
	}
}
