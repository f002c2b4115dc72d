package topo

import (
	"strings"
	"testing"
	"time"
)

const cooperating = `nodes: {user: {}, edge: {cache: {size: 10}}, repo: {}}
links: [{ends: [user, edge]}, {ends: [edge, repo]}]
catalogs: [{prefix: /v, at: repo}, {prefix: /v/hd, at: repo}, {prefix: /w, at: repo}]
consumers: [{at: user, prefix: /v, arrivals: {every: 1s}}]
run: {duration: 10s}
`

func parseCooperating(t *testing.T, overrides ...string) *Scenario {
	t.Helper()
	s, err := Parse("t.yaml", []byte(cooperating), overrides...)
	if err != nil {
		t.Fatal(err)
	}
	again, err := Parse("t.yaml", s.YAML())
	if err != nil || string(again.YAML()) != string(s.YAML()) {
		t.Fatalf("%v in reading back:\n%s", err, s.YAML())
	}
	return again
}

func TestTheLongestPrefixPicksTheStrategy(t *testing.T) {
	s := parseCooperating(t, "defaults.node.strategy={/: random, /v: {kind: asf, max_timeouts: 7}}", "nodes.edge.strategy={/v/hd/: multicast}", "nodes.repo.strategy=balance")
	for id, want := range [][3]Strategy{{"asf", "asf", Random}, {"asf", "multicast", Random}, {Balance, Balance, Balance}} {
		for c := range want {
			if got := s.StrategyFor(NodeID(id), CatalogID(c)); got != want[c] {
				t.Errorf("%s forwards %s by %s, want %s", s.Nodes[id].Name, s.Catalogs[c].Prefix, got, want[c])
			}
		}
	}
	if params := s.Nodes[1].Strategies()[0].Params; !strings.Contains(string(params), `"max_timeouts":7`) {
		t.Errorf("asf has %s", params)
	}
}

func TestNewKeysAreReadAndWrittenBack(t *testing.T) {
	s := parseCooperating(t, "nodes.edge={cache: {size: 9, placement: lcd}, marking: {target: 2ms}, pit: {size: 7}}", "nodes.user.cache={size: 1, placement: {kind: probcache, time_window: 3}}",
		"consumers.0.app={kind: video, start: 2s, rates: [2Mbit, 500kbit]}", "events=[{at: 1s, catalog: /w, set: {at: [edge, user]}}]")
	edge, app := s.Nodes[1], s.Consumers[0].App
	if edge.Cache.Placement != Down || *edge.Marking != (Marking{2 * time.Millisecond, 100 * time.Millisecond}) || edge.PITSize != 7 {
		t.Errorf("%+v", edge)
	}
	if app.Start != 2*time.Second || !strings.Contains(string(app.Params), "[2000000,500000]") || s.Nodes[0].Cache.PlacementParams != `{"time_window":3}` {
		t.Errorf("%+v; %+v", app, s.Nodes[0].Cache)
	}
	if got := s.Describe(s.Events[0]); got != "/w moves to edge, user" || !s.Moves(2) || s.Moves(0) {
		t.Error(got)
	}
}

func TestMistakesInNewKeysNameTheCure(t *testing.T) {
	for override, cure := range map[string]string{
		"nodes.edge.strategy={/x: asf}":                           "no catalog lies under /x",
		"nodes.edge.strategy={/v: asf, kind: best}":               "is no prefix",
		"nodes.edge.strategy={/v: asf, /v/: best}":                "keep one",
		"nodes.edge.strategy={/v: afs}":                           `"afs" is not supported`,
		"nodes.edge.pit={}":                                       "size: 10000",
		"nodes.edge.cache.placement={kind: hash, time_window: 2}": "has no key",
		"consumers.0.arrivals={every: 1s, poisson: 2}":            "give one",
		"consumers.0.arrivals={}":                                 "give one",
		"consumers.0.app={rates: [1Mbit]}":                        "kind: video",
		"consumers.0.app={kind: video, rates: []}":                "give some",
		"consumers.0.app={kind: video, rates: [1, 2]}":            "1Mbit",
		"consumers.0.app={kind: video, buffer: 3s}":               "raise buffer",
		"consumers.0.app={kind: video, start: 10s}":               "start it earlier",
		"run={}": "never end",
		"events=[{at: 1s, node: edge, set: {at: user}}]":               "only a catalog can move",
		"events=[{at: 1s, catalog: /v, set: {at: user, rate: 1Mbit}}]": "can only move",
		"events=[{at: 1s, catalog: /x, set: {at: user}}]":              "no catalog serves /x",
	} {
		_, err := Parse("t.yaml", []byte(cooperating), override)
		if err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%s: want %q, got %v", override, cure, err)
		}
	}
	_, err := Parse("t.yaml", []byte(cooperating), "routes=[{at: user, prefix: /, via: edge}, {at: edge, prefix: /, via: repo}]", "events=[{at: 1s, catalog: /v, set: {at: edge}}]")
	wantError(t, err, "listed routes cannot follow")
	_, err = Parse("t.yaml", []byte(cooperating), "routes=multipath", "nodes.user.strategy=weighted", "events=[{at: 1s, catalog: /v, set: {at: edge}}]")
	wantError(t, err, "use strategy balance")
}

func TestAlgorithmsThatLackWhatTheyNeedAreNoted(t *testing.T) {
	notes := strings.Join(parseCooperating(t, "nodes.user.strategy=asf", "consumers.0.control=pcon").Notes, "\n")
	if !strings.Contains(notes, "routes: multipath") || !strings.Contains(notes, "marking: true") {
		t.Error(notes)
	}
	if notes := parseCooperating(t, "nodes.user.strategy=pcon", "routes=multipath", "nodes.repo.marking=true").Notes; len(notes) > 0 {
		t.Error(notes)
	}
}
