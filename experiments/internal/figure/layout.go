package figure

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccnemu/ccnemu/internal/graph"
)

// layout places a graph's nodes within the unit square. A small tree gets columns
// that end at the first root, a large one rings, and any other graph distances like its hops.
func layout(n int, links []Link, root int) []Point {
	const mostRows, mostRelaxed = 32, 1500
	g := graph.Graph{Names: make([]string, n)}
	for _, l := range links {
		g.Links = append(g.Links, l.Ends)
	}
	neighbours := g.Neighbours()
	places, rows, isForest := layers(neighbours, root)
	if !isForest || rows > mostRows {
		for i, p := range places {
			sin, cos := math.Sincos(2 * math.Pi * p.Y / rows)
			places[i] = Point{-p.X * cos, -p.X * sin}
		}
	}
	if !isForest && n <= mostRelaxed {
		relax(places, neighbours)
	}
	for _, side := range []func(*Point) *float64{func(p *Point) *float64 { return &p.X }, func(p *Point) *float64 { return &p.Y }} {
		least, most := math.Inf(1), math.Inf(-1)
		for i := range places {
			least, most = min(least, *side(&places[i])), max(most, *side(&places[i]))
		}
		for i := range places {
			if v := side(&places[i]); most-least > 1e-6 {
				*v = (*v - least) / (most - least)
			} else {
				*v = 0.5
			}
		}
	}
	return places
}

// layers gives each leaf of a spanning forest a row, and each other node the middle of its children's.
func layers(neighbours [][]int, root int) (places []Point, rows float64, isForest bool) {
	n := len(neighbours)
	hops, children, treeEnds, ends := slices.Repeat([]int{-1}, n), make([][]int, n), 0, 0
	places = make([]Point, n)
	var place func(id int)
	place = func(id int) {
		places[id] = Point{-float64(hops[id]), rows}
		for _, child := range children[id] {
			place(child)
		}
		if c := children[id]; len(c) > 0 {
			places[id].Y = (places[c[0]].Y + places[c[len(c)-1]].Y) / 2
		} else {
			rows++
		}
	}
	for i := range n {
		id := (root + i) % n
		if ends += len(neighbours[id]); hops[id] >= 0 {
			continue
		}
		for _, child := range graph.Spread(neighbours, id, hops)[1:] {
			parent := neighbours[child][slices.IndexFunc(neighbours[child], func(other int) bool { return hops[other] == hops[child]-1 })]
			children[parent], treeEnds = append(children[parent], child), treeEnds+2
		}
		place(id)
	}
	return places, rows, ends == treeEnds
}

// relax is stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman).
func relax(places []Point, neighbours [][]int) {
	const rounds, lastStep, nearest = 20, 0.05, 0.55
	type pair struct{ a, b, hops int32 }
	var pairs []pair
	var longest int32 = 1
	for a := range places {
		hops, _ := graph.Search(neighbours, a)
		for b := range a {
			pairs, longest = append(pairs, pair{int32(a), int32(b), int32(hops[b])}), max(longest, int32(hops[b]))
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	for i := range places { // nodes on one spot could not part
		places[i] = Point{places[i].X + random.Float64()/10, places[i].Y + random.Float64()/10}
	}
	firstStep := float64(longest * longest)
	for round := range rounds {
		step := firstStep * math.Pow(lastStep/firstStep, float64(round)/(rounds-1))
		for _, p := range pairs {
			a, b, want := places[p.a], places[p.b], float64(p.hops)
			if p.hops < 0 { // on different islands
				want = float64(longest)
			}
			distance := max(math.Sqrt((a.X-b.X)*(a.X-b.X)+(a.Y-b.Y)*(a.Y-b.Y)), 1e-9)
			pull := min(1, step/(want*want)) * (distance - want) / (2 * distance)
			if distance < nearest { // twins would lie on one spot
				pull = min(pull, (distance-nearest)/(2*distance))
			}
			places[p.a], places[p.b] = between(a, b, pull), between(b, a, pull)
		}
	}
}
