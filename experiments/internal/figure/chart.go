package figure

import (
	"image/color"
	"slices"
)

// Style is how a series is drawn.
type Style int

// The styles.
const (
	Marks Style = iota
	Line
	MarkedLine
	DashedLine
	Cloud  // small marks, for many
	Hollow // outlined marks, for a model beside its measurement
)

// Datum is a point, with half the width of its confidence interval or zero.
// The interval lies along the vertical axis, unless that has categories.
type Datum struct {
	X, Y, Margin float64
	Doubtful     bool   // its mark is hollow
	Label        string // stands beside the mark
}

// Series is some data of one kind.
type Series struct {
	Label string
	Style Style
	Look  int // picks the colour and the marker
	Data  []Datum
}

// Event is a moment to mark on the horizontal axis.
type Event struct {
	At    float64
	Label string
}

// Chart is a plot on two axes.
type Chart struct {
	Name, Title, Caption string
	X, Y                 Axis
	Series               []Series
	Events               []Event
	// Diagonal labels the line on which both values are equal, if there is to be one.
	Diagonal string
	// Footnotes are part of the picture, and so go wherever that does.
	Footnotes []string
}

const (
	chartWidth  = 400
	plotHeight  = 200
	rowHeight   = 14
	legendEntry = 24 // the room for a sample
)

// Draw leaves out data that the axes cannot show. It returns nil if that is all.
func (c Chart) Draw() *Drawing {
	c.Series = c.visible(c.Series)
	if len(c.Series) == 0 {
		return nil
	}
	d := &Drawing{Name: c.Name, Title: c.Title, Caption: c.Caption, width: chartWidth}
	series := c.Series // without the diagonal
	d.records = func() [][]string { return c.records([]Panel{{Series: series}}) }
	x, y := c.scales(len(c.Series))
	d.axes(x, y)
	if c.Diagonal != "" {
		c.Series = append(c.Series, Series{Label: c.Diagonal, Style: DashedLine, Look: len(palette) - 1, Data: []Datum{{X: x.least, Y: x.least}, {X: x.most, Y: x.most}}})
	}
	d.events(c.Events, x, y)
	d.plotAll(c.Series, x, y)
	d.legend(c.Series, y.from+3*rowHeight)
	d.footnotes(c.Footnotes)
	return d
}

func (c Chart) visible(series []Series) (all []Series) {
	for _, s := range series {
		s.Data = slices.DeleteFunc(slices.Clone(s.Data), func(p Datum) bool { return !c.X.Shows(p.X) || !c.Y.Shows(p.Y) })
		if len(s.Data) > 0 {
			all = append(all, s)
		}
	}
	return all
}

func (d *Drawing) plotAll(series []Series, x, y *scale) {
	for i, s := range series {
		// Within a category, the series stand a little apart.
		shift := 0.0
		if y.Categories != nil {
			shift = 0.6 * ((float64(i)+0.5)/float64(len(series)) - 0.5)
		}
		d.plot(s, x, y, shift)
	}
}

func (d *Drawing) footnotes(notes []string) {
	for _, note := range notes {
		d.write(Point{rowHeight, d.height}, left, grey, shorten(note, d.width-2*rowHeight))
		d.height += rowHeight
	}
}

// scales leaves room for so many series in each category.
func (c Chart) scales(series int) (x, y *scale) {
	var xs, ys []float64
	for _, s := range c.Series {
		for _, p := range s.Data {
			if xs, ys = append(xs, p.X), append(ys, p.Y); c.Y.Categories != nil {
				xs = append(xs, p.X+p.Margin)
			} else {
				ys = append(ys, p.Y+p.Margin)
			}
		}
	}
	if c.Diagonal != "" {
		xs = append(xs, ys...)
		ys = slices.Clone(xs)
	}
	x, y = c.X.fit(xs), c.Y.fit(ys)
	widest := 0.0
	for i := range y.ticks {
		y.ticks[i].label = shorten(y.ticks[i].label, chartWidth/2)
		widest = max(widest, textWidth(y.ticks[i].label))
	}
	x.from, x.to, y.to, y.from = widest+2*rowHeight, chartWidth-20, rowHeight, rowHeight+plotHeight
	if y.Categories != nil {
		y.from = y.to + float64(len(y.Categories))*(rowHeight+2*float64(series))
	}
	return x, y
}

