//go:build linux

package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// watching starts a command that serves a page, and returns the page's address.
func watching(tb testing.TB, args ...string) (*background, string) {
	tb.Helper()
	command := start(tb, "Watch at", args...)
	return command, regexp.MustCompile(`http://\S+`).FindString(command.said)
}

// checkQuiet fails if a page has had an error or a dialog, or has asked anything of another address.
func (b *browser) checkQuiet(address string) {
	b.tb.Helper()
	for _, happening := range b.happenings {
		if !strings.HasPrefix(happening, "Network.request") || !strings.Contains(happening, `"url":"`+address) && !strings.Contains(happening, `"url":"data:`) {
			b.tb.Error(happening)
		}
	}
}

// post asks a page a question, as its own script would.
func post(t *testing.T, address, question string) (status int, text string) {
	t.Helper()
	request, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, address+"ask", strings.NewReader(question))
	request.Header.Set("Origin", "http://"+request.Host)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(body)
}

func TestThePageFollowsARunAndCutsItsLink(t *testing.T) {
	needKernel(t, "chromium")
	b, out := browse(t, "about:blank"), t.TempDir()
	run, address := watching(t, slices.Concat([]string{"run", "--watch", "--allow-changes", "--out", out},
		scenario("traced", "links.0.rate=8Mbit", "consumers.0.control=icp", "run.duration=10s"))...)
	lab := fmt.Sprint("traced-", run.Process.Pid)
	b.open(address)
	b.await(`/repo → user(7\.[5-9]|8)[\d.]* Mbit/.test(figures.textContent)`, "true")
	b.awaitText("#plots", "Windows")
	b.click(".node")
	b.awaitText("#tables", "/v      repo")
	b.click(".handle")
	b.awaitText("#switch", "Cut")
	b.click("#switch")
	b.awaitText("#outcome", "user - repo: down")
	if state := statusOf(t, lab).Links[0].State; state != "down" {
		t.Error("the link is", state)
	}
	b.awaitText("#switch", "Restore")
	b.awaitText("#source", "measured on the kernel, played back")
	b.awaitText("#verdict", "its verdict")
	b.evaluate(`(moment.value = moment.max, moment.oninput())`)
	b.awaitText("#network", "down")
	b.checkQuiet(address)

	b.open(address[:strings.LastIndex(address[:len(address)-1], "/")+1])
	b.awaitText("body", "with its token")
	run.signal(syscall.SIGINT)
	if ended := run.wait(); ended.status != done {
		t.Error(ended)
	}
	contains(t, openFolder(t, out).file("scenario.yaml"), "state: down")
	checkGone(t, lab)
}

func TestThePageIsReadOnlyAndNotRoots(t *testing.T) {
	lab := idleLab(t, scenario("diamond"))
	watcher, address := watching(t, "watch", lab)
	eventually(t, "the tables", func() bool {
		_, text := post(t, address, `{"node": 1}`)
		return strings.Contains(text, "Node top")
	})
	if status, text := post(t, address, `{"link": 0, "settings": ["state=down"]}`); status == http.StatusOK || !strings.Contains(text, "read-only") {
		t.Error(status, text)
	}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", watcher.Process.Pid))
	var children []string
	for _, list := range lists {
		pids, _ := os.ReadFile(list)
		children = append(children, strings.Fields(string(pids))...)
	}
	if len(children) != 1 {
		t.Fatal("its children are", children)
	}
	state, _ := os.ReadFile("/proc/" + children[0] + "/status")
	if !regexp.MustCompile(`(?s)Uid:(\t[1-9]\d*){4}\n.*CapPrm:\t0+\n`).Match(state) {
		t.Errorf("the server is %s", state)
	}

	_, address = watching(t, "watch", lab, "--allow-changes")
	eventually(t, "the lab", func() bool {
		status, _ := post(t, address, `{"node": 1}`)
		return status == http.StatusOK
	})
	for question, want := range map[string]string{
		`{"link": 0, "settings": ["trace=x"]}`: "cannot set", `{"node": 5}`: "no such", `{"link": -1, "settings": ["rate=1Mbit"]}`: "no such",
		`{"link": 0, "settings": ["rate=fast"]}`: "fast", `{"node": 2, "settings": ["state=down"]}`: "low1: down",
	} {
		_, text := post(t, address, question)
		contains(t, text, want)
	}
	if status := statusOf(t, lab); status.Links[0].State != "up" || status.Nodes[2].State != "stopped" {
		t.Error(status)
	}
}

func TestASimulationsPageKeepsNamesAsText(t *testing.T) {
	b := browse(t, "about:blank")
	_, address := watching(t, slices.Concat([]string{"sim", "--watch", "--out", t.TempDir()}, scenario("odd-names"))...)
	b.open(address)
	b.awaitText("#source", "simulated, played back")
	b.awaitText("#plots", markup+" → "+formula)
	b.click(".node:nth-child(2)")
	b.awaitText("#details", "Hit ratio")
	b.awaitText("#network", markup)
	b.awaitText("#title", "</title><script>alert(1)</script>")
	b.click("#play")
	b.await(`moment.value > 3`, "true")
	b.checkQuiet(address)
}

// BenchmarkVerdictWatched runs the demo with its page open in a browser on the same host.
func BenchmarkVerdictWatched(b *testing.B) {
	needKernel(b, "chromium")
	const runs = 20
	page, passes := browse(b, "about:blank"), 0.0
	for range runs {
		out := b.TempDir()
		run, address := watching(b, "run", starter, "--watch", "--out", out)
		page.open(address)
		for line := ""; !strings.Contains(line, "stays"); {
			var err error
			line, err = run.stderr.ReadString('\n')
			if err != nil {
				b.Fatal(err)
			}
		}
		page.awaitText("#verdict", "The run ")
		run.signal(syscall.SIGINT)
		run.wait()
		f := openFolder(b, out)
		passes += passed(f)
		for _, reason := range f.Fidelity.Reasons {
			b.Log(reason)
		}
	}
	b.ReportMetric(passes, "passes-of-20")
}
