//go:build linux

package lab

import (
	"os"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/emu"
)

// cpuTimes sums, in the kernel's ticks, the cores that this process may run on.
type cpuTimes struct {
	cores               int
	total, idle, stolen uint64
}

// readCPU returns zeros where /proc/stat cannot be read.
func readCPU() cpuTimes {
	const idle, ioWait, steal = 3, 4, 7 // columns; those after steal repeat earlier ones
	var t cpuTimes
	var allowed unix.CPUSet
	_ = unix.SchedGetaffinity(0, &allowed)
	stat, _ := os.ReadFile("/proc/stat")
	for line := range strings.Lines(string(stat)) {
		fields := strings.Fields(line)
		if len(fields) <= 1+steal || !strings.HasPrefix(line, "cpu") {
			continue
		}
		if core, err := strconv.Atoi(fields[0][len("cpu"):]); err != nil || !allowed.IsSet(core) {
			continue
		}
		t.cores++
		for column, field := range fields[1 : 2+steal] {
			ticks, _ := strconv.ParseUint(field, 10, 64)
			switch t.total += ticks; column {
			case idle, ioWait:
				t.idle += ticks
			case steal:
				t.stolen += ticks
			}
		}
	}
	return t
}

func (t cpuTimes) until(later cpuTimes) *emu.Host {
	host := &emu.Host{Cores: t.cores}
	if later.total > t.total {
		total := float64(later.total - t.total)
		host.Stolen = float64(later.stolen-t.stolen) / total
		host.Busy = max(0, 1-(float64(later.idle)-float64(t.idle))/total-host.Stolen)
	}
	return host
}