func (d *Drawing) axes(x, y *scale) {
	for _, t := range x.ticks {
		d.line(faint, 0.5, false, Point{x.place(t.value), y.from}, Point{x.place(t.value), y.to})
		d.write(Point{x.place(t.value), y.from + 10}, centre, ink, t.label)
	}
	for _, t := range y.ticks {
		d.line(faint, 0.5, false, Point{x.from, y.place(t.value)}, Point{x.to, y.place(t.value)})
		d.write(Point{x.from - 7, y.place(t.value)}, right, ink, t.label)
	}
	d.line(ink, 0.7, false, Point{x.from, y.to}, Point{x.from, y.from}, Point{x.to, y.from})
	d.write(Point{(x.from + x.to) / 2, y.from + 24}, centre, ink, shorten(x.Label, x.to-x.from+30))
	if y.Label != "" {
		d.shapes = append(d.shapes, shape{points: []Point{{rowHeight, (y.from + y.to) / 2}}, colour: ink, text: printable(shorten(y.Label, y.from)), align: centre, upright: true})
	}
}

// events labels those that have room.
func (d *Drawing) events(events []Event, x, y *scale) {
	free := 0.0
	for _, e := range events {
		if e.At > x.most {
			break
		}
		at, label := x.place(e.At), shorten(e.Label, 140)
		d.line(grey, 0.7, true, Point{at, y.from}, Point{at, y.to - 2})
		d.shapes[len(d.shapes)-1].tip = e.Label
		if start := min(max(at-textWidth(label)/2, 0), chartWidth-textWidth(label)); start >= free {
			d.write(Point{start, y.to - 8}, left, grey, label)
			free = start + textWidth(label) + 6
		}
	}
}

func (s Series) colour() color.NRGBA { return palette[s.Look%len(palette)] }

// Looks is how many series can differ. Once the colours are used up, they come again with other markers.
const Looks = 49

func (s Series) marker() marker { return markers[(s.Look+s.Look/len(palette))%len(markers)] }

func (d *Drawing) plot(s Series, x, y *scale, shift float64) {
	var points []Point
	for _, p := range s.Data {
		at := Point{x.place(p.X), y.place(p.Y + shift)}
		if points = append(points, at); p.Margin > 0 && y.Categories != nil {
			d.line(s.colour(), 0.9, false, Point{x.place(p.X - p.Margin), at.Y}, Point{x.place(p.X + p.Margin), at.Y})
		} else if p.Margin > 0 {
			d.line(s.colour(), 0.9, false, Point{at.X, y.place(p.Y - p.Margin)}, Point{at.X, y.place(p.Y + p.Margin)})
		}
	}
	d.trace(s, points, points)
	for i, p := range s.Data {
		if p.Doubtful {
			ring := s.marker().outline(points[i], 3)
			d.fill(white, ring)
			d.line(s.colour(), 0.9, false, append(ring, ring[0])...)
		}
		start := min(points[i].X+5, d.width-textWidth(p.Label))
		d.write(Point{start, points[i].Y - 7}, left, s.colour(), p.Label)
	}
}

func (d *Drawing) trace(s Series, line, marks []Point) {
	joined := s.Style == Line || s.Style == MarkedLine || s.Style == DashedLine
	if joined && len(line) > 1 {
		if d.line(s.colour(), 1.2, s.Style == DashedLine, line...); s.Style != MarkedLine {
			return
		}
	}
	m := s.marker()
	for _, at := range marks {
		switch s.Style {
		case Cloud:
			d.fill(s.colour(), markers[1].outline(at, 1))
		case Hollow, DashedLine:
			ring := m.outline(at, 4)
			d.line(s.colour(), 0.9, false, append(ring, ring[0])...)
		default:
			d.fill(s.colour(), m.outline(at, 2.6))
		}
	}
}

// legend ends the drawing with as many rows as the series need.
func (d *Drawing) legend(all []Series, top float64) {
	at := Point{rowHeight, top}
	for _, s := range all {
		label := shorten(s.Label, d.width-2*rowHeight-legendEntry)
		if at.X+legendEntry+textWidth(label) > d.width-rowHeight {
			at = Point{rowHeight, at.Y + rowHeight}
		}
		if len(s.Data) == 1 && s.Style == Line {
			s.Style = Marks
		} else if len(s.Data) == 1 && s.Style == DashedLine {
			s.Style = Hollow
		}
		d.trace(s, []Point{at, {at.X + 20, at.Y}}, []Point{{at.X + 10, at.Y}})
		d.write(Point{at.X + legendEntry, at.Y}, left, ink, label)
		at.X += legendEntry + textWidth(label) + rowHeight
	}
	d.height = float64(int(at.Y + rowHeight))
}
