//go:build linux

package main

import (
	"encoding/json"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// What was written against a release, or by one, must keep working. scripts/check-api covers the Go API.

func eachRelease(t *testing.T, test func(t *testing.T, commit string)) {
	list, err := os.ReadFile("../../.ci/releases")
	if err != nil {
		t.Fatal(err)
	}
	for _, commit := range strings.Fields(string(list)) {
		t.Run(commit, func(t *testing.T) { test(t, commit) })
	}
}

// buildRelease returns the path of a release's program.
func buildRelease(t testing.TB, commit string) string {
	t.Helper()
	_, errGo := exec.LookPath("go")
	need(t, errGo == nil && exec.Command("git", "cat-file", "-e", commit).Run() == nil, "go, and the release's commit")
	source := t.TempDir()
	mustRun(t, "../..", "sh", "-ec", `git archive "$0" | tar -x -C "$1"; cd "$1"; go build -buildvcs=false ./cmd/ccnemu`, commit, source)
	return filepath.Join(source, "ccnemu")
}

func TestReleasedPrograms(t *testing.T) {
	eachRelease(t, func(t *testing.T, commit string) {
		old := buildRelease(t, commit)
		t.Run("flags", func(t *testing.T) { checkFlagsAreKept(t, old) })
		t.Run("lab", func(t *testing.T) { checkLabCanBeRemoved(t, old) })
	})
}

// flagsIn returns each flag of a help text with its short form, whether it takes a value, and its default.
func flagsIn(help string) map[string]string {
	flags := map[string]string{}
	for _, m := range regexp.MustCompile(`(?m)^ +(-\w, )?(--[a-z-]+)( \S)?.*?(\(default [^)]*\))?$`).FindAllStringSubmatch(help, -1) {
		flags[m[2]] = m[1] + m[2] + strings.Repeat(" VALUE", len(m[3])/2) + " " + m[4]
	}
	return flags
}

func checkFlagsAreKept(t *testing.T, old string) {
	seen := 0
	commands := regexp.MustCompile(`(?m)^  ([a-z]+)  +[A-Z]`).FindAllStringSubmatch(mustRun(t, "", old, "--help"), -1)
	for _, command := range append(commands, []string{1: "sweep-run"}) {
		present := flagsIn(ccnemu(t, command[1], "--help"))
		for name, was := range flagsIn(mustRun(t, "", old, command[1], "--help")) {
			seen++
			if present[name] != was {
				t.Errorf("%s had %s, and has %q", command[1], was, present[name])
			}
		}
	}
	if len(commands) < 25 || seen < 80 {
		t.Errorf("only %d commands and %d flags were found", len(commands), seen)
	}
}

func checkLabCanBeRemoved(t *testing.T, old string) {
	needKernel(t)
	lab := newLabName()
	t.Cleanup(func() { try(t, "down", lab) })
	mustRun(t, "", old, append([]string{"up", "--idle", "--name", lab}, scenario("pair", "links.0.delay=1ms", "nodes={a: {command: sleep 100}, b: {}}")...)...)
	contains(t, ccnemu(t, "ls"), lab+" idle")
	for _, args := range [][]string{{"status", lab}, {"link", "--lab", lab, "a", "b", "down"}, append([]string{"run", "--out", t.TempDir(), "--lab", lab}, scenario("pair")...)} {
		if out := try(t, args...); out.status != done {
			contains(t, out.stderr, "another version of ccnemu")
		}
	}
	ccnemu(t, "down", lab)
	checkGone(t, lab)
}

// copyReleased returns a copy of what a release wrote.
func copyReleased(t *testing.T, commit string) string {
	t.Helper()
	stored, copied := filepath.Join("../../../shared/released", commit), t.TempDir()
	_, err := os.Stat(stored)
	need(t, err == nil, stored)
	if err := os.CopyFS(copied, os.DirFS(stored)); err != nil {
		t.Fatal(err)
	}
	return copied
}

// keysOf returns the dotted paths of a JSON object.
func keysOf(data []byte) map[string]bool {
	keys := map[string]bool{}
	var object map[string]json.RawMessage
	_ = json.Unmarshal(data, &object) // anything else has no keys
	for key, value := range object {
		keys[key] = true
		for inner := range keysOf(value) {
			keys[key+"."+inner] = true
		}
	}
	return keys
}

// checkLayoutIsKept wants every file of a release's folder again, with its columns first and with its keys.
func checkLayoutIsKept(old, present *folder) {
	old.tb.Helper()
	tables, _ := fs.Glob(os.DirFS(old.path), "*.csv")
	for _, name := range tables {
		was, _, _ := strings.Cut(old.file(name), "\n")
		is, _, _ := strings.Cut(present.file(name), "\n")
		if !strings.HasPrefix(is+",", was+",") {
			old.tb.Errorf("%s had the columns %s, and has %s", name, was, is)
		}
	}
	objects, _ := fs.Glob(os.DirFS(old.path), "*.json")
	for _, name := range objects {
		keys := keysOf([]byte(present.file(name)))
		for key := range keysOf([]byte(old.file(name))) {
			if !keys[key] {
				old.tb.Errorf("%s has lost %s", name, key)
			}
		}
	}
	if len(tables) < 2 || len(objects) == 0 {
		old.tb.Errorf("%s has only %v and %v", old.path, tables, objects)
	}
}

func TestReleasedRunsOpenAndRepeat(t *testing.T) {
	eachRelease(t, func(t *testing.T, commit string) {
		stored := copyReleased(t, commit)
		for engine, command := range map[string]string{"sim": "sim", "kernel": "run"} {
			old := openFolder(t, filepath.Join(stored, engine))
			ccnemu(t, "report", old.path)
			contains(t, old.file("report.html"), "than under exact max-min sharing")
			again := experiment(t, command, []string{filepath.Join(old.path, "scenario.yaml"), "--set", "run.speed=2"})
			checkLayoutIsKept(old, again)
			if again.Totals.Count != old.Totals.Count || again.Totals.Bytes != old.Totals.Bytes {
				t.Errorf("%s: it had %+v, and has %+v", engine, old.Totals, again.Totals)
			}
			between(t, engine+": time over the release's", again.Totals.MeanTime/old.Totals.MeanTime, 0.7, 2)
		}
		contains(t, ccnemu(t, "check", filepath.Join(stored, "diamond.yaml"), "--json"), `"min_timer_s": 0.0169`)
	})
}

func TestReleasedSweepGoesOn(t *testing.T) {
	eachRelease(t, func(t *testing.T, commit string) {
		stored := copyReleased(t, commit)
		old, resumed := &folder{tb: t, path: filepath.Join(copyReleased(t, commit), "sweep")}, &folder{tb: t, path: filepath.Join(stored, "sweep")}
		sweep := func(more ...string) output {
			return try(t, append([]string{"sweep", filepath.Join(stored, "diamond.yaml"), "--engine", "sim", "--vary", "nodes.left.cache.size=100,400", "--out", resumed.path}, more...)...)
		}
		contains(t, sweep("--seeds", "2").stderr, "4 runs, 4 of them done")
		checkLayoutIsKept(old, resumed)
		for i, was := range old.rows("sweep") {
			if is := resumed.rows("sweep", "nodes.left.cache.size="+was["nodes.left.cache.size"], "metric="+was["metric"])[0]; is["mean"] != was["mean"] || is["ci95"] != was["ci95"] {
				t.Errorf("row %d was %v, and is %v", i+1, was, is)
			}
		}
		if out := sweep("--seeds", "3"); out.status != done || len(resumed.rows("runs")) != 6 {
			t.Errorf("with a seed more: %+v", out)
		}
		newest := resumed.rows("runs")[5]["seed"]
		contains(t, resumed.file("runs/point-2-seed-"+newest+"/scenario.yaml"), "cache_model: che")
		contains(t, sweep("--set", "consumers.0.control.window=5").stderr, "other settings")
		contains(t, sweep("--set", "cache_model=macs").stderr, "other settings")
	})
}
