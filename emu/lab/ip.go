//go:build linux

package lab

import (
	"context"
	"net/netip"

	"github.com/ccnemu/ccnemu/emu/internal/netdev"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/topo"
)

// routeIP sets the calling thread's namespace up for a node's programs: its routes, and TCP's congestion control.
func (l *Lab) routeIP(id topo.NodeID, routes []plan.IPRoute, addresses *plan.Addressing) error {
	s := l.Scenario()
	var common netdev.Route
	if control := s.Nodes[id].TCPControl; !netdev.SetTCPControl(control) {
		common.TCPControl = control
	}
	if l.record.MTU > int(topo.LargestDelayed) {
		common.Limit = int(topo.LargestDelayed)
	}
	var all []netdev.Route
	// The routes to the links' other ends come first, since the rest lead through them.
	for _, p := range s.Ports(id) {
		r, peer := common, addresses.Port(p.Reverse())
		r.To, r.Out, r.From = netip.PrefixFrom(peer, peer.BitLen()), index(p), addresses.Port(p)
		all = append(all, r)
	}
	for _, route := range routes {
		r := netdev.Route{To: route.To}
		if route.Port != plan.Unreachable {
			r = common
			r.To, r.Out, r.Via, r.From = route.To, index(route.Port), addresses.Port(route.Port.Reverse()), addresses.Node(id)
		}
		all = append(all, r)
	}
	return netdev.SetRoutes(all)
}

func (l *Lab) rerouteIP(ctx context.Context) error {
	addresses := l.addresses()
	routes := addresses.Routes()
	return l.eachNode(ctx, func(id topo.NodeID) error {
		return l.inside(id, func() error { return l.routeIP(id, routes[id], addresses) })
	})
}
