// Package figure draws charts and networks with gonum/plot, as SVG, PDF and PNG.
//
// A figure has the size at which it is printed: a column of a paper, or the width of its page.
package figure

import (
	"bytes"
	"image/png"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// The widths fit the two-column pages of the ACM and the IEEE.
const (
	columnWidth vg.Length = 240
	pageWidth   vg.Length = 504
	margin      vg.Length = 3
)

// Drawing is a picture in no format yet.
type Drawing struct {
	Name    string // fit for a file name
	Title   string
	Caption string // how to read it
	Wide    bool   // it takes a page's width

	width, height vg.Length
	paint         func(draw.Canvas)
	records       func() [][]string // of a chart; most are never asked for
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

func (d *Drawing) paintOn(c vg.Canvas) { d.paint(draw.NewCanvas(c, d.width, d.height)) }

func (d *Drawing) png() []byte {
	const dotsPerInch = 600 // what publishers ask of line art
	canvas := vgimg.NewWith(vgimg.UseWH(d.width, d.height), vgimg.UseDPI(dotsPerInch))
	d.paintOn(canvas)
	var b bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	_ = encoder.Encode(&b, canvas.Image()) // a buffer takes everything
	return b.Bytes()
}
