// Package figure draws charts and networks as SVG, PDF and PNG.
package figure

import (
	"image/color"
	"math"
	"strings"
	"unicode"
)

// Point is a place in typographic points, from the top left.
type Point struct{ X, Y float64 }

// Drawing is a picture in no format yet.
type Drawing struct {
	Name          string // fit for a file name
	Title         string
	Caption       string // what a reader must know that the picture does not show
	Wide          bool   // it has panels side by side
	width, height float64
	shapes        []shape
	records       func() [][]string // of a chart; most are never asked for
}

type align int

const (
	left align = iota
	centre
	right
)

// A shape is a text at its one point, a line if it has a width, or else a filled polygon.
type shape struct {
	points []Point
	colour color.NRGBA
	width  float64
	dashed bool
	tip    string // shown under the pointer

	text    string
	align   align
	upright bool // it reads from the bottom up
}

const (
	fontSize   = 10
	dashLength = 4
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	ink, grey, faint, white = rgb(0x222222), rgb(0x777777), rgb(0xE4E4E4), rgb(0xFFFFFF)
	// palette is Okabe and Ito's, for colour-blind readers, without its yellow.
	palette = []color.NRGBA{rgb(0x0072B2), rgb(0xD55E00), rgb(0x009E73), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9), rgb(0x000000)}
)

func (d *Drawing) line(colour color.NRGBA, width float64, dashed bool, points ...Point) {
	d.shapes = append(d.shapes, shape{points: points, colour: colour, width: width, dashed: dashed})
}

// write centres a text's height on a point.
func (d *Drawing) write(at Point, a align, colour color.NRGBA, text string) {
	const halfCapital = 0.35 * fontSize
	if text != "" {
		d.shapes = append(d.shapes, shape{points: []Point{{at.X, at.Y + halfCapital}}, colour: colour, text: printable(text), align: a})
	}
}

// A marker is a regular polygon. Series differ in it too, for print without colour.
type marker struct {
	corners int
	turn    float64 // of the first corner, from the top
	scale   float64 // evens out the areas
}

var markers = []marker{{12, 0, 1}, {4, 0.125, 1.25}, {3, 0, 1.45}, {4, 0, 1.3}, {3, 0.5, 1.45}, {5, 0, 1.15}, {3, 0.25, 1.45}}

func (m marker) outline(at Point, radius float64) (points []Point) {
	for i := range m.corners {
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
		points = append(points, Point{at.X + radius*m.scale*sin, at.Y - radius*m.scale*cos})
	}
	return points
}

func (d *Drawing) fill(colour color.NRGBA, points []Point) {
	d.shapes = append(d.shapes, shape{points: points, colour: colour})
}

// printable replaces what XML cannot hold.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return unicode.ReplacementChar
		}
		return c
	}, text)
}

// shorten cuts the middle out of a text that is too wide.
func shorten(text string, width float64) string {
	runes := []rune(text)
	for keep := min(len(runes), 200) - 1; textWidth(text) > width && keep > 0; keep-- {
		text = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return text
}

// Formats lists the file endings that Render knows.
func Formats() []string { return []string{"svg", "pdf", "png"} }

// Render returns the drawing in one of the Formats.
func (d *Drawing) Render(format string) []byte {
	switch format {
	case "pdf":
		return d.pdf()
	case "png":
		return d.png()
	}
	return d.svg()
}
