package graph

import (
	"math/rand/v2"
	"slices"
	"strconv"
)

func numbered(n int) *Graph {
	g := &Graph{}
	for i := range n {
		g.add("n" + strconv.Itoa(i))
	}
	return g
}

// Tree numbers its n nodes level by level, from the root n0. With a fanout of one it is a line.
func Tree(n, fanout int) *Graph {
	g := numbered(n)
	for i := 1; i < n; i++ {
		g.join((i-1)/fanout, i)
	}
	return g
}

// Ring needs at least three nodes.
func Ring(n int) *Graph {
	g := Tree(n, 1)
	g.join(n-1, 0)
	return g
}

// Grid numbers its nodes row by row.
func Grid(rows, columns int) *Graph {
	g := numbered(rows * columns)
	for i := range g.Names {
		if (i+1)%columns != 0 {
			g.join(i, i+1)
		}
		if i+columns < len(g.Names) {
			g.join(i, i+columns)
		}
	}
	return g
}

// Dumbbell joins the routers left and right, with the hosts l1, l2, ... on one and r1, r2, ... on the other.
func Dumbbell(pairs int) *Graph {
	g := &Graph{}
	g.join(g.add("left"), g.add("right"))
	for router, side := range []string{"l", "r"} {
		for i := range pairs {
			g.join(g.add(side+strconv.Itoa(i+1)), router)
		}
	}
	return g
}

// Random returns a connected graph without parallel links. Each node joins an
// earlier one, and further links join random pairs. With preferential, an end is
// drawn in proportion to its degree, as in Barabási and Albert's model.
func Random(n, links int, preferential bool, random *rand.Rand) *Graph {
	g := numbered(n)
	linked := make(map[[2]int]bool, links)
	pick := func(below int) int {
		if preferential && len(g.Links) > 0 {
			return g.Links[random.IntN(len(g.Links))][random.IntN(2)]
		}
		return random.IntN(below)
	}
	try := func(a, b int) {
		if pair := [2]int{min(a, b), max(a, b)}; a != b && !linked[pair] {
			linked[pair] = true
			g.join(pair[0], pair[1])
		}
	}
	for i := 1; i < n; i++ {
		try(pick(i), i)
	}
	for len(g.Links) < links {
		try(pick(n), random.IntN(n))
	}
	slices.SortFunc(g.Links, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return g
}

// Abilene is Internet2's backbone of 2004.
func Abilene() *Graph {
	return &Graph{
		Names: []string{"seattle", "sunnyvale", "los-angeles", "denver", "houston", "kansas-city", "indianapolis", "atlanta", "chicago", "washington", "new-york"},
		Links: [][2]int{{0, 1}, {0, 3}, {1, 2}, {1, 3}, {2, 4}, {3, 5}, {4, 5}, {4, 7}, {5, 6}, {6, 7}, {6, 8}, {7, 9}, {8, 10}, {9, 10}},
		Positions: Project([]Place{
			{47.6, -122.3}, {37.4, -122.0}, {34.1, -118.2}, {39.7, -105.0}, {29.8, -95.4}, {39.1, -94.6},
			{39.8, -86.2}, {33.7, -84.4}, {41.9, -87.6}, {38.9, -77.0}, {40.7, -74.0},
		}),
	}
}
