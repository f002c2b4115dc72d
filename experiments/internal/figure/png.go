package figure

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"
	"math"

	"golang.org/x/image/vector"
)

const pixelsPerPoint = 300.0 / 72

func (d *Drawing) png() []byte {
	canvas := image.NewRGBA(image.Rect(0, 0, int(d.width*pixelsPerPoint), int(d.height*pixelsPerPoint)))
	draw.Draw(canvas, canvas.Rect, image.White, image.Point{}, draw.Src)
	var r vector.Rasterizer
	for i := range d.shapes {
		polygons, box := d.shapes[i].polygons(), image.Rectangle{}
		for _, polygon := range polygons {
			for _, p := range polygon {
				x, y := int(p.X*pixelsPerPoint), int(p.Y*pixelsPerPoint)
				box = box.Union(image.Rect(x, y, x+1, y+1))
			}
		}
		if box = box.Intersect(canvas.Rect); box.Empty() {
			continue
		}
		r.Reset(box.Dx(), box.Dy())
		for _, polygon := range polygons {
			to := r.MoveTo
			for _, p := range polygon {
				to(float32(p.X*pixelsPerPoint)-float32(box.Min.X), float32(p.Y*pixelsPerPoint)-float32(box.Min.Y))
				to = r.LineTo
			}
			r.ClosePath()
		}
		r.Draw(canvas, box, image.NewUniform(d.shapes[i].colour), image.Point{})
	}
	var b bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&b, canvas) // a buffer takes everything
	return b.Bytes()
}

// polygons returns what a shape covers. A line is a rectangle for each stretch, all wound alike so that they may overlap.
func (s *shape) polygons() (all [][]Point) {
	if s.text != "" {
		return s.contours()
	} else if s.width == 0 {
		return [][]Point{s.points}
	}
	travelled := 0.0
	for i, to := range s.points[1:] {
		from := s.points[i]
		length := math.Hypot(to.X-from.X, to.Y-from.Y)
		x, y := (to.Y-from.Y)/length*s.width/2, (from.X-to.X)/length*s.width/2
		var end float64
		for start := 0.0; start < length; start = end {
			dash := math.Floor((travelled + start + 1e-6) / dashLength)
			if end = length; s.dashed {
				end = min(length, (dash+1)*dashLength-travelled)
			}
			if a, b := between(from, to, start/length), between(from, to, end/length); !s.dashed || int(dash)%2 == 0 {
				all = append(all, []Point{{a.X + x, a.Y + y}, {b.X + x, b.Y + y}, {b.X - x, b.Y - y}, {a.X - x, a.Y - y}})
			}
		}
		travelled += length
	}
	return all
}
