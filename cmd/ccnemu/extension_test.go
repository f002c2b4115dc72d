//go:build linux

package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const examples = "../../examples"

// buildExample builds the programs of examples/extension, which is a module of its own, and returns their folder.
func buildExample(tb testing.TB) string {
	tb.Helper()
	_, err := exec.LookPath("go")
	need(tb, err == nil, "go on PATH")
	programs := tb.TempDir()
	build := exec.Command("go", "build", "-buildvcs=false", "-o", programs, "./...")
	build.Dir = filepath.Join(examples, "extension")
	if out := finish(tb, build); out.status != done {
		tb.Fatal(out.stderr)
	}
	return programs
}

func TestExampleExtension(t *testing.T) {
	programs, file := buildExample(t), filepath.Join(examples, "extension", "topo.yaml")
	myemu := func(t *testing.T, args ...string) string {
		t.Helper()
		out := finish(t, exec.Command(filepath.Join(programs, "myemu"), args...))
		if out.status != done {
			t.Fatal(out)
		}
		return out.stdout
	}
	check := func(t *testing.T, path string) {
		f := openFolder(t, path)
		downloads := f.rows("downloads", "control=vegas")
		near(t, "the time of a download from the cache", downloads[1].number("time_s"), 0.8, 0.15)
		between(t, "the queue that queued: 8 leaves", f.link("edge", "user").number("mean_queue_packets"), 3, 9)
		between(t, "the share of the near hop", f.rows("splits", "via=near")[0].number("ratio"), 0.9, 0.999)
		near(t, "hits", f.Totals.HitRatio, 0.5, 0.01)
		ccnemu(t, "report", path) // which has none of the extensions
	}
	contains(t, myemu(t, "schema"), `"chances"`)
	contains(t, try(t, "check", file).stderr, `"vegas" is not supported`)
	t.Run("sim", func(t *testing.T) {
		out := t.TempDir()
		myemu(t, "sim", file, "--out", out)
		check(t, out)
	})
	t.Run("kernel", func(t *testing.T) {
		needKernel(t)
		lab, out := newLabName(), t.TempDir()
		t.Cleanup(func() { try(t, "down", lab) })
		myemu(t, "up", file, "--name", lab, "--out", out)
		check(t, out)
		if workers, nodes := workersOf(t, lab), statusOf(t, lab).Nodes; len(workers) != len(nodes) {
			t.Errorf("%d nodes share the workers %v", len(nodes), workers)
		}
		contains(t, ccnemu(t, "link", "--lab", lab, "edge", "far", "down"), "down")
		contains(t, try(t, "run", "--lab", lab, file, "--out", t.TempDir()).stderr, "not supported")
	})
	t.Run("from Go", func(t *testing.T) {
		needKernel(t)
		pair, _ := filepath.Abs(scenario("pair")[0])
		compare := exec.Command(filepath.Join(programs, "compare"), pair, "kernel")
		compare.Dir = t.TempDir()
		out := finish(t, compare)
		if lines := strings.Split(strings.TrimSpace(out.stdout), "\n"); len(lines) == 3 {
			near(t, "cubic's time", row{"s": strings.Fields(lines[2])[1]}.number("s"), 0.8, 0.15)
		} else {
			t.Error(out)
		}
	})
}
