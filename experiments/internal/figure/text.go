package figure

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Type sizes at print size.
const (
	labelSize vg.Length = 8
	smallSize vg.Length = 7
	lineSpace vg.Length = 9.5
)

// typeface has the widths of Helvetica and Arial, so an SVG file fits with any of the three.
var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

func textStyle(size vg.Length, colour color.Color) text.Style {
	return text.Style{Color: colour, Font: font.From(typeface, size), Handler: plot.DefaultTextHandler}
}

func textWidth(size vg.Length, words string) vg.Length { return textStyle(size, ink).Width(words) }

// write draws a line of small text from a point on its baseline.
func write(c draw.Canvas, start vg.Point, colour color.Color, words string) {
	c.SetColor(colour)
	c.FillString(font.DefaultCache.Lookup(typeface, smallSize), start, words)
}

// belowMiddle is how far the baseline of small text lies below the middle of its letters.
const belowMiddle = 0.33 * smallSize

// fit makes a user's text one printable line, and cuts its middle out if it is too wide.
func fit(words string, size, width vg.Length) string {
	const longest = 200
	words = printable(words)
	runes := []rune(words)
	for keep := min(len(runes), longest) - 1; textWidth(size, words) > width && keep > 0; keep-- {
		words = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return words
}

// printable replaces what XML cannot hold.
func printable(words string) string {
	return strings.Map(func(c rune) rune {
		if !unicode.IsGraphic(c) {
			return unicode.ReplacementChar
		}
		return c
	}, words)
}

// wrap breaks a text into lines at its blanks.
func wrap(words string, size, width vg.Length) (lines []string) {
	for word := range strings.FieldsSeq(printable(words)) {
		last := len(lines) - 1
		if last >= 0 && textWidth(size, lines[last]+" "+word) <= width {
			lines[last] += " " + word
			continue
		}
		lines = append(lines, fit(word, size, width))
	}
	return lines
}
