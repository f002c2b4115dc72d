package figure

import (
	"bytes"
	"fmt"
	"html"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// svgSheet writes SVG that can stand in a page.
type svgSheet struct{ bytes.Buffer }

func (d *Drawing) svg() []byte {
	var s svgSheet
	fmt.Fprintf(&s, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0fpt" height="%.0fpt" viewBox="0 0 %.0[1]f %.0[2]f" role="img" aria-label="%s"`,
		d.width, d.height, html.EscapeString(printable(d.Title)))
	s.WriteString(` font-family="Liberation Sans,Helvetica,Arial,sans-serif" stroke-linejoin="round">` + "\n")
	s.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	d.paintOn(&pen{sheet: &s, height: d.height})
	s.WriteString("</svg>\n")
	return s.Bytes()
}

// withTip shows a text while the pointer is on what paint draws, if the canvas is SVG.
func withTip(c draw.Canvas, tip string, paint func()) {
	canvas := c.Canvas
	for inner, isPart := canvas.(draw.Canvas); isPart; inner, isPart = canvas.(draw.Canvas) {
		canvas = inner.Canvas
	}
	var s *svgSheet
	if p, ok := canvas.(*pen); ok {
		s, _ = p.sheet.(*svgSheet)
	}
	if s == nil {
		paint()
		return
	}
	fmt.Fprintf(s, "<g><title>%s</title>", html.EscapeString(printable(tip)))
	paint()
	s.WriteString("</g>\n")
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func (s *svgSheet) openPath(points []vg.Point) {
	s.WriteString(`<path d="M`)
	for _, p := range points {
		fmt.Fprintf(s, " %.1f %.1f", p.X, p.Y)
	}
	s.WriteString(`"`)
}

func (s *svgSheet) stroke(points []vg.Point, style penState) {
	s.openPath(points)
	fmt.Fprintf(s, ` fill="none" stroke="%s" stroke-width="%.2g"`, hex(style.colour), style.width)
	if len(style.dashes) > 0 {
		s.WriteString(` stroke-dasharray="`)
		for _, length := range style.dashes {
			fmt.Fprintf(s, " %.2g", length)
		}
		s.WriteString(`"`)
	}
	s.WriteString("/>\n")
}

func (s *svgSheet) fill(points []vg.Point, colour color.NRGBA) {
	s.openPath(points)
	fmt.Fprintf(s, " fill=%q/>\n", hex(colour))
}

func (s *svgSheet) text(start vg.Point, degrees float64, size vg.Length, colour color.NRGBA, words string) {
	fmt.Fprintf(s, `<text x="%.1f" y="%.1f" font-size="%g" fill="%s"`, start.X, start.Y, size, hex(colour))
	if degrees != 0 {
		fmt.Fprintf(s, ` transform="rotate(%.1f %.1f %.1f)"`, -degrees, start.X, start.Y)
	}
	fmt.Fprintf(s, ">%s</text>\n", html.EscapeString(words))
}
