package topo

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func cacheSizes(s *Scenario) (sizes []int64) {
	for _, n := range s.Nodes {
		sizes = append(sizes, n.Cache.Size.Packets)
	}
	return sizes
}

func sumOf(sizes []int64) (total int64) {
	for _, size := range sizes {
		total += size
	}
	return total
}

func TestGenerators(t *testing.T) {
	for keys, want := range map[string]string{
		"line, nodes: 5":             "5 4 1.60 0.31 4",
		"star, nodes: 5":             "5 4 1.60 0.75 2",
		"ring, nodes: 6":             "6 6 2.00 0.00 3",
		"tree, levels: 3, fanout: 3": "13 12 1.85 0.70 4",
		"dumbbell, pairs: 2":         "6 5 1.67 0.57 3",
		"grid, rows: 2, columns: 3":  "6 7 2.33 0.20 3",
		"abilene":                    "11 14 2.55 0.20 5",
	} {
		if got := tableI(mustParse(t, "topology: {kind: "+keys+"}")); got != want {
			t.Errorf("%s: got %s, want %s", keys, got, want)
		}
	}
}

func TestRandomGraphsAreConnectedAndFixedByTheirSeed(t *testing.T) {
	for _, attachment := range []string{"uniform", "preferential"} {
		text := "topology: {kind: random, nodes: 50, degree: 4, attachment: " + attachment + "}"
		g := mustParse(t, text).graph()
		if len(g.Links) != 100 || len(g.Components()) != 1 || !slices.Equal(g.Links, mustParse(t, text, "run.seed=2").graph().Links) ||
			slices.Equal(g.Links, mustParse(t, text, "topology.seed=2").graph().Links) {
			t.Errorf("%s: %v", attachment, g.Links)
		}
	}
}

func TestSelectors(t *testing.T) {
	const tree = "topology: {kind: tree, levels: 3, users: [n3, n4]}\ncatalogs: [{prefix: /v, at: %s}]"
	for selector, want := range map[string]string{
		"root": "n0", "leaves": "n3 n4 n5 n6", "inner": "n1 n2", "[level 1, n2, root]": "n1 n2 n0", "users": "n3-user n4-user",
		`"n3*"`: "n3 n3-user", "all": "n0 n1 n2 n3 n4 n5 n6", "random 9": "n0 n1 n2 n3 n4 n5 n6",
	} {
		s := mustParse(t, fmt.Sprintf(tree, selector))
		var names []string
		for _, id := range s.Catalogs[0].At {
			names = append(names, s.Nodes[id].Name)
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s: got %s, want %s", selector, got, want)
		}
	}
	_, err := Parse("t.yaml", fmt.Appendf(nil, tree, "level 7"))
	wantError(t, err, "t.yaml:2", "selects no node")
	_, err = Parse("t.yaml", []byte("topology: {kind: line, nodes: 3}\nnodes: {n01: {cache: {size: 5}}}"))
	wantError(t, err, "t.yaml:2", `"n0`)
}

// In the square n0 n1 n3 n2 with the tail n3 n4, two shortest paths join n0 to n3 and to n4, and n1 to n2.
func TestCentralitiesOfAKite(t *testing.T) {
	got := mustParse(t, "topology: {kind: grid, rows: 2, columns: 2}\nnodes: [n4]\nlinks: [{ends: [n3, n4]}]").Centralities()
	for id, want := range map[NodeID]Centralities{
		0: {Degree: 2, Stress: 2, Betweenness: 1, Closeness: 1.0 / 7, Graph: 1.0 / 3, Eccentricity: 3},
		1: {Degree: 2, Stress: 4, Betweenness: 2, Closeness: 1.0 / 6, Graph: 1.0 / 2, Eccentricity: 2},
		3: {Degree: 3, Stress: 10, Betweenness: 7, Closeness: 1.0 / 5, Graph: 1.0 / 2, Eccentricity: 2},
	} {
		if got[id] != want {
			t.Errorf("n%d: got %+v, want %+v", id, got[id], want)
		}
	}
}

func TestCacheBudget(t *testing.T) {
	for keys, want := range map[string][]int64{
		"":                     {25, 25, 25, 25, 0},
		"by: degree":           {17, 33, 33, 17, 0},
		"by: degree, unit: 10": {20, 40, 40, 20, 0},
		"by: degree, unit: 10, rounding: nearest": {20, 30, 30, 20, 0},
		"by: betweenness":                         {0, 50, 50, 0, 0},
		"by: betweenness, unit: 10":               {10, 50, 50, 10, 0},
		"at: inner":                               {0, 50, 50, 0, 0},
	} {
		s := mustParse(t, "topology: {kind: line, nodes: 4, users: root}\ncache_budget: {total: 100, "+keys+"}")
		if got := cacheSizes(s); !slices.Equal(got, want) || sumOf(cacheSizes(mustParse(t, string(s.YAML())))) != sumOf(want) {
			t.Errorf("%s: got %v, want %v", keys, got, want)
		}
	}
}
