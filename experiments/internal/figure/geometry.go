package figure

import (
	"math"

	"gonum.org/v1/plot/vg"
)

func distance(a, b vg.Point) vg.Length {
	d := a.Sub(b)
	return vg.Length(math.Sqrt(float64(d.Dot(d))))
}

func between(a, b vg.Point, share vg.Length) vg.Point { return a.Add(b.Sub(a).Scale(share)) }

// normal returns the unit vector to the left of the way from a to b.
func normal(a, b vg.Point) vg.Point {
	return vg.Point{X: a.Y - b.Y, Y: b.X - a.X}.Scale(1 / max(distance(a, b), 1e-9))
}

func bounds(points []vg.Point) vg.Rectangle {
	r := vg.Rectangle{Min: points[0], Max: points[0]}
	for _, p := range points {
		r.Min = vg.Point{X: min(r.Min.X, p.X), Y: min(r.Min.Y, p.Y)}
		r.Max = vg.Point{X: max(r.Max.X, p.X), Y: max(r.Max.Y, p.Y)}
	}
	return r
}

// A capsule is all that lies within a radius of a straight stretch. It stands for a node, a piece of a link or a label.
type capsule struct {
	from, to vg.Point
	radius   vg.Length
}

func (c capsule) distanceTo(p vg.Point) vg.Length {
	along := c.to.Sub(c.from)
	share := p.Sub(c.from).Dot(along) / max(along.Dot(along), 1e-9)
	return distance(p, between(c.from, c.to, min(max(share, 0), 1)))
}

// separates reports whether the ends of another capsule lie on different sides of this one's line.
func (c capsule) separates(o capsule) bool {
	side := vg.Point{X: c.from.Y - c.to.Y, Y: c.to.X - c.from.X}
	return o.from.Sub(c.from).Dot(side)*o.to.Sub(c.from).Dot(side) < 0
}

func (c capsule) touches(o capsule) bool {
	reach := c.radius + o.radius
	farAcross := min(c.from.X, c.to.X)-max(o.from.X, o.to.X) > reach || min(o.from.X, o.to.X)-max(c.from.X, c.to.X) > reach
	farUp := min(c.from.Y, c.to.Y)-max(o.from.Y, o.to.Y) > reach || min(o.from.Y, o.to.Y)-max(c.from.Y, c.to.Y) > reach
	if farAcross || farUp {
		return false
	}
	if c.separates(o) && o.separates(c) {
		return true
	}
	return min(c.distanceTo(o.from), c.distanceTo(o.to), o.distanceTo(c.from), o.distanceTo(c.to)) < reach
}

// arc returns the points of a parabola between two points, whose middle lies so far to the left.
func arc(from, to vg.Point, bend vg.Length) []vg.Point {
	const pieces = 16
	if bend == 0 {
		return []vg.Point{from, to}
	}
	points := make([]vg.Point, pieces+1)
	for i := range points {
		share := vg.Length(i) / pieces
		points[i] = between(from, to, share).Add(normal(from, to).Scale(4 * bend * share * (1 - share)))
	}
	return points
}

func capsulesOf(line []vg.Point, radius vg.Length) (pieces []capsule) {
	for i := 1; i < len(line); i++ {
		pieces = append(pieces, capsule{line[i-1], line[i], radius})
	}
	return pieces
}
