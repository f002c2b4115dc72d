//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"
)

var built = flag.String("built", "", "the `folder` of a built ccnemu for benchmarks, since the test binary is slower to start")

func timed(f func()) float64 {
	start := time.Now()
	f()
	return time.Since(start).Seconds()
}

// settle waits for the kernel, which goes on removing namespaces after their names are gone.
func settle(nodes int) { time.Sleep(time.Duration(nodes) * 8 * time.Millisecond) }

// upTree returns a lab of 2^levels−1 nodes that have all answered, and the seconds that took.
func upTree(b *testing.B, levels int) (lab string, seconds float64) {
	b.Helper()
	seconds = timed(func() { lab = idleLab(b, scenario("tree", fmt.Sprint("topology.levels=", levels))) })
	return lab, seconds
}

func BenchmarkSpeedStart(b *testing.B) {
	if exec.Command("/usr/bin/python3", "-c", "import mininet").Run() != nil {
		b.Skip("needs Debian's mininet")
	}
	measure(b, "127", func(b *testing.B) figures {
		lab, up := upTree(b, 7)
		down := timed(func() { ccnemu(b, "down", lab) })
		settle(127)
		var theirUp, theirDown float64
		// In a namespace of its own, nothing that Mininet does reaches the host's network.
		out := finish(b, exec.Command("unshare", "--net", "../../scripts/mininet-tree", "127"))
		if _, err := fmt.Sscan(out.stdout, &theirUp, &theirDown); err != nil {
			b.Fatal(out)
		}
		settle(127)
		return figures{"s-up": up, "s-down": down, "mininet-s-up": theirUp, "mininet-s-down": theirDown, "times-faster-up": theirUp / up, "times-faster-down": theirDown / down}
	})
}

// megabytes reads a size from a process's file in /proc, or is zero once the process has gone.
func megabytes(pid int, file, key string) float64 {
	return kilobytes(fmt.Sprintf("/proc/%d/%s", pid, file), key) * 1024 / 1e6
}

func BenchmarkSpeedThousandNodes(b *testing.B) {
	measure(b, "1023", func(b *testing.B) figures {
		lab, small := upTree(b, 7)
		ccnemu(b, "down", lab)
		settle(127)
		lab, large := upTree(b, 10)
		nodes := statusOf(b, lab).Nodes
		total := func(value func(pid int) float64) (sum float64) {
			for _, n := range nodes {
				sum += value(n.PID)
			}
			return sum
		}
		memory := total(func(pid int) float64 { return megabytes(pid, "smaps_rollup", "Pss") }) / float64(len(nodes))
		before := total(cpuSeconds)
		time.Sleep(2 * time.Second)
		idle := total(cpuSeconds) - before
		f := experiment(b, "run", append(scenario("tree", "topology.levels=10"), "--lab", lab))
		between(b, "downloads", float64(f.Totals.Count), 512, 2000)
		down := timed(func() { ccnemu(b, "down", lab) })
		settle(1023)
		return figures{"s-up": large, "s-down": down, "times-per-node": large / 1023 / (small / 127), "MB/node": memory, "idle-CPU-s": idle, "failed": float64(f.Totals.Failed), "verdict": passed(f)}
	})
}

// manyDownloads returns the controller's peak memory while a run lasts, and the seconds from its end to the command's.
func manyDownloads(b *testing.B, count int) (memory, analysis float64) {
	b.Helper()
	const perSecond = 25_000
	path, length := filepath.Join(b.TempDir(), "results"), time.Duration(count/perSecond)*time.Second
	cmd := exec.Command("ccnemu", slices.Concat([]string{"run", "--out", path}, scenario("saturated", "defaults.link.delay=5ms", "catalogs.0.chunks=1",
		fmt.Sprintf("consumers=[{at: user, prefix: /v, arrivals: {poisson: %d}}]", perSecond), fmt.Sprintf("run={duration: %vs}", length.Seconds())))...)
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	time.Sleep(length)
	memory = megabytes(cmd.Process.Pid, "status", "VmHWM")
	if err := cmd.Wait(); err != nil {
		b.Fatal(err)
	}
	ended := time.Now()
	f := openFolder(b, path)
	near(b, "downloads", float64(f.Totals.Count), float64(count), 0.02)
	first, err := os.Stat(filepath.Join(path, "series.csv")) // is closed as the run ends
	if err != nil {
		b.Fatal(err)
	}
	return memory, ended.Sub(first.ModTime()).Seconds()
}

func BenchmarkSpeedManyDownloads(b *testing.B) {
	measure(b, "million", func(b *testing.B) figures {
		fewMemory, fewSeconds := manyDownloads(b, 100_000)
		memory, seconds := manyDownloads(b, 1_000_000)
		return figures{"MB": memory, "times-memory": memory / fewMemory, "s-analysis": seconds, "times-analysis": seconds / fewSeconds}
	})
}

// BenchmarkSpeedLargeCatalog gives what a catalog of 10^8 items adds to the peak memory of a run of 1,000 items.
func BenchmarkSpeedLargeCatalog(b *testing.B) {
	measure(b, "1e8", func(b *testing.B) figures {
		peak := func(items string) float64 {
			cmd := exec.Command("ccnemu", slices.Concat([]string{"sim", "--out", filepath.Join(b.TempDir(), "results")},
				scenario("tree", "catalogs.0.items="+items, "consumers.0.arrivals.poisson=1", "run.duration=100s"))...)
			if out := finish(b, cmd); out.status != done {
				b.Fatal(out)
			}
			usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
			return float64(usage.Maxrss) * 1024 / 1e6
		}
		return figures{"MB-more": peak("1e8") - peak("1000")}
	})
}
