package analysis

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ccnemu/ccnemu/topo"
)

func TestOnlyWhatCannotFitIsRefused(t *testing.T) {
	const line = `nodes:
  user: {}
  edge: {cache: {size: %s}}
  repo: {}
links: [{ends: [user, edge], rate: 10Gbit}, {ends: [edge, repo], rate: 10Gbit}]
catalogs: [{prefix: /v, at: repo, chunks: 10, %s}]
consumers: [{at: user, prefix: /v, arrivals: {poisson: %g}}]
run: {duration: %s}`
	const huge = "items: 1e9, classes: 10, zipf: 0"
	for name, c := range map[string]struct {
		cache, catalog   string
		arrivals         float64
		duration         string
		refusal, warning string
	}{
		"a warm cache":                   {"1e8, warm: true", huge, 1, "10s", "t.yaml:3:24: this run needs about 110 GB", ""},
		"the same in bytes":              {"100GB, warm: true", huge, 1, "10s", "t.yaml:3:24:", ""},
		"the same, of a small catalog":   {"1e8, warm: true", "items: 1000", 1, "10s", "", ""},
		"a cold cache that stays empty":  {"1e8", huge, 1, "10s", "", ""},
		"a cold cache that fills":        {"1e8", huge, 1000, "1h", "t.yaml:3:24:", ""},
		"one that may":                   {"1e8, placement: down", huge, 1000, "1h", "", "caches' contents"},
		"a flood":                        {"100", huge, 1e7, "10s", "t.yaml:7:47:", ""},
		"a long run":                     {"100", huge, 1000, "100h", "", ""},
		"the same, of countless classes": {"100", "items: 1e9", 1000, "100h", "", "fewer classes"},
	} {
		s, err := topo.Parse("t.yaml", fmt.Appendf(nil, line, c.cache, c.catalog, c.arrivals, c.duration))
		if err != nil {
			t.Fatal(err)
		}
		warning, err := Predict(s).CheckMemory(4e9)
		if errors.Is(err, topo.ErrInput) != (c.refusal != "") || !strings.Contains(fmt.Sprint(err), c.refusal) || (warning == "") != (c.warning == "") || !strings.Contains(warning, c.warning) {
			t.Errorf("%s: %v; %s", name, err, warning)
		}
	}
}
