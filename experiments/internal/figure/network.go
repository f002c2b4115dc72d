package figure

import (
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/internal/text"
)

// Role is what a node does beside forwarding.
type Role int

// The roles, in the order of their markers.
const (
	Router Role = iota
	Repository
	Consumer
)

// Node is a node to draw. HitRatio is NaN without one.
type Node struct {
	Name     string
	Role     Role
	HitRatio float64
}

// Link is a link to draw. Use is that of its busier direction, or NaN.
type Link struct {
	Ends  [2]int
	Label string
	Use   float64
}

// Network is a topology with what its links and caches did, or are predicted to do.
type Network struct {
	Name, Title, Caption string
	Source               string // of its figures, such as "measured"
	Nodes                []Node
	Links                []Link
}

const (
	networkWidth = 800
	mostNamed    = 70 // nodes
	mostLabelled = 20 // links
)

// blend goes from light to dark, so it reads without colour.
func blend(from, to color.NRGBA, share float64) color.NRGBA {
	if math.IsNaN(share) {
		share = 0
	}
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + min(share, 1)*(float64(b)-float64(a))) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// Draw lays the network out.
func (n Network) Draw() *Drawing {
	const side, top = 60, 30
	places := layout(len(n.Nodes), n.Links, max(0, slices.IndexFunc(n.Nodes, func(n Node) bool { return n.Role == Repository })))
	rows := map[float64]bool{}
	for _, p := range places {
		rows[p.Y] = true
	}
	height, radius := min(50*float64(len(rows)-1), 540), min(9, max(1.5, 70/math.Sqrt(float64(len(n.Nodes)))))
	for i, p := range places {
		places[i] = Point{side + p.X*(networkWidth-2*side), top + p.Y*height}
	}
	d := &Drawing{Name: n.Name, Title: n.Title, Caption: n.Caption, width: networkWidth, height: top + height + 70}
	parallel, middles := map[[2]int]float64{}, make([]Point, len(n.Links))
	for i, l := range n.Links {
		ends := [2]int{min(l.Ends[0], l.Ends[1]), max(l.Ends[0], l.Ends[1])}
		a, b := places[ends[0]], places[ends[1]]
		bend := min(parallel[ends], 4) * 22 / max(1, math.Hypot(a.X-b.X, a.Y-b.Y))
		middles[i] = Point{(a.X+b.X)/2 + bend*(a.Y-b.Y), (a.Y+b.Y)/2 + bend*(b.X-a.X)}
		parallel[ends]++
		d.link(l.Use, max(0.5, radius/9), a, middles[i], b)
		d.shapes[len(d.shapes)-1].tip = n.Nodes[ends[0]].Name + " – " + n.Nodes[ends[1]].Name + ": " + withShare(l.Label, l.Use, "busy")
	}
	for i, node := range n.Nodes {
		d.node(node, places[i], radius)
	}
	for i := 0; i < len(n.Links) && len(n.Links) <= mostLabelled; i++ {
		d.tag(Point{middles[i].X, middles[i].Y - 9}, grey, withShare(n.Links[i].Label, n.Links[i].Use, "busy"))
	}
	for i := 0; i < len(n.Nodes) && len(n.Nodes) <= mostNamed; i++ {
		label := shorten(n.Nodes[i].Name, 2*side-10)
		if len(n.Links) <= mostLabelled {
			label = withShare(label, n.Nodes[i].HitRatio, "hits")
		}
		if len(rows) > 24 && (places[i].X == side) { // leaves in a column
			d.write(Point{side - radius - 4, places[i].Y}, right, ink, shorten(label, side-radius-6))
		} else {
			d.tag(Point{places[i].X, places[i].Y + radius + 9}, ink, label)
		}
	}
	d.key(n, d.height-rowHeight)
	return d
}

func withShare(label string, share float64, of string) string {
	if math.IsNaN(share) {
		return label
	}
	return label + ", " + text.Fixed(100*share, 0) + "% " + of
}

// tag writes on a white ground, within the drawing.
func (d *Drawing) tag(at Point, colour color.NRGBA, label string) {
	half := textWidth(label)/2 + 1
	at.X = min(max(at.X, half), d.width-half)
	d.fill(white, []Point{{at.X - half, at.Y - 5}, {at.X + half, at.Y - 5}, {at.X + half, at.Y + 5}, {at.X - half, at.Y + 5}})
	d.write(at, centre, colour, label)
}

func (d *Drawing) link(use, scale float64, points ...Point) {
	width := 1.0
	if use > 0 {
		width += 4 * min(use, 1)
	}
	d.line(blend(rgb(0xC4C4C4), palette[1], use), width*scale, false, points...)
}

func (d *Drawing) node(n Node, at Point, radius float64) {
	outline, colour := markers[n.Role].outline(at, radius), white
	if !math.IsNaN(n.HitRatio) {
		colour = blend(rgb(0xDDEEF8), rgb(0x004C7A), n.HitRatio)
	}
	d.fill(colour, outline)
	d.shapes[len(d.shapes)-1].tip = withShare(n.Name, n.HitRatio, "hits")
	d.line(ink, min(0.9, radius/6), false, append(outline, outline[0])...)
}

// key explains what the drawing has.
func (d *Drawing) key(n Network, y float64) {
	x := float64(rowHeight)
	entry := func(label string, sample func(Point)) {
		sample(Point{x + 8, y})
		d.write(Point{x + 20, y}, left, ink, label)
		x += 32 + textWidth(label)
	}
	for role, name := range []string{Router: "router", Repository: "repository", Consumer: "consumer"} {
		if slices.ContainsFunc(n.Nodes, func(n Node) bool { return n.Role == Role(role) }) {
			entry(name, func(at Point) { d.node(Node{Name: name, Role: Role(role), HitRatio: math.NaN()}, at, 5) })
		}
	}
	hits, use := slices.ContainsFunc(n.Nodes, func(n Node) bool { return n.HitRatio >= 0 }), slices.ContainsFunc(n.Links, func(l Link) bool { return l.Use >= 0 })
	for _, share := range []float64{0, 0.5, 1} {
		if label := strings.TrimPrefix(withShare("", share, "hits"), ", "); hits {
			entry(label, func(at Point) { d.node(Node{Name: label, HitRatio: share}, at, 5) })
		}
	}
	for _, share := range []float64{0, 0.5, 1} {
		if use {
			entry(strings.TrimPrefix(withShare("", share, "busy"), ", "), func(at Point) { d.link(share, 1, Point{at.X - 8, y}, Point{at.X + 8, y}) })
		}
	}
	if hits || use {
		d.write(Point{x, y}, left, grey, "("+n.Source+")")
	}
}
