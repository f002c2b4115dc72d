//go:build linux

package lab

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/emu/internal/keeper"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/topo"
)

// environment returns the caller's, with some variables replaced, and with what a node's programs are told of the lab.
func (l *Lab) environment(id topo.NodeID, home string, replaced ...string) []string {
	s, addresses, hosts := l.Scenario(), l.addresses(), l.record.Hosts
	port := func(p topo.PortID) topo.UDPPort {
		return cmp.Or(s.Nodes[s.To(p)].External, s.Port())
	}
	var neighbours, links, routes, serves []string
	for _, p := range s.Ports(id) {
		if host := hosts[s.To(p)]; !slices.Contains(neighbours, host) {
			neighbours = append(neighbours, host)
		}
		links = append(links, fmt.Sprint(l.interfaceName(p), " ", addresses.Port(p), " ", hosts[s.To(p)], " ", addresses.Port(p.Reverse()), " ", port(p)))
	}
	for c, catalog := range s.Catalogs {
		if slices.Contains(catalog.At, id) {
			serves = append(serves, catalog.Prefix)
		}
		for _, h := range l.network.NextHops(topo.CatalogID(c), id) {
			routes = append(routes, fmt.Sprint(addresses.Port(h.Port.Reverse()), " ", port(h.Port), " ", catalog.Prefix))
		}
	}
	own := slices.Clone(replaced)
	own = append(own, l.record.mark(),
		"CCNEMU_NODE="+s.Nodes[id].Name, "CCNEMU_HOST="+hosts[id], "CCNEMU_ADDRESS="+addresses.Node(id).String(),
		"CCNEMU_NEIGHBORS="+strings.Join(neighbours, " "), "CCNEMU_LINKS="+strings.Join(links, "\n"),
		"CCNEMU_ROUTES="+strings.Join(routes, "\n"), "CCNEMU_SERVES="+strings.Join(serves, "\n"))
	if s.RunsPrograms(id) {
		own = append(own, "TMPDIR=/tmp", "XDG_RUNTIME_DIR=/run")
	}
	if servesApplications(s, id) {
		own = append(own, transportVariables()...)
	}
	if s.Protocol == topo.NDN {
		own = append(own, keychainVariables(home)...)
	}
	return append(slices.DeleteFunc(os.Environ(), func(inherited string) bool {
		key, _, _ := strings.Cut(inherited, "=")
		return slices.ContainsFunc(own, func(v string) bool { return strings.HasPrefix(v, key+"=") })
	}), own...)
}

// view keeps in sight what a program is likely to be started from: the scenario's folder, the present one, and the search paths.
func (l *Lab) view(id topo.NodeID) keeper.View {
	v := keeper.View{Hosts: l.folder.file(hostsFile)}
	s := l.Scenario()
	here, _ := os.Getwd()
	v.Keep = slices.Concat([]string{s.Folder, here}, filepath.SplitList(os.Getenv("PATH")), filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")))
	if s.RunsPrograms(id) {
		v.Private = l.folder.scratch(id)
	}
	if servesApplications(s, id) {
		v.Sockets = l.folder.socketFolder(id)
	}
	return v
}

func (l *Lab) addresses() *plan.Addressing { return plan.NewAddressing(l.network, l.record.Blocks) }
