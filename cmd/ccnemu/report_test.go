//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// browse opens a page in Chromium, through its debugging pipe. It returns the
// text shown, and every request, console message, exception and dialog.
func browse(t *testing.T, path string) (text string, happenings []string) {
	t.Helper()
	program, err := exec.LookPath("chromium")
	need(t, err == nil, "chromium")
	cmd := exec.Command(program, "--headless", "--remote-debugging-pipe", "--user-data-dir="+t.TempDir(), "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND")
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	theirs, commands, _ := os.Pipe()
	answers, theirsToo, _ := os.Pipe()
	cmd.ExtraFiles = []*os.File{theirs, theirsToo}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	theirs.Close()
	theirsToo.Close()
	defer func() {
		fmt.Fprint(commands, `{"id": 2, "method": "Browser.close"}`+"\x00")
		_, _ = io.Copy(io.Discard, answers)
		_ = cmd.Wait()
	}()
	_ = answers.SetDeadline(time.Now().Add(90 * time.Second))
	type message struct {
		ID     int
		Method string
		Params json.RawMessage
		Result struct {
			TargetID, SessionID string
			Result              struct{ Value string }
		}
	}
	reader, session := bufio.NewReader(answers), ""
	next := func() message {
		raw, err := reader.ReadString(0)
		if err != nil {
			t.Fatal(err)
		}
		m := decode[message](t, strings.TrimSuffix(raw, "\x00"))
		if slices.Contains([]string{"Network.requestWillBeSent", "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Page.javascriptDialogOpening"}, m.Method) {
			happenings = append(happenings, m.Method+string(m.Params))
		}
		return m
	}
	call := func(method, params string) (m message) {
		for fmt.Fprintf(commands, `{"id": 1, %s "method": %q, "params": {%s}}`+"\x00", session, method, params); m.ID != 1; {
			m = next()
		}
		return m
	}
	target := call("Target.createTarget", `"url": "about:blank"`).Result.TargetID
	session = fmt.Sprintf(`"sessionId": %q,`, call("Target.attachToTarget", fmt.Sprintf(`"targetId": %q, "flatten": true`, target)).Result.SessionID)
	for _, domain := range []string{"Network", "Log", "Runtime", "Page"} {
		call(domain+".enable", "")
	}
	call("Page.navigate", fmt.Sprintf(`"url": %q`, "file://"+path))
	for text == "" {
		text = call("Runtime.evaluate", `"expression": "location.protocol == 'file:' && document.readyState == 'complete' ? 'scripts: ' + document.scripts.length + ' ' + document.body.textContent : ''"`).Result.Result.Value
	}
	return text, happenings
}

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
	text, happenings := browse(t, filepath.Join(f.path, "report.html"))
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
