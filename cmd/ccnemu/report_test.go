//go:build linux

package main

import (
	"encoding/xml"
	"image/png"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	markup  = `<script>alert("x")</script>`
	formula = "=1+1"
)

func TestReportKeepsNamesAsText(t *testing.T) {
	f := experiment(t, "sim", scenario("odd-names"))
	ccnemu(t, "report", f.path)
	if rows := f.rows("nodes"); rows[0]["node"] != "'"+formula || rows[1]["node"] != markup {
		t.Error(rows)
	}
	// The cache's name comes from the scenario in one figure, and the others come back from the CSV files.
	for name, want := range map[string]string{"topology": formula, "link-rates": markup + " → " + formula, "misses-by-class": markup + " /<b>, simulated"} {
		var svg struct {
			Texts []string `xml:"text"`
		}
		if err := xml.Unmarshal([]byte(f.file("figures/"+name+".svg")), &svg); err != nil || !slices.Contains(svg.Texts, want) {
			t.Errorf("%s has %q, %v", name, svg.Texts, err)
		}
	}
	picture, err := png.Decode(strings.NewReader(f.file("figures/queues.png")))
	if err != nil || picture.Bounds().Dx() < 1500 || !strings.HasPrefix(f.file("figures/queues.pdf"), "%PDF") {
		t.Error("the figure's other formats: ", err)
	}
	b := browse(t, "file://"+filepath.Join(f.path, "report.html"))
	text, happenings := b.evaluate(`'scripts: ' + document.scripts.length + ' ' + document.body.textContent`), b.happenings
	for _, want := range []string{"scripts: 0", "Downloads took", "These figures are simulated", markup + " → " + formula, "rate 5Mbit", "Split of Interests"} {
		contains(t, text, want)
	}
	if len(happenings) != 1 || !strings.Contains(happenings[0], "report.html") {
		t.Errorf("beside the page's own request: %q", happenings)
	}
}

func TestOverlayAndLargeReport(t *testing.T) {
	large := experiment(t, "sim", scenario("tree", "topology.levels=10"))
	between(t, "MB for 1,023 nodes", float64(len(large.file("report.html")))/1e6, 0.1, 2)
	small, both := experiment(t, "sim", scenario("single")), &folder{tb: t, path: t.TempDir()}
	if page := small.file("report.html"); strings.Contains(page, "Caches</h2>") || strings.Contains(page, "Splits</h2>") {
		t.Error("a run without caches or splits has their sections")
	}
	ccnemu(t, "report", small.path, large.path, "--out", both.path)
	for _, f := range []*folder{small, large} {
		contains(t, both.file("figures/delivery-against-ideal.svg"), filepath.Base(filepath.Dir(f.path))+"/results (sim): simulated")
	}
	contains(t, ccnemu(t, append([]string{"graph"}, scenario("line")...)...), "(predicted)")
}
