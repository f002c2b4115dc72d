package figure

import (
	"slices"
)

// Panel is one of several plots on the same scales.
type Panel struct {
	Heading string
	Series  []Series
}

// DrawPanels is Draw for panels in place of the chart's own series. They share one legend.
func (c Chart) DrawPanels(panels []Panel) *Drawing {
	if len(panels) == 1 && panels[0].Heading == "" {
		c.Series = panels[0].Series
		return c.Draw()
	}
	c.Series = nil
	mostSeries := 0
	for _, p := range panels {
		c.Series = append(c.Series, c.visible(p.Series)...)
		mostSeries = max(mostSeries, len(p.Series))
	}
	if len(c.Series) == 0 {
		return nil
	}
	x, y := c.scales(mostSeries)
	columns := min(len(panels), 2)
	height := y.from + 4*rowHeight
	d := &Drawing{Name: c.Name, Title: c.Title, Caption: c.Caption, Wide: columns > 1, width: float64(columns) * chartWidth}
	d.records = func() [][]string { return c.records(panels) }
	var corner Point
	for i, p := range panels {
		one := &Drawing{width: chartWidth}
		one.write(Point{(x.from + x.to) / 2, 2}, centre, ink, shorten(p.Heading, x.to-x.from))
		one.axes(x, y)
		one.plotAll(c.visible(p.Series), x, y)
		corner = Point{float64(i%columns) * chartWidth, float64(i/columns)*height + rowHeight}
		d.insert(one, corner)
	}
	slices.SortStableFunc(c.Series, func(a, b Series) int { return a.Look - b.Look })
	d.legend(slices.CompactFunc(c.Series, func(a, b Series) bool { return a.Look == b.Look }), corner.Y+y.from+3*rowHeight)
	d.footnotes(c.Footnotes)
	return d
}

// insert copies another drawing in, with its top left at a corner.
func (d *Drawing) insert(other *Drawing, corner Point) {
	for _, s := range other.shapes {
		s.points = slices.Clone(s.points)
		for i, p := range s.points {
			s.points[i] = Point{p.X + corner.X, p.Y + corner.Y}
		}
		d.shapes = append(d.shapes, s)
	}
}
