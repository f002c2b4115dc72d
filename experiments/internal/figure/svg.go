package figure

import (
	"bytes"
	"fmt"
	"html"
)

func (d *Drawing) svg() []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0fpt" height="%.0fpt" viewBox="0 0 %.0[1]f %.0[2]f" role="img" aria-label="%s"`,
		d.width, d.height, html.EscapeString(printable(d.Title)))
	fmt.Fprintf(&b, ` font-family="Helvetica,Arial,sans-serif" font-size="%d" stroke-linejoin="round">`+"\n"+`<rect width="100%%" height="100%%" fill="#fff"/>`+"\n", fontSize)
	for i := range d.shapes {
		d.shapes[i].svg(&b)
	}
	b.WriteString("</svg>\n")
	return b.Bytes()
}

func (s *shape) svg(b *bytes.Buffer) {
	colour, at := fmt.Sprintf("#%02x%02x%02x", s.colour.R, s.colour.G, s.colour.B), s.points[0]
	if s.text != "" {
		fmt.Fprintf(b, `<text x="%.1f" y="%.1f" fill="%s" text-anchor="%s"`, at.X, at.Y, colour, [...]string{left: "start", centre: "middle", right: "end"}[s.align])
		if s.upright {
			fmt.Fprintf(b, ` transform="rotate(-90 %.1f %.1f)"`, at.X, at.Y)
		}
		fmt.Fprintf(b, ">%s</text>\n", html.EscapeString(s.text))
		return
	}
	b.WriteString(`<path d="M`)
	for _, p := range s.points {
		fmt.Fprintf(b, " %.1f %.1f", p.X, p.Y)
	}
	if s.width > 0 {
		fmt.Fprintf(b, `" fill="none" stroke="%s" stroke-width="%.2g"`, colour, s.width)
	} else {
		fmt.Fprintf(b, `z" fill="%s"`, colour)
	}
	if s.dashed {
		fmt.Fprintf(b, ` stroke-dasharray="%d"`, dashLength)
	}
	if s.tip == "" {
		b.WriteString("/>\n")
	} else {
		fmt.Fprintf(b, "><title>%s</title></path>\n", html.EscapeString(printable(s.tip)))
	}
}
