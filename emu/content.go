package emu

import (
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Sizes returns the sizes that the nodes give to a catalog's items and frames.
func Sizes(s *topo.Scenario, c topo.CatalogID) nodes.Sizes { return nodes.SizesOf(plan.Catalog(s, c)) }

// Path returns the ports by which a part's Interests went from the consumer to
// the node that served them. Where a route is too long for its label, the best
// next hops of table complete it. It returns false if the result does not end
// at the server.
func Path(s *topo.Scenario, consumer topo.NodeID, part *nodes.Part, table [][]topo.NextHop) ([]topo.PortID, bool) {
	path := make([]topo.PortID, 0, part.Trace.Hops)
	at, faces := consumer, part.Trace.Faces()
	for range part.Trace.Hops {
		if face, ok := faces(len(s.Ports(at))); ok {
			path = append(path, s.Ports(at)[face])
		} else if len(table[at]) == 1 || len(table[at]) > 1 && onlyBest(&s.Nodes[at]) {
			path = append(path, table[at][0].Port)
		} else {
			return nil, false
		}
		at = s.To(path[len(path)-1])
	}
	return path, at == topo.NodeID(part.Trace.Server)
}

func onlyBest(n *topo.Node) bool { return n.Strategy == topo.Best && len(n.Strategies()) == 0 }
