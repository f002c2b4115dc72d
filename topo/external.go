package topo

import (
	"errors"
	"slices"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// UDPPort is the number of a UDP port.
type UDPPort uint16

// CCNxPort is where a node listens for its external neighbours.
const CCNxPort UDPPort = 9695

// ExternalPorts returns a node's ports that lead to external nodes. An external node has none.
func (s *Scenario) ExternalPorts(id NodeID) []PortID {
	return slices.DeleteFunc(slices.Clone(s.Ports(id)), func(p PortID) bool { return s.Nodes[id].External != 0 || s.Nodes[s.To(p)].External == 0 })
}

// checkExternal refuses what needs our own fields in a packet, which another program does not send back.
func (s *Scenario) checkExternal(root *doc.Node) error {
	if !slices.ContainsFunc(s.Nodes, func(n Node) bool { return n.External != 0 }) {
		return nil
	}
	var errs []error
	for id, n := range s.Nodes {
		if ports := s.ExternalPorts(NodeID(id)); len(ports) > 0 && !n.Aggregate {
			errs = append(errs, doc.Errorf(s.places[ports[0].Link()], "%q must aggregate, to match the Data of its external neighbour; remove its aggregate: false", n.Name))
		}
	}
	routes := s.Routes(s.InitialState())
	for i, c := range s.Consumers {
		meets := make([]bool, len(s.Nodes))
		for id, n := range s.Nodes {
			meets[id] = n.External != 0
		}
		for _, id := range s.UpstreamFirst(routes[c.Catalog]) {
			meets[id] = meets[id] || slices.ContainsFunc(routes[c.Catalog][id], func(h NextHop) bool { return meets[s.To(h.Port)] })
		}
		if j := slices.IndexFunc(c.At, func(id NodeID) bool { return meets[id] }); j >= 0 {
			errs = append(errs, doc.Errorf(entry(root, "consumers", i).Pos,
				"the route from %q meets an external node, and a consumer can only check and time what our own nodes carry; remove it, and drive the load with `ccnemu exec`", s.Nodes[c.At[j]].Name))
		}
	}
	return errors.Join(errs...)
}
