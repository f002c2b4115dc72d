package plan

import (
	"slices"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Copy is a real file at one node of a standing lab.
type Copy struct {
	topo.File
	Node   topo.NodeID
	Size   topo.Bytes
	SHA256 string
}

// Published is a file with all the nodes that serve it.
type Published struct {
	Copy // the first
	At   []topo.NodeID
	next []topo.PortID // by node
}

// File returns the file of a name, or nil.
func (n *Network) File(name string) *Published {
	if i := slices.IndexFunc(n.Files, func(f *Published) bool { return f.Name == name }); i >= 0 {
		return n.Files[i]
	}
	return nil
}

// Publish routes a file's name to the nearest of its copies.
func (n *Network) Publish(c Copy) Change {
	f := n.File(c.Name)
	if f == nil {
		f = &Published{Copy: c}
		n.Files = append(n.Files, f)
	}
	if !slices.Contains(f.At, c.Node) {
		f.At = append(f.At, c.Node)
	}
	// Where routes never follow a failure, they must not remember one either.
	st := n.State
	if n.Scenario.Reroute == topo.Never {
		st = n.Scenario.InitialState()
	}
	f.next = n.Scenario.PathsTo(st, f.At...)
	return Change{Nodes: n.EveryNode()}
}

// EveryNode lists the nodes.
func (n *Network) EveryNode() []topo.NodeID {
	ids := make([]topo.NodeID, len(n.Scenario.Nodes))
	for id := range ids {
		ids[id] = topo.NodeID(id)
	}
	return ids
}

// FileConfig returns what the nodes are told about a file.
func (n *Network) FileConfig(f topo.File) nodes.FileConfig {
	return nodes.FileConfig{Name: f.Name, ChunkSize: int(f.ChunkSize), Format: format(n.Scenario, f.Format)}
}

func (n *Network) fileRoutes(id topo.NodeID) (routes []nodes.FileRoute) {
	for _, f := range n.Files {
		r := nodes.FileRoute{File: n.FileConfig(f.File), Route: nodes.Route{Serves: slices.Contains(f.At, id)}}
		if p := f.next[id]; p >= 0 {
			r.Hops = []nodes.Hop{{Face: n.Face(p), Weight: 1}}
		}
		routes = append(routes, r)
	}
	return routes
}
