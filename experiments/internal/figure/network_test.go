package figure

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/ccnemu/ccnemu/internal/graph"
)

func networkOf(g *graph.Graph) Network {
	var n Network
	for id, name := range g.Names {
		n.Nodes = append(n.Nodes, Node{Name: name, HitRatio: math.NaN()})
		if g.Positions != nil {
			n.Nodes[id].Position = &g.Positions[id]
		}
	}
	for _, ends := range g.Links {
		n.Links = append(n.Links, Link{Ends: ends, Label: "100 Mbit/s", Use: 0.5})
	}
	return n
}

func TestADumbbellHasItsHostsOnTwoSides(t *testing.T) {
	for _, withRoles := range []bool{false, true} {
		n := networkOf(graph.Dumbbell(3))
		find := func(name string) int { return slices.IndexFunc(n.Nodes, func(n Node) bool { return n.Name == name }) }
		if withRoles {
			n.Nodes[find("r1")].Role, n.Nodes[find("r3")].Role, n.Nodes[find("l2")].Role = Repository, Repository, Consumer
		}
		s, notes := n.compose()
		x := func(name string) vg.Length { return s.places[find(name)].X }
		inColumns := x("l1") == x("l2") && x("l2") == x("l3") && x("r1") == x("r2") && x("r2") == x("r3")
		order := []vg.Length{x("l1"), x("left"), x("right"), x("r1")}
		if !withRoles && order[0] > order[1] {
			slices.Reverse(order)
		}
		if !inColumns || !slices.IsSorted(order) || len(slices.Compact(order)) < 4 || len(notes) > 0 {
			t.Errorf("with roles %v: %v, %q", withRoles, s.places, notes)
		}
	}
}

func TestPositionsKeepTheirProportions(t *testing.T) {
	g := graph.Ring(4)
	g.Positions = []graph.Position{{X: 0, Y: 0}, {X: 40, Y: 0}, {X: 40, Y: 10}, {X: 0, Y: 20}}
	s, _ := networkOf(g).compose()
	unit := (s.places[1].X - s.places[0].X) / 40
	for id, p := range g.Positions {
		want := s.places[0].Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(p.Y)}.Scale(unit))
		if unit < 1 || distance(s.places[id], want) > 0.01 {
			t.Errorf("node %d is at %v, want %v", id, s.places[id], want)
		}
	}
}

// along yields points of a line, half a point apart.
func along(line []vg.Point, yield func(vg.Point)) {
	for i := 1; i < len(line); i++ {
		length := distance(line[i-1], line[i])
		for travelled := vg.Length(0); travelled < length; travelled += 0.5 {
			yield(between(line[i-1], line[i], travelled/length))
		}
	}
}

func covers(l label, p vg.Point) bool {
	p = turn(p.Sub(l.middle), -l.angle)
	return max(p.X, -p.X) < textWidth(smallSize, l.words)/2 && max(p.Y, -p.Y) < smallSize/3
}

func TestNoLinkRunsThroughANodeOrALabel(t *testing.T) {
	inRow := graph.Ring(5)
	inRow.Positions = []graph.Position{{X: 0}, {X: 1}, {X: 2}, {X: 3}, {X: 2, Y: 2}}
	inRow.Links = append(inRow.Links, [2]int{0, 3}, [2]int{0, 2}, [2]int{0, 1})
	graphs := []*graph.Graph{graph.Abilene(), graph.Grid(4, 5), graph.Tree(31, 2), graph.Dumbbell(8), graph.Ring(9), inRow}
	for seed := range uint64(12) {
		size := 6 + 3*int(seed)
		graphs = append(graphs, graph.Random(size, size*3/2, seed%2 == 0, rand.New(rand.NewPCG(seed, 0))))
	}
	for number, g := range graphs {
		n := networkOf(g)
		s, notes := n.compose()
		var faults []string
		for i, l := range n.Links {
			along(s.lines[i], func(p vg.Point) {
				for id, place := range s.places {
					if !slices.Contains(l.Ends[:], id) && distance(p, place) < s.radius {
						faults = append(faults, fmt.Sprintf("link %v meets node %d", l.Ends, id))
					}
				}
				for _, label := range s.labels {
					if covers(label, p) {
						faults = append(faults, fmt.Sprintf("link %v meets %q", l.Ends, label.words))
					}
				}
			})
		}
		if len(faults) > 0 {
			t.Errorf("graph %d: %s", number, faults[0])
		}
		named := len(slices.DeleteFunc(slices.Clone(s.labels), func(l label) bool { return l.ofLink }))
		saysSo := strings.Contains(strings.Join(notes, " "), fmt.Sprintf("names of %d of", len(n.Nodes)-named))
		if 4*named < 3*len(n.Nodes) || named < len(n.Nodes) && !saysSo {
			t.Errorf("graph %d names %d of %d nodes: %q", number, named, len(n.Nodes), notes)
		}
	}
}
