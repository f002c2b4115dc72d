// Package graph generates plain graphs and measures them.
package graph

import "slices"

// Graph is an undirected graph. Links may be parallel.
type Graph struct {
	Names []string
	Links [][2]int
	// Positions is by node, or nil.
	Positions []Position
}

func (g *Graph) add(name string) int {
	g.Names = append(g.Names, name)
	return len(g.Names) - 1
}

func (g *Graph) join(a, b int) { g.Links = append(g.Links, [2]int{a, b}) }

// Neighbours returns each node's distinct neighbours.
func (g *Graph) Neighbours() [][]int {
	next := make([][]int, len(g.Names))
	for _, l := range g.Links {
		next[l[0]], next[l[1]] = append(next[l[0]], l[1]), append(next[l[1]], l[0])
	}
	for i := range next {
		slices.Sort(next[i])
		next[i] = slices.Compact(next[i])
	}
	return next
}

// Search returns the hops from a node to every other, or -1, and the nodes reached, nearest first.
func Search(neighbours [][]int, from int) (hops, order []int) {
	hops = slices.Repeat([]int{-1}, len(neighbours))
	return hops, Spread(neighbours, from, hops)
}

// Spread is Search over the nodes whose hops are still -1, which it fills in.
func Spread(neighbours [][]int, from int, hops []int) []int {
	hops[from] = 0
	order := []int{from}
	for i := 0; i < len(order); i++ {
		for _, next := range neighbours[order[i]] {
			if hops[next] < 0 {
				hops[next], order = hops[order[i]]+1, append(order, next)
			}
		}
	}
	return order
}

// Components returns the nodes of each island, the largest first.
func (g *Graph) Components() [][]int {
	var islands [][]int
	neighbours, hops := g.Neighbours(), slices.Repeat([]int{-1}, len(g.Names))
	for n := range hops {
		if hops[n] < 0 {
			islands = append(islands, Spread(neighbours, n, hops))
		}
	}
	slices.SortStableFunc(islands, func(a, b []int) int { return len(b) - len(a) })
	return islands
}
