package topo

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccnemu/ccnemu/internal/graph"
	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// generator holds the keys of a generated topology. Each kind uses a few.
type generator struct {
	kind                                        string
	nodes, levels, fanout, pairs, rows, columns int64
	degree                                      float64
	preferential                                bool
}

var generatorKinds = []string{"line", "tree", "dumbbell", "star", "ring", "grid", "random", "abilene"}

func (g *generator) fields() []field {
	count := func(key string, least int64, v *int64) field { return whole(least, maxNodes).field(key, v) }
	nodes := func(least int64) field { return count("nodes", least, &g.nodes).require("8") }
	return map[string][]field{
		"line":     {nodes(1)},
		"star":     {nodes(2)},
		"ring":     {nodes(3)},
		"tree":     {count("levels", 1, &g.levels).require("4"), count("fanout", 1, &g.fanout)},
		"dumbbell": {count("pairs", 1, &g.pairs).require("4")},
		"grid":     {count("rows", 1, &g.rows).require("3"), count("columns", 1, &g.columns).require("3")},
		"random":   {nodes(2), number(1, maxNodes).field("degree", &g.degree), either("uniform", "preferential").field("attachment", &g.preferential)},
	}[g.kind]
}

func (g *generator) generate(seed uint64) (*graph.Graph, error) {
	size := max(g.nodes, 2*g.pairs+2, g.rows*g.columns)
	if g.kind == "tree" {
		size = 0
		for level, width := int64(0), int64(1); level < g.levels && size <= maxNodes; level, width = level+1, width*g.fanout {
			size += width
		}
	}
	links := max(g.nodes-1, min(int64(math.Round(g.degree*float64(g.nodes)/2)), g.nodes*(g.nodes-1)/2))
	if size > maxNodes || g.kind == "random" && links > maxLinks {
		return nil, fmt.Errorf("a scenario has up to %d nodes and %d links; make this %s smaller", maxNodes, maxLinks, g.kind)
	}
	switch n := int(g.nodes); g.kind {
	case "line":
		return graph.Tree(n, 1), nil
	case "star":
		return graph.Tree(n, n), nil
	case "abilene":
		return graph.Abilene(), nil
	case "ring":
		return graph.Ring(n), nil
	case "tree":
		return graph.Tree(int(size), int(g.fanout)), nil
	case "dumbbell":
		return graph.Dumbbell(int(g.pairs)), nil
	case "grid":
		return graph.Grid(int(g.rows), int(g.columns)), nil
	}
	return graph.Random(int(g.nodes), int(links), g.preferential, rand.New(rand.NewPCG(seed, 0))), nil
}

// readTopology adds the nodes and links of a generator or of a file. A written scenario has those, and not this key.
func (b *binding) readTopology(n *doc.Node) error {
	if n.Kind == doc.Scalar {
		n = doc.NewMap(n.Pos).With("file", n)
	}
	var users []string
	userLink, read := b.link, b.readGenerator
	if n.Get("file") != nil {
		read = b.readTopologyFile
	}
	if err := read(n, b.topologyFields(&users, &userLink)); err != nil {
		b.broken = true
		return err
	}
	return b.attachUsers(users, userLink, n)
}

func (b *binding) readGenerator(n *doc.Node, common []field) error {
	g := generator{fanout: 2, degree: 3}
	kind := choice(generatorKinds...).field("kind", &g.kind).require("tree")
	if n.Get("kind") == nil {
		return errors.New("this needs a kind or a file; write {kind: tree, levels: 4} or {file: geant.gml}")
	} else if err := kind.read(n.Get("kind")); err != nil {
		return placed(n.Place("kind"), "kind", err)
	}
	err := readFields(n, "a "+g.kind, slices.Concat([]field{kind}, g.fields(), common))
	if err != nil {
		return err
	}
	if b.core, err = g.generate(b.topologySeed); err != nil {
		return err
	}
	for i, name := range b.core.Names {
		id := b.addNode(name)
		if b.core.Positions != nil {
			b.s.Nodes[id].Position = new(Position(b.core.Positions[i]))
		}
	}
	for _, l := range b.core.Links {
		b.addLink(Link{Ends: [2]NodeID{NodeID(l[0]), NodeID(l[1])}, Dir: [2]Direction{b.link, b.link}, Cost: 1}, n.Pos)
	}
	return nil
}

// topologyFields lists the keys that every topology has.
func (b *binding) topologyFields(users *[]string, userLink *Direction) []field {
	return []field{
		seedCodec().field("seed", &b.topologySeed),
		listOf(text()).field("users", users),
		section("user_link", "the users' link", b.directionFields(userLink)...),
	}
}

// attachUsers gives each selected node a user of its own, without a cache.
func (b *binding) attachUsers(selectors []string, link Direction, n *doc.Node) error {
	for _, word := range selectors {
		ids, err := b.selectNodes(word)
		if err != nil {
			return placed(n.Place("users"), "users", err)
		}
		for _, id := range ids {
			name := b.s.Nodes[id].Name + userSuffix
			if _, taken := b.ids[name]; taken || len(b.s.Nodes) == maxNodes {
				return doc.Errorf(n.Place("users"), "there is no room for a node %q; select each node once, and at most %d in all", name, maxNodes)
			}
			user := b.addNode(name)
			b.s.Nodes[user].Cache.Size, b.s.Nodes[user].Cache.TTL = Amount{}, 0
			b.addLink(Link{Ends: [2]NodeID{user, id}, Dir: [2]Direction{link, link}, Cost: 1}, n.Pos)
		}
	}
	b.generated = make(map[[2]NodeID][]int, len(b.s.Links))
	for i, l := range b.s.Links {
		pair := [2]NodeID{min(l.Ends[0], l.Ends[1]), max(l.Ends[0], l.Ends[1])}
		b.generated[pair] = append(b.generated[pair], i)
	}
	return nil
}
