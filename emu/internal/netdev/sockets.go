//go:build linux

package netdev

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// AdmitUsers lets a program without privileges ping, and listen on any port.
func AdmitUsers() error {
	// In a user namespace, the kernel refuses groups that are not mapped. Then ping needs root.
	_ = os.WriteFile("/proc/sys/net/ipv4/ping_group_range", []byte("0 2147483647"), 0)
	return os.WriteFile("/proc/sys/net/ipv4/ip_unprivileged_port_start", []byte("0"), 0)
}

// table returns the words of each line of a file under /proc/net.
func table(name string) (rows [][]string) {
	data, _ := os.ReadFile("/proc/thread-self/net/" + name) // without IPv6, its files are missing
	for line := range strings.Lines(string(data)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

// ListensOnUDP reports whether some socket is bound to a port.
func ListensOnUDP(port uint16) bool {
	return slices.ContainsFunc(append(table("udp"), table("udp6")...), func(row []string) bool {
		return len(row) > 1 && strings.HasSuffix(row[1], fmt.Sprintf(":%04X", port))
	})
}

// UDPDrops returns how many datagrams have found their socket's buffer full.
func UDPDrops() uint64 {
	rows := slices.DeleteFunc(table("snmp"), func(row []string) bool { return len(row) == 0 || row[0] != "Udp:" })
	if len(rows) < 2 || !slices.Contains(rows[0], "RcvbufErrors") {
		return 0
	}
	drops, _ := strconv.ParseUint(rows[1][slices.Index(rows[0], "RcvbufErrors")], 10, 64)
	return drops
}
