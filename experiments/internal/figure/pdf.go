package figure

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"io"
)

// pdf draws text as outlines, so the file needs no font, which publishers would want embedded.
func (d *Drawing) pdf() []byte {
	var page bytes.Buffer
	w := zlib.NewWriter(&page)
	fmt.Fprintf(w, "1 0 0 -1 0 %.0f cm 1 j\n", d.height)
	for i := range d.shapes {
		d.shapes[i].pdf(w)
	}
	_ = w.Close() // a buffer takes everything
	objects := []string{
		"<< /Type /Catalog /Pages 2 0 R >>",
		"<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
		fmt.Sprintf("<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %.0f %.0f] /Resources << >> /Contents 4 0 R >>", d.width, d.height),
		fmt.Sprintf("<< /Length %d /Filter /FlateDecode >>\nstream\n%s\nendstream", page.Len(), &page),
	}
	file, index := []byte("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"), "0000000000 65535 f \n"
	for i, object := range objects {
		index += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	return fmt.Appendf(file, "xref\n0 %d\n%strailer\n<< /Size %[1]d /Root 1 0 R >>\nstartxref\n%[3]d\n%%%%EOF\n", len(objects)+1, index, len(file))
}

func (s *shape) pdf(w io.Writer) {
	paths, paint := [][]Point{s.points}, "f"
	if s.text != "" {
		paths = s.contours()
	}
	colour := fmt.Sprintf("%.3f %.3f %.3f", float64(s.colour.R)/255, float64(s.colour.G)/255, float64(s.colour.B)/255)
	if s.width > 0 {
		paint = "S"
		dashes := ""
		if s.dashed {
			dashes = fmt.Sprint(dashLength)
		}
		fmt.Fprintf(w, "%s RG %.2f w [%s] 0 d\n", colour, s.width, dashes)
	} else {
		fmt.Fprintln(w, colour, "rg")
	}
	for _, path := range paths {
		for i, p := range path {
			fmt.Fprintf(w, "%.2f %.2f %c\n", p.X, p.Y, "ml"[min(i, 1)])
		}
	}
	if len(paths) > 0 {
		fmt.Fprintln(w, paint)
	}
}
