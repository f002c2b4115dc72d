package figure

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Event is a moment to mark on the horizontal axis.
type Event struct {
	At    float64
	Label string
}

// eventLines plots events in order of time. It labels those that have room, above the plot.
type eventLines []Event

// Plot implements plot.Plotter.
func (events eventLines) Plot(c draw.Canvas, p *plot.Plot) {
	const longestLabel, gap = 110, 4
	x, _ := p.Transforms(&c)
	style := draw.LineStyle{Color: grey, Width: 0.5, Dashes: []vg.Length{1, 1.5}}
	free := margin
	for _, e := range events {
		if e.At < p.X.Min || e.At > p.X.Max {
			continue
		}
		at, label := x(e.At), fit(e.Label, smallSize, longestLabel)
		withTip(c, e.Label, func() { c.StrokeLine2(style, at, c.Min.Y, at, c.Max.Y+2) })
		width := textWidth(smallSize, label)
		start := min(max(at-width/2, margin), c.Max.X-width)
		if start >= free {
			write(c, vg.Point{X: start, Y: c.Max.Y + gap}, grey, label)
			free = start + width + gap
		}
	}
}
