package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Look picks a colour, a marker and a pattern of dashes. The last two tell series apart in grey.
type Look int

const (
	// Colours is how many looks pass before a colour comes again, with another marker.
	Colours Look = 7
	// Looks is how many series can differ.
	Looks = int(Colours * Colours)
	black = Colours - 1
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

var (
	ink, grey, faint, white = rgb(0x000000), rgb(0x555555), rgb(0xE4E4E4), rgb(0xFFFFFF)
	// palette is Okabe and Ito's, for colour-blind readers, without its yellow.
	palette = [Colours]color.NRGBA{rgb(0x0072B2), rgb(0xD55E00), rgb(0x009E73), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9), ink}
	markers = [Colours]marker{circle, square, triangle, {4, 0, 1.3}, {3, 0.5, 1.45}, {5, 0, 1.15}, {3, 0.25, 1.45}}
	dashes  = [Colours][]vg.Length{nil, {5, 1.5}, {1, 1.3}, {5, 1.3, 1, 1.3}, {2.5, 2.5}, {9, 2}, {4, 1.2, 1, 1.2, 1, 1.2}}

	circle, square, triangle = marker{16, 0, 1}, marker{4, 0.125, 1.25}, marker{3, 0, 1.45}
)

func (l Look) colour() color.NRGBA { return palette[l%Colours] }

func (l Look) marker() marker { return markers[(l+l/Colours)%Colours] }

func (l Look) dashes() []vg.Length { return dashes[(l+2*(l/Colours))%Colours] }

// A marker is a regular polygon. The library has only three shapes.
type marker struct {
	corners int
	turn    float64   // of the first corner, from the top
	scale   vg.Length // evens out the areas
}

func (m marker) outline(centre vg.Point, radius vg.Length) (corners []vg.Point) {
	for i := range m.corners {
		sin, cos := math.Sincos(2 * math.Pi * (m.turn + float64(i)/float64(m.corners)))
		corners = append(corners, centre.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(radius*m.scale)))
	}
	return corners
}

// DrawGlyph implements draw.GlyphDrawer.
func (m marker) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	c.FillPolygon(style.Color, m.outline(centre, style.Radius))
}

// outlined is a marker drawn as a line around an inside, which is transparent if nil.
type outlined struct {
	marker
	inside color.Color
}

// DrawGlyph implements draw.GlyphDrawer.
func (o outlined) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	corners := o.outline(centre, style.Radius)
	if o.inside != nil {
		c.FillPolygon(o.inside, corners)
	}
	c.StrokeLines(draw.LineStyle{Color: style.Color, Width: min(0.7, style.Radius/3)}, append(corners, corners[0]))
}
