//go:build linux

package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

var built = flag.String("built", "", "the `folder` of a built ccnemu for benchmarks, since the test binary is slower to start")

func timed(f func()) float64 {
	start := time.Now()
	f()
	return time.Since(start).Seconds()
}

// settle waits for the kernel, which goes on removing namespaces after their names are gone. It returns how many seconds that took.
func settle() float64 {
	const look, quiet = 250 * time.Millisecond, 0.3 // cores in use
	idle := func() (seconds float64) {
		uptime, _ := os.ReadFile("/proc/uptime")
		_, _ = fmt.Sscan(string(uptime), new(float64), &seconds)
		return seconds
	}
	for began := time.Now(); ; {
		waited, before := time.Since(began), idle()
		time.Sleep(look)
		if idle()-before >= look.Seconds()*(float64(runtime.NumCPU())-quiet) || waited > 10*time.Minute {
			return waited.Seconds()
		}
	}
}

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
		settle()
		var theirUp, theirDown float64
		// In a namespace of its own, nothing that Mininet does reaches the host's network.
		out := finish(b, exec.Command("unshare", "--net", "../../scripts/mininet-tree", "127"))
		if _, err := fmt.Sscan(out.stdout, &theirUp, &theirDown); err != nil {
			b.Fatal(out)
		}
		settle()
		return figures{"s-up": up, "s-down": down, "mininet-s-up": theirUp, "mininet-s-down": theirDown, "times-faster-up": theirUp / up, "times-faster-down": theirDown / down}
	})
}

// megabytes reads a size from a process's file in /proc, or is zero once the process has gone.
func megabytes(pid int, file, key string) float64 {
	return kilobytes(fmt.Sprintf("/proc/%d/%s", pid, file), key) * 1024 / 1e6
}

// largeTree is a binary tree of ten thousand nodes.
func largeTree(b *testing.B) []string {
	b.Helper()
	var links strings.Builder
	var names []string
	for id := range 10_000 {
		names = append(names, fmt.Sprint("n", id))
		if id > 0 {
			fmt.Fprintf(&links, "  - {ends: [n%d, n%d]}\n", (id-1)/2, id)
		}
	}
	return written(b, fmt.Sprintf("defaults: {link: {rate: 10Mbit}, node: {cache: {size: 200}}}\nnodes: [%s]\nlinks:\n%s", strings.Join(names, ", "), &links))
}

func BenchmarkSpeedLargeLab(b *testing.B) {
	const few, many = 127, 10_000
	measure(b, "10000", func(b *testing.B) figures {
		var small []float64
		for range 5 {
			lab, up := upTree(b, 7)
			small = append(small, up+timed(func() { ccnemu(b, "down", lab) }))
			settle()
		}
		var lab string
		file, free := largeTree(b), kilobytes("/proc/meminfo", "MemAvailable")
		up := timed(func() { lab = idleLab(b, file) })
		workers := workersOf(b, lab)
		total := func(value func(pid int) float64) (sum float64) {
			for _, pid := range workers {
				sum += value(pid)
			}
			return sum
		}
		memory, all := total(func(pid int) float64 { return megabytes(pid, "smaps_rollup", "Pss") }), free-kilobytes("/proc/meminfo", "MemAvailable")
		before := total(cpuSeconds)
		time.Sleep(2 * time.Second)
		idle := total(cpuSeconds) - before
		down := timed(func() { ccnemu(b, "down", lab) })
		return figures{
			"s-up": up, "s-down": down, "s-kernel-after": settle(), "times-per-node": (up + down) / many / (median(small) / few),
			"kB/node": 1000 * memory / many, "kB/node-with-kernel": all * 1.024 / many, "idle-CPU-s": idle,
		}
	})
}

// usageOf runs an experiment that must succeed, and returns its CPU-seconds and its peak megabytes.
// The peak that wait4 reports would include this process's own, so it is looked up while the program runs.
func usageOf(b *testing.B, out, program string, args []string) (seconds, memory float64) {
	b.Helper()
	var stderr strings.Builder
	cmd := exec.Command(program, append(args, "--out", out, "--force")...)
	cmd.Stderr = &stderr
	if err := cmd.Start(); err != nil {
		b.Fatal(err)
	}
	for peak := 1.0; peak > 0; time.Sleep(10 * time.Millisecond) {
		peak = megabytes(cmd.Process.Pid, "status", "VmHWM")
		memory = max(memory, peak)
	}
	if err := cmd.Wait(); err != nil {
		b.Fatal(err, &stderr)
	}
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), memory
}

// BenchmarkSpeedMillionRequests has the first release for its baseline.
func BenchmarkSpeedMillionRequests(b *testing.B) {
	first := buildRelease(b, "32884cf")
	measure(b, "sim", func(b *testing.B) figures {
		seconds, memory := usageOf(b, b.TempDir(), "ccnemu", append([]string{"sim"}, scenario("million")...))
		_, more := usageOf(b, b.TempDir(), "ccnemu", append([]string{"sim"}, scenario("million", "run.duration=3000s")...))
		theirSeconds, theirMemory := usageOf(b, b.TempDir(), first, append([]string{"sim"}, scenario("million")...))
		return figures{"CPU-s": seconds, "MB": memory, "MB-for-3e6": more, "first-CPU-s": theirSeconds, "first-MB": theirMemory, "times-faster": theirSeconds / seconds}
	})
}

// manyDownloads returns the controller's peak memory, and the seconds from its end to the command's.
func manyDownloads(b *testing.B, count int) (memory, analysis float64) {
	b.Helper()
	const perSecond = 25_000
	path, length := filepath.Join(b.TempDir(), "results"), time.Duration(count/perSecond)*time.Second
	_, memory = usageOf(b, path, "ccnemu", slices.Concat([]string{"run"}, scenario("saturated", "defaults.link.delay=5ms", "catalogs.0.chunks=1",
		fmt.Sprintf("consumers=[{at: user, prefix: /v, arrivals: {poisson: %d}}]", perSecond), fmt.Sprintf("run={duration: %vs}", length.Seconds()))))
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
			_, memory := usageOf(b, b.TempDir(), "ccnemu", append([]string{"sim"}, scenario("tree", "catalogs.0.items="+items, "consumers.0.arrivals.poisson=1", "run.duration=100s")...))
			return memory
		}
		return figures{"MB-more": peak("1e8") - peak("1000")}
	})
}
