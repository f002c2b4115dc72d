package topo

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/internal/graph"
)

// userSuffix ends the names of the nodes that topology.users attaches.
const userSuffix = "-user"

// errFollows is the error of what fails only because of a mistake that is reported elsewhere.
var errFollows = errors.New("follows from another mistake")

func (s *Scenario) graph() *graph.Graph {
	g := &graph.Graph{}
	for _, n := range s.Nodes {
		g.Names = append(g.Names, n.Name)
	}
	for _, l := range s.Links {
		g.Links = append(g.Links, [2]int{int(l.Ends[0]), int(l.Ends[1])})
	}
	return g
}

// selectNodes returns the nodes that a word stands for: a node's name, or else a selector.
// With a topology, selectors other than a pattern see its own nodes alone.
func (b *binding) selectNodes(word string) ([]NodeID, error) {
	if id, ok := b.ids[word]; ok {
		return []NodeID{id}, nil
	}
	if b.broken {
		return nil, errFollows
	}
	g := b.core
	if g == nil {
		g = b.s.graph()
	}
	keep, population := b.selector(word, g), len(g.Names)
	if isPattern(word) {
		pattern := strings.ReplaceAll(word, "/", "\x00")
		if strings.EqualFold(word, "users") {
			pattern = "*" + userSuffix
		}
		population, keep = len(b.s.Nodes), func(n int) bool {
			matches, _ := path.Match(pattern, strings.ReplaceAll(b.s.Nodes[n].Name, "/", "\x00"))
			return matches
		}
	}
	if keep == nil {
		id, err := b.s.FindNode(word)
		return []NodeID{id}, err
	}
	var ids []NodeID
	for n := range population {
		if keep(n) {
			ids = append(ids, NodeID(n))
		}
	}
	if len(ids) == 0 {
		return nil, fmt.Errorf("%q selects no node here; name the nodes, or use all, root, leaves, inner, `level 2`, `random 3` or a pattern such as n1*", word)
	}
	return ids, nil
}

func (b *binding) isSelector(word string) bool {
	draws := b.draws
	defer func() { b.draws = draws }()
	return isPattern(word) || b.selector(word, b.core) != nil
}

func isPattern(word string) bool {
	return strings.ContainsAny(word, "*?") || strings.EqualFold(word, "users")
}

// selector returns the test that a word stands for, or nil.
func (b *binding) selector(word string, g *graph.Graph) func(int) bool {
	kind, argument, _ := strings.Cut(strings.ToLower(word), " ")
	count, err := strconv.Atoi(strings.TrimSpace(argument))
	switch counted := err == nil && count >= 0; {
	case len(g.Names) == 0:
	case kind == "all" && argument == "":
		return func(int) bool { return true }
	case kind == "root" && argument == "":
		return func(n int) bool { return n == 0 }
	case (kind == "leaves" || kind == "inner") && argument == "":
		neighbours := g.Neighbours()
		return func(n int) bool { return n > 0 && (len(neighbours[n]) == 1) == (kind == "leaves") }
	case kind == "level" && counted:
		hops, _ := graph.Search(g.Neighbours(), 0)
		return func(n int) bool { return hops[n] == count }
	case kind == "random" && counted:
		// Each use draws anew, from the topology's seed.
		b.draws++
		order := rand.New(rand.NewPCG(b.topologySeed, b.draws)).Perm(len(g.Names))
		chosen := slices.Sorted(slices.Values(order[:min(count, len(order))]))
		return func(n int) bool {
			_, found := slices.BinarySearch(chosen, n)
			return found
		}
	}
	return nil
}
