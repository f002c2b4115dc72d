package emu

import (
	"fmt"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// PacketLog asks a run to tell what becomes of some packets.
type PacketLog struct {
	Prefixes []string      // none for every name
	Nodes    []topo.NodeID // none for every node
	// Add is called one event at a time. Those of different nodes may come out of order.
	Add func(nodes.Event)
}

// FaceName says what lies behind a face of a node: a neighbour, the node's own consumers, or a program.
func FaceName(s *topo.Scenario, id topo.NodeID, face nodes.Face) string {
	ports := s.Ports(id)
	switch {
	case face == nodes.Local:
		return "(local)"
	case face >= nodes.FirstApplication:
		return fmt.Sprintf("(application %d)", face-nodes.FirstApplication+1)
	case face < 0 || int(face) >= len(ports):
		return "(UDP sender)"
	}
	neighbour, link := s.Nodes[s.To(ports[face])].Name, s.Links[ports[face]/2].Name
	if link != "" {
		return neighbour + " via " + link
	}
	return neighbour
}
