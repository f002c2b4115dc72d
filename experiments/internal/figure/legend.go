package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// An entry of a legend has a sample, which paints itself about the middle of a small canvas.
type entry struct {
	label  string
	sample func(draw.Canvas)
}

// footer is the legend and the footnotes under a figure. The library's legend would lie on the data, in one column.
type footer struct {
	entries []entry
	starts  []vg.Point // of each entry, from the top left
	notes   []string   // a line each
	rows    int        // of the legend
}

const (
	sampleWidth vg.Length = 18
	sampleGap   vg.Length = 3
	entryGap    vg.Length = 8
)

func newFooter(entries []entry, notes []string, width vg.Length) footer {
	width -= 2 * margin
	var f footer
	x := width // so that the first entry begins a row
	for _, e := range entries {
		e.label = fit(e.label, smallSize, width-sampleWidth-sampleGap)
		length := sampleWidth + sampleGap + textWidth(smallSize, e.label)
		if x+length > width {
			x = 0
			f.rows++
		}
		f.entries = append(f.entries, e)
		f.starts = append(f.starts, vg.Point{X: margin + x, Y: -vg.Length(f.rows) * lineSpace})
		x += length + entryGap
	}
	for _, note := range notes {
		f.notes = append(f.notes, wrap(note, smallSize, width)...)
	}
	return f
}

func (f footer) height() vg.Length { return vg.Length(f.rows+len(f.notes))*lineSpace + margin }

// paint draws at the bottom of a canvas.
func (f footer) paint(c draw.Canvas) {
	topLeft := vg.Point{X: c.Min.X, Y: c.Min.Y + f.height()}
	baseline := vg.Point{Y: lineSpace/2 - belowMiddle}
	for i, e := range f.entries {
		corner := topLeft.Add(f.starts[i])
		e.sample(draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: sampleWidth, Y: lineSpace})}})
		write(c, corner.Add(baseline).Add(vg.Point{X: sampleWidth + sampleGap}), ink, e.label)
	}
	for i, line := range f.notes {
		corner := topLeft.Add(vg.Point{X: margin, Y: -vg.Length(f.rows+i+1) * lineSpace})
		write(c, corner.Add(baseline), grey, line)
	}
}
