//go:build linux

package netdev

import (
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/topo"
)

// AdmitUsers lets a program without privileges ping, and listen on any port.
func AdmitUsers() error {
	// In a user namespace, the kernel refuses groups that are not mapped. Then ping needs root.
	_ = setSysctl("ipv4/ping_group_range", "0 2147483647")
	return setSysctl("ipv4/ip_unprivileged_port_start", "0")
}

// SetTCPControl makes a congestion control the namespace's default. It returns false if the host
// does not allow namespaces that one, or has not loaded it. A Route can still have it then.
func SetTCPControl(name topo.TCPControl) bool {
	return setSysctl("ipv4/tcp_congestion_control", string(name)) == nil
}

// CheckTCPControl returns an error if the kernel has no such congestion control. It leaves a route behind.
func CheckTCPControl(name topo.TCPControl) error {
	if err := Up(Loopback); err != nil {
		return err
	}
	return SetRoutes([]Route{{To: netip.MustParsePrefix("10.0.0.1/32"), Out: Loopback, TCPControl: name}})
}

// HostSettings returns, by their sysctl names, the settings that reach programs in a lab and that no namespace
// can have of its own. Called in a namespace that cannot see one, it leaves that out.
func HostSettings() map[string]string {
	settings := map[string]string{}
	for _, name := range []string{
		"net.core.rmem_default", "net.core.rmem_max", "net.core.wmem_default", "net.core.wmem_max", "net.core.netdev_max_backlog",
		"net.ipv4.tcp_mem", "net.ipv4.udp_mem", "net.ipv4.tcp_allowed_congestion_control",
	} {
		if value, err := os.ReadFile("/proc/sys/" + strings.ReplaceAll(name, ".", "/")); err == nil {
			settings[name] = strings.Join(strings.Fields(string(value)), " ")
		}
	}
	return settings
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
