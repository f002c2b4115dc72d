package figure

import (
	"bytes"
	"compress/zlib"
	"encoding/xml"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"
)

func textsOf(t *testing.T, d *Drawing) []string {
	t.Helper()
	var svg struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(d.Render("svg"), &svg); err != nil {
		t.Fatal(err)
	}
	return svg.Texts
}

func lineChart(label string) Chart {
	return Chart{X: Axis{Label: label}, Series: []Series{{Label: "line", Style: MarkedLine, Data: []Datum{{X: 1, Y: 1}, {X: 2, Y: 3}}}}}
}

// streamsOf returns all that a PDF file holds compressed.
func streamsOf(pdf []byte) (all []byte) {
	for part := range bytes.SplitSeq(pdf, []byte("stream\n")) {
		if reader, err := zlib.NewReader(bytes.NewReader(part)); err == nil {
			data, _ := io.ReadAll(reader)
			all = append(all, data...)
		}
	}
	return all
}

func TestPDFHasRealTextAndItsFontAtAColumnsWidth(t *testing.T) {
	d := lineChart("α → β 漢😀").Draw()
	pdf := d.Render("pdf")
	var want []byte
	for _, unit := range utf16.Encode([]rune("α → β □□")) {
		want = append(want, byte(unit>>8), byte(unit))
	}
	if !bytes.Contains(streamsOf(pdf), want) {
		t.Error("the label is not there as text")
	}
	for _, part := range []string{"/FontFile2", "/ToUnicode", "/MediaBox [0 0 240.00 "} {
		if !bytes.Contains(pdf, []byte(part)) {
			t.Errorf("no %s", part)
		}
	}
	if !bytes.Equal(pdf, d.Render("pdf")) {
		t.Error("the same figure gave other bytes")
	}
	size, err := png.DecodeConfig(bytes.NewReader(d.Render("png")))
	if err != nil || size.Width != 2000 {
		t.Errorf("the PNG is %d wide: %v", size.Width, err)
	}
}

func TestLooksDifferWithoutColour(t *testing.T) {
	for a := range Look(Looks) {
		for b := range a {
			if a.marker() == b.marker() && slices.Equal(a.dashes(), b.dashes()) {
				t.Errorf("looks %d and %d are alike in grey", a, b)
			}
		}
	}
}

func TestAChartSaysWhatItsAxesCannotShow(t *testing.T) {
	c := lineChart("x")
	c.Y.Log = true
	c.Series[0].Data = append(c.Series[0].Data, Datum{X: 3, Y: 0}, Datum{X: 4, Y: math.NaN()}, Datum{X: 5, Y: 2, Margin: 9})
	if texts := strings.Join(textsOf(t, c.Draw()), " "); !strings.Contains(texts, "on the axes: 1 point.") {
		t.Error(texts)
	}
}

func TestOddDataAndNamesCanBeDrawn(t *testing.T) {
	name := "<&\x00\n>" + strings.Repeat("long", 100)
	for _, values := range [][]float64{{0}, {5}, {-3, -3}, {1e-300, 1e-299}, {1, 1e15}, {-1, 1}} {
		for _, axis := range []Axis{{Label: name}, {Log: true}, {Ticks: values}, {Range: []float64{0.5, 7}}} {
			s := Series{Label: name, Style: Line}
			for _, v := range values {
				s.Data = append(s.Data, Datum{X: v, Y: v, Margin: 1, Label: "a"})
			}
			c := Chart{X: axis, Y: axis, Events: []Event{{At: 1, Label: name}}, Footnotes: []string{name}}
			d := c.DrawPanels([]Panel{{Heading: name, Series: []Series{s}}, {Heading: "empty"}})
			if d == nil {
				continue
			}
			textsOf(t, d)
			if svg := d.Render("svg"); bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
				t.Errorf("%v on %+v gives no numbers", values, axis)
			}
		}
	}
}
