package host

import (
	"iter"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/internal/graph"
	"github.com/ccnemu/ccnemu/internal/registry"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Topology describes a network to its extensions, and to the routes of NDN's applications. The nodes that one goroutine drives
// share one, and with it all that has been worked out from it.
type Topology struct {
	Nodes        []TopologyNode
	Links        []TopologyLink
	Repositories map[string][]extend.NodeID // by prefix

	index  *index
	latest *routing
}

// TopologyNode is a node of a Topology.
type TopologyNode struct {
	Name                    string
	CacheChunks, CacheBytes int64  `json:",omitempty"`
	Placement               string `json:",omitempty"` // of its cache, if it has one
}

// TopologyLink is a link of a Topology. Dir[i] is what Ends[i] sends through.
type TopologyLink struct {
	Ends [2]extend.NodeID
	Dir  [2]extend.Direction
	Cost float64
}

// port is one direction of a link: 2i leaves the first end of link i, and 2i+1 the second.
type port int

func (p port) link() int     { return int(p / 2) }
func (p port) end() int      { return int(p % 2) }
func (p port) reverse() port { return p ^ 1 }

// index implements extend.Topology.
type index struct {
	registry.Seal
	topology     *Topology
	ports        [][]port    // by node and face
	faces        []wire.Face // by port
	caches       map[string][]extend.NodeID
	centralities []graph.Centralities // nil until they are asked for
}

func (t *Topology) indexed() *index {
	if t.index != nil {
		return t.index
	}
	x := &index{topology: t, ports: make([][]port, len(t.Nodes)), caches: map[string][]extend.NodeID{}}
	for p := range port(2 * len(t.Links)) {
		from := t.Links[p.link()].Ends[p.end()]
		x.faces = append(x.faces, wire.Face(len(x.ports[from])))
		x.ports[from] = append(x.ports[from], p)
	}
	for id, n := range t.Nodes {
		if n.Placement != "" {
			x.caches[n.Placement] = append(x.caches[n.Placement], extend.NodeID(id))
		}
	}
	t.index = x
	return x
}

func (x *index) Nodes() int { return len(x.ports) }

func (x *index) Node(id extend.NodeID) extend.NodeInfo {
	n := &x.topology.Nodes[id]
	return extend.NodeInfo{Name: n.Name, Faces: len(x.ports[id]), CacheChunks: n.CacheChunks, CacheBytes: extend.Bytes(n.CacheBytes)}
}

func (x *index) Link(id extend.NodeID, face extend.Face) extend.Link {
	p := x.ports[id][face]
	l, far := &x.topology.Links[p.link()], p.reverse().end()
	return extend.Link{Peer: l.Ends[far], Out: l.Dir[p.end()], In: l.Dir[far]}
}

func (x *index) Caches(placement string) []extend.NodeID { return x.caches[placement] }

func (x *index) Repositories(prefix string) []extend.NodeID { return x.topology.Repositories[prefix] }

func (x *index) Betweenness(id extend.NodeID) float64 {
	if x.centralities == nil {
		g := graph.Graph{Names: make([]string, x.Nodes())}
		for _, l := range x.topology.Links {
			g.Links = append(g.Links, [2]int{int(l.Ends[0]), int(l.Ends[1])})
		}
		x.centralities = g.Centralities()
	}
	return x.centralities[id].Betweenness / 2 // that counts each pair in both directions
}

// routing holds the shortest paths to the nodes that have been asked for, over the links that routes may use.
type routing struct {
	topology *Topology
	avoided  []int                 // links, in order
	ways     map[wire.NodeID][]Way // by target and node
}

// Way is the start of a shortest path.
type Way struct {
	Face wire.Face // noFace at the target, and where that cannot be reached
	Cost float64   // of the whole path; infinite where there is none
}

const noFace wire.Face = -1

func (t *Topology) routingWithout(avoided []int) *routing {
	if t.latest == nil || !slices.Equal(t.latest.avoided, avoided) {
		t.latest = &routing{topology: t, avoided: avoided, ways: map[wire.NodeID][]Way{}}
	}
	return t.latest
}

func (r *routing) way(from, to wire.NodeID) Way {
	if int(max(from, to)) >= len(r.topology.Nodes) {
		return Way{Face: noFace, Cost: math.Inf(1)}
	}
	ways := r.ways[to]
	if ways == nil {
		ways = r.waysTowards(to)
		r.ways[to] = ways
	}
	return ways[from]
}

func (r *routing) waysTowards(to wire.NodeID) []Way {
	x := r.topology.indexed()
	ways := make([]Way, x.Nodes())
	for id, step := range graph.ShortestPaths(x.Nodes(), []int{int(to)}, r.stepsInto) {
		ways[id] = Way{Face: noFace, Cost: step.Cost}
		if step.Port != graph.NoPort {
			ways[id].Face = x.faces[step.Port]
		}
	}
	return ways
}

func (r *routing) avoids(p port) bool {
	_, avoided := slices.BinarySearch(r.avoided, p.link())
	return avoided
}

func (r *routing) stepsInto(node int) iter.Seq[graph.Step] {
	return func(yield func(graph.Step) bool) {
		for _, out := range r.topology.indexed().ports[node] {
			in, l := out.reverse(), &r.topology.Links[out.link()]
			step := graph.Step{From: int(l.Ends[in.end()]), Port: int(in), Cost: l.Cost, Delay: (l.Dir[0].Delay + l.Dir[1].Delay).Seconds()}
			if !r.avoids(in) && !yield(step) {
				return
			}
		}
	}
}
