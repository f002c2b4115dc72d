package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// scene is a network in its final place. Its links go round the nodes, and its labels keep clear of everything.
type scene struct {
	frame  vg.Rectangle
	places []vg.Point
	radius vg.Length
	lines  [][]vg.Point // by link
	labels []label
	taken  []capsule
	// behind counts the links that found no way round the nodes.
	behind int
}

// label is a line of text about its middle, turned by an angle.
type label struct {
	words  string
	middle vg.Point
	angle  float64
	ofLink bool
}

func (l label) capsule() capsule {
	const halfHeight = 0.55 * smallSize
	half := turn(vg.Point{X: max(0, textWidth(smallSize, l.words)/2-halfHeight/2)}, l.angle)
	return capsule{l.middle.Sub(half), l.middle.Add(half), halfHeight}
}

// nodeCapsule holds the corners of every marker.
func (s *scene) nodeCapsule(id int) capsule {
	return capsule{s.places[id], s.places[id], s.radius * triangle.scale}
}

// addLinks bends each link as little as it can to pass the nodes, and parallel links apart.
func (s *scene) addLinks(links []Link, halfWidth func(Link) vg.Length) {
	for id := range s.places {
		s.taken = append(s.taken, s.nodeCapsule(id))
	}
	bends := map[[2]int][]vg.Length{}
	for _, l := range links {
		ends := [2]int{min(l.Ends[0], l.Ends[1]), max(l.Ends[0], l.Ends[1])}
		bend, passes := s.chooseBend(ends, halfWidth(l), bends[ends])
		if !passes {
			s.behind++
		}
		bends[ends] = append(bends[ends], bend)
		line := arc(s.places[ends[0]], s.places[ends[1]], bend)
		s.lines = append(s.lines, line)
		s.taken = append(s.taken, capsulesOf(line, halfWidth(l))...)
	}
}

func (s *scene) chooseBend(ends [2]int, halfWidth vg.Length, used []vg.Length) (bend vg.Length, passes bool) {
	const step, mostBentNodes, fewParallel = 1.5, 300, 3
	from, to := s.places[ends[0]], s.places[ends[1]]
	// A few parallel links leave room for their labels, and more form a bundle.
	parallelGap := vg.Length(12)
	if len(used) >= fewParallel {
		parallelGap = step
	}
	widest := max(distance(from, to)/2, parallelGap*vg.Length(len(used)))
	if len(s.places) > mostBentNodes {
		widest = 0
	}
	fallback := vg.Length(math.NaN())
	for size := vg.Length(0); size <= widest; size += step {
		for _, bend := range slices.Compact([]vg.Length{size, -size}) {
			if slices.ContainsFunc(used, func(other vg.Length) bool { return max(other-bend, bend-other) < parallelGap }) {
				continue
			}
			if s.passes(arc(from, to, bend), halfWidth, ends) {
				return bend, true
			}
			if math.IsNaN(float64(fallback)) {
				fallback = bend
			}
		}
	}
	if math.IsNaN(float64(fallback)) {
		return 0, false
	}
	return fallback, false
}

// passes reports whether a line stays in the frame, and touches no node but its ends.
func (s *scene) passes(line []vg.Point, halfWidth vg.Length, ends [2]int) bool {
	for _, piece := range capsulesOf(line, halfWidth+s.radius/4) {
		if !s.holds(piece) {
			return false
		}
		for id := range s.places {
			if id != ends[0] && id != ends[1] && piece.touches(s.nodeCapsule(id)) {
				return false
			}
		}
	}
	return true
}

func (s *scene) holds(c capsule) bool {
	r := bounds([]vg.Point{c.from, c.to})
	return r.Min.X-c.radius >= s.frame.Min.X && r.Max.X+c.radius <= s.frame.Max.X && r.Min.Y-c.radius >= s.frame.Min.Y && r.Max.Y+c.radius <= s.frame.Max.Y
}

// tryLabel adds a label if its place is free.
func (s *scene) tryLabel(l label) bool {
	c := l.capsule()
	if !s.holds(c) || slices.ContainsFunc(s.taken, c.touches) {
		return false
	}
	s.labels, s.taken = append(s.labels, l), append(s.taken, c)
	return true
}

// nameNode puts a label in the nearest free place around a node, and reports whether there was one.
func (s *scene) nameNode(id int, words string) bool {
	place := s.places[id]
	shape := label{words: words}.capsule()
	var sides []vg.Point
	// The end of a row is named on its outer side.
	if place.X < s.frame.Min.X+sideRoom+1 {
		sides = append(sides, vg.Point{X: -1})
	} else if place.X > s.frame.Max.X-sideRoom-1 {
		sides = append(sides, vg.Point{X: 1})
	}
	sides = append(sides, vg.Point{Y: -1}, vg.Point{Y: 1}, vg.Point{X: 1}, vg.Point{X: -1})
	const directions = 16
	for i := range directions {
		sides = append(sides, turn(vg.Point{X: 1}, 2*math.Pi*(float64(i)+0.5)/directions))
	}
	for _, gap := range []vg.Length{1, 4, 8} {
		for _, side := range sides {
			// The label's nearer end lies in that direction, or its middle if it is straight above or below.
			nearest := place.Add(side.Scale(s.nodeCapsule(id).radius + shape.radius + gap))
			shift := shape.to.X * min(max(8*side.X, -1), 1)
			l := label{words: words, middle: nearest.Add(vg.Point{X: shift})}
			if s.isNearest(id, l.capsule()) && s.tryLabel(l) {
				return true
			}
		}
	}
	return false
}

// isNearest reports whether a label could not be taken for that of another node.
func (s *scene) isNearest(id int, c capsule) bool {
	own := c.distanceTo(s.places[id])
	return !slices.ContainsFunc(s.places, func(p vg.Point) bool { return c.distanceTo(p) < own })
}

// nameLink puts a label along a link, and reports whether there was room.
func (s *scene) nameLink(i int, halfWidth vg.Length, words string) bool {
	line := s.lines[i]
	from, to := line[0], line[len(line)-1]
	if from.X > to.X {
		from, to = to, from
	}
	angle := math.Atan2(float64(to.Y-from.Y), float64(to.X-from.X))
	middle := between(line[(len(line)-1)/2], line[len(line)/2], 0.5)
	aside := halfWidth + label{}.capsule().radius + 1
	spare := (distance(from, to) - textWidth(smallSize, words)) / 2
	if spare < 0 {
		return false
	}
	for _, along := range []vg.Length{0, -spare / 2, spare / 2} {
		for _, side := range []vg.Length{aside, -aside} {
			if s.tryLabel(label{words, middle.Add(turn(vg.Point{X: along, Y: side}, angle)), angle, true}) {
				return true
			}
		}
	}
	return false
}
