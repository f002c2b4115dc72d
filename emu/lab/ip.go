//go:build linux

package lab

import (
	"context"
	"net/netip"
	"os"

	"github.com/ccnemu/ccnemu/emu/internal/netdev"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/topo"
)

// routeIP sets the calling thread's namespace up for a node's programs: its routes, and TCP's congestion control.
func (l *Lab) routeIP(id topo.NodeID, routes []plan.IPRoute, addresses *plan.Addressing) error {
	s := l.Scenario()
	var common netdev.Route
	control := s.Nodes[id].TCPControl
	isDefault := netdev.SetTCPControl(control)
	if !isDefault {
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

// mostRoutedAtOnce is the size of the largest lab that gets its IP routes before anything needs them.
const mostRoutedAtOnce = 512

func (l *Lab) hasIPRoutes() bool {
	_, err := os.Stat(l.folder.file(routedFile))
	return err == nil
}

// updateIPRoutes makes the routes those of the network's present state. Routes between all pairs take
// quadratic time, so a large lab without programs has none until needIPRoutes.
func (l *Lab) updateIPRoutes(ctx context.Context) error {
	s := l.Scenario()
	if len(s.Nodes) > mostRoutedAtOnce && s.Programs() == 0 && !hasExternal(s) && !l.hasIPRoutes() {
		return nil
	}
	return l.setIPRoutes(ctx)
}

// needIPRoutes makes the routes if the lab has none yet.
func (l *Lab) needIPRoutes(ctx context.Context) error {
	if l.hasIPRoutes() {
		return nil
	}
	return l.withJournal(func() error {
		if l.hasIPRoutes() { // another command has made them meanwhile
			return nil
		}
		return l.setIPRoutes(ctx)
	})
}

func (l *Lab) setIPRoutes(ctx context.Context) error {
	addresses := l.addresses()
	routes, err := addresses.Routes(ctx)
	if err != nil {
		return err
	}
	err = l.eachNode(ctx, "setting IP routes", func(id topo.NodeID) error {
		return l.inside(id, func() error { return l.routeIP(id, routes[id], addresses) })
	})
	if err != nil {
		return err
	}
	return l.folder.write(routedFile, nil)
}
