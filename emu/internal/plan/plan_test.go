package plan

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// network links each node i to neighbours(i).
func network(size int, neighbours func(i int) []int) (*topo.Scenario, error) {
	var names, links []string
	for i := range size {
		names = append(names, fmt.Sprint(i))
		for _, j := range neighbours(i) {
			links = append(links, fmt.Sprintf("{ends: [%d, %d]}", i, j))
		}
	}
	return topo.Parse("t.yaml", fmt.Appendf(nil, "nodes: [%s]\nlinks: [%s]", strings.Join(names, ", "), strings.Join(links, ", ")))
}

func TestIPRoutesAreTheShortestPaths(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, err := network(rapid.IntRange(1, 20).Draw(t, "nodes"), func(i int) []int {
			return rapid.SliceOfN(rapid.IntRange(0, max(0, i-1)), 0, min(i, 2)).Draw(t, "neighbours")
		})
		if err != nil {
			t.Fatal(err)
		}
		a := NewAddressing(New(s), Blocks(s))
		routes, err := a.Routes(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for target := range topo.NodeID(len(s.Nodes)) {
			for from, want := range s.PathsTo(s.InitialState(), target) {
				got, bits := Unreachable, -1
				for _, r := range routes[from] {
					if r.To.Contains(a.Node(target)) && r.To.Bits() > bits {
						got, bits = r.Port, r.To.Bits()
					}
				}
				if topo.NodeID(from) != target && got != want {
					t.Fatalf("node %d sends to node %d by port %d, want %d", from, target, got, want)
				}
			}
		}
	})
}

func TestATreeNeedsFewIPRoutes(t *testing.T) {
	const size = 255
	s, err := network(size, func(i int) []int { return []int{(i - 1) / 2}[:min(i, 1)] })
	if err != nil {
		t.Fatal(err)
	}
	total := 0
	all, err := NewAddressing(New(s), Blocks(s)).Routes(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for _, routes := range all {
		total += len(routes)
	}
	if total > 6*size {
		t.Errorf("%d routes", total)
	}
}

// The scenario bounds frame sizes without knowing the wire format.
func TestFramesFitTheScenariosBound(t *testing.T) {
	s, err := topo.Parse("t.yaml", []byte("nodes: [a]\ncatalogs: [{prefix: /a/bc, at: a, items: 1e12, chunks: 1e8, chunk_size: 2kB}]"))
	if err != nil {
		t.Fatal(err)
	}
	if _, frame := nodes.SizesOf(Catalog(s, 0)).Frames(1e12, 1e8-1); topo.Bytes(frame) > s.DataFrame() || topo.Bytes(frame) < s.DataFrame()-16 {
		t.Errorf("the largest frame has %d bytes, and the bound is %d", frame, s.DataFrame())
	}
}
