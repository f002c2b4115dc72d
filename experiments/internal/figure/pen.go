package figure

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A sheet is a file format that takes shapes in their final places, measured from the top left.
type sheet interface {
	stroke(points []vg.Point, style penState)
	fill(points []vg.Point, colour color.NRGBA)
	// text turns its line anticlockwise by so many degrees.
	text(start vg.Point, degrees float64, size vg.Length, colour color.NRGBA, words string)
}

// pen is a vg.Canvas that draws on a sheet. It stands in for the library's own PDF canvas, which garbles
// all but Western European letters, and for its SVG canvas, which names no fallback font and has no tooltips.
// It knows straight lines and turned text, which is all that our figures have.
type pen struct {
	sheet  sheet
	height vg.Length
	penState
	saved []penState
}

type penState struct {
	colour color.NRGBA
	width  vg.Length
	dashes []vg.Length
	origin vg.Point
	angle  float64
}

func (p *pen) SetLineWidth(width vg.Length)                { p.width = width }
func (p *pen) SetLineDash(dashes []vg.Length, _ vg.Length) { p.dashes = dashes }
func (p *pen) Rotate(angle float64)                        { p.angle += angle }
func (p *pen) Translate(by vg.Point)                       { p.origin = p.origin.Add(turn(by, p.angle)) }
func (p *pen) Push()                                       { p.saved = append(p.saved, p.penState) }
func (p *pen) Scale(_, _ float64)                          { panic("a figure is drawn at its final size") }
func (p *pen) DrawImage(vg.Rectangle, image.Image)         { panic("a figure has no images") }

func (p *pen) SetColor(c color.Color) { p.colour, _ = color.NRGBAModel.Convert(c).(color.NRGBA) }

func (p *pen) Pop() {
	last := len(p.saved) - 1
	p.penState, p.saved = p.saved[last], p.saved[:last]
}

func turn(v vg.Point, angle float64) vg.Point {
	sin, cos := math.Sincos(angle)
	return vg.Point{X: v.X*vg.Length(cos) - v.Y*vg.Length(sin), Y: v.X*vg.Length(sin) + v.Y*vg.Length(cos)}
}

func (p *pen) place(v vg.Point) vg.Point {
	v = p.origin.Add(turn(v, p.angle))
	return vg.Point{X: v.X, Y: p.height - v.Y}
}

// points takes a path to be one line, as the library's plotters make them.
func (p *pen) points(path vg.Path) (points []vg.Point) {
	for _, step := range path {
		if step.Type == vg.CloseComp {
			points = append(points, points[0])
		} else {
			points = append(points, p.place(step.Pos))
		}
	}
	return points
}

func (p *pen) Stroke(path vg.Path) {
	if p.width > 0 && len(path) > 1 {
		p.sheet.stroke(p.points(path), p.penState)
	}
}

func (p *pen) Fill(path vg.Path) { p.sheet.fill(p.points(path), p.colour) }

func (p *pen) FillString(face font.Face, start vg.Point, words string) {
	if words != "" {
		p.sheet.text(p.place(start), p.angle*180/math.Pi, face.Font.Size, p.colour, words)
	}
}
