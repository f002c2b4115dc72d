//go:build linux

package netdev

import (
	"errors"
	"fmt"
	"net"
	"net/netip"

	"github.com/containernetworking/plugins/pkg/netlinksafe"
	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/topo"
)

func ipNet(p netip.Prefix) *net.IPNet {
	return &net.IPNet{IP: p.Addr().AsSlice(), Mask: net.CIDRMask(p.Bits(), p.Addr().BitLen())}
}

func host(a netip.Addr) *net.IPNet { return ipNet(netip.PrefixFrom(a, a.BitLen())) }

// AddAddress gives an interface an address of its own.
func AddAddress(i Index, a netip.Addr) error {
	if err := netlink.AddrAdd(i.link(), &netlink.Addr{IPNet: host(a), Broadcast: net.IPv4zero}); err != nil {
		return fmt.Errorf("add address %s: %w", a, err)
	}
	return nil
}

// AddPeering gives a link's end its address and tells it the other end's, so that it never needs ARP.
func AddPeering(i Index, own, peer netip.Addr, peerHardware [6]byte) error {
	err := errors.Join(
		netlink.AddrAdd(i.link(), &netlink.Addr{IPNet: host(own), Peer: host(peer), Broadcast: net.IPv4zero}),
		netlink.NeighSet(&netlink.Neigh{LinkIndex: int(i), State: unix.NUD_PERMANENT, IP: peer.AsSlice(), HardwareAddr: peerHardware[:]}))
	if err != nil {
		return fmt.Errorf("add address %s with peer %s: %w", own, peer, err)
	}
	return nil
}

// Route is an IPv4 route. Without an interface, it declares its destination unreachable.
type Route struct {
	To  netip.Prefix
	Out Index
	Via netip.Addr // not valid if To is at the link's other end
	// From is the source of what is sent by it. A UDP server that is asked at its node's address must answer from there.
	From  netip.Addr
	Limit int // a lower MTU than the interface's, or zero
	// TCPControl, if not empty, is the congestion control of the connections that take the route.
	TCPControl topo.TCPControl
}

// routeProtocol marks our routes apart from any that a user adds.
const routeProtocol = 204

// SetRoutes makes these the namespace's routes, beside those that others made.
func SetRoutes(routes []Route) error {
	old, err := netlinksafe.RouteListFiltered(netlink.FAMILY_V4, &netlink.Route{Protocol: routeProtocol}, netlink.RT_FILTER_PROTOCOL)
	wanted := make(map[string]bool, len(routes))
	for _, r := range routes {
		route := netlink.Route{Dst: ipNet(r.To), Protocol: routeProtocol, Type: unix.RTN_UNREACHABLE}
		if r.Out != 0 {
			route.Type, route.LinkIndex, route.Gw, route.MTU = unix.RTN_UNICAST, int(r.Out), r.Via.AsSlice(), r.Limit
			route.Src, route.Congctl = r.From.AsSlice(), string(r.TCPControl)
		}
		if r.Out != 0 && !r.Via.IsValid() {
			route.Scope = netlink.SCOPE_LINK
		}
		wanted[r.To.String()] = true
		err = errors.Join(err, netlink.RouteReplace(&route))
	}
	for _, r := range old {
		if !wanted[r.Dst.String()] {
			err = errors.Join(err, netlink.RouteDel(&r))
		}
	}
	if err != nil {
		return fmt.Errorf("set routes: %w", err)
	}
	return nil
}
