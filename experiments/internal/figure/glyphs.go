package figure

import (
	"sync"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

var typeface = sync.OnceValue(func() *sfnt.Font {
	f, _ := sfnt.Parse(goregular.TTF) // is built in
	return f
})

// The font is read at a large size, where its fixed-point numbers are fine enough.
const (
	readSize   = fixed.Int26_6(1000 << 6)
	glyphScale = fontSize / float64(readSize)
)

// glyph returns the font's box for a character that it lacks.
func glyph(buffer *sfnt.Buffer, c rune) (index sfnt.GlyphIndex, advance float64) {
	index, _ = typeface().GlyphIndex(buffer, c)
	width, _ := typeface().GlyphAdvance(buffer, index, readSize, font.HintingNone)
	return index, float64(width) * glyphScale
}

func textWidth(text string) (width float64) {
	var buffer sfnt.Buffer
	for _, c := range text {
		_, advance := glyph(&buffer, c)
		width += advance
	}
	return width
}

// contours returns a text's outlines as polygons.
func (s *shape) contours() (all [][]Point) {
	const curveSteps = 5
	var buffer sfnt.Buffer
	pen, origin := -textWidth(s.text)*float64(s.align)/2, s.points[0]
	place := func(p fixed.Point26_6) Point {
		x, y := pen+float64(p.X)*glyphScale, float64(p.Y)*glyphScale
		if s.upright {
			x, y = y, -x
		}
		return Point{origin.X + x, origin.Y + y}
	}
	for _, c := range s.text {
		index, advance := glyph(&buffer, c)
		segments, _ := typeface().LoadGlyph(&buffer, index, readSize, nil)
		for _, segment := range segments {
			if segment.Op == sfnt.SegmentOpMoveTo {
				all = append(all, nil)
			}
			contour, to := &all[len(all)-1], place(segment.Args[0])
			if segment.Op != sfnt.SegmentOpQuadTo { // TrueType has no other curve
				*contour = append(*contour, to)
				continue
			}
			from, end := (*contour)[len(*contour)-1], place(segment.Args[1])
			for step := 1.0; step <= curveSteps; step++ {
				t := step / curveSteps
				*contour = append(*contour, between(between(from, to, t), between(to, end, t), t))
			}
		}
		pen += advance
	}
	return all
}

func between(a, b Point, t float64) Point { return Point{a.X + t*(b.X-a.X), a.Y + t*(b.Y-a.Y)} }
