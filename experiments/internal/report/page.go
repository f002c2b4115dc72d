// Package report turns results folders into figures, and into a page that works offline.
package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html"
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/figure"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
)

//go:embed page.css
var style string

// Page is an HTML page that is being written. Every text that it is given stays text.
type Page struct {
	title    string
	body     bytes.Buffer
	drawings []*figure.Drawing
	tables   [][][]string
}

// NewPage starts a page.
func NewPage(title string) *Page {
	p := &Page{title: title}
	p.element("h1", "", title)
	return p
}

func (p *Page) element(tag string, tone Tone, text string) {
	fmt.Fprintf(&p.body, "<%s class=%q>%s</%[1]s>\n", tag, tone, html.EscapeString(text))
}

// Tone is how a paragraph stands out.
type Tone string

// The tones.
const (
	Plain   Tone = ""
	Lead    Tone = "lead"
	Aside   Tone = "aside"
	Good    Tone = "good"
	Warning Tone = "warning"
)

// Say adds a paragraph, unless it is empty.
func (p *Page) Say(tone Tone, text string) {
	if text != "" {
		p.element("p", tone, text)
	}
}

// Table adds a table whose first row is its header. It leaves out a column without values.
func (p *Page) Table(rows [][]string) {
	p.body.WriteString(`<div class="table"><table>`)
	var shown []int
	for c := range rows[0] {
		if slices.ContainsFunc(rows[1:], func(row []string) bool { return row[c] != "" && row[c] != "-" }) {
			shown = append(shown, c)
		}
	}
	table := make([][]string, len(rows))
	for i, row := range rows {
		p.body.WriteString("<tr>")
		for _, c := range shown {
			p.element([]string{"th", "td"}[min(i, 1)], Plain, row[c])
			table[i] = append(table[i], row[c])
		}
		p.body.WriteString("</tr>")
	}
	if len(shown) > 0 {
		p.tables = append(p.tables, table)
	}
	p.body.WriteString("</table></div>\n")
}

// Heading starts a part of the page.
func (p *Page) Heading(text string) { p.element("h2", Plain, text) }

// Section adds the drawings that are not nil, under a heading if there are any.
func (p *Page) Section(heading string, drawings ...*figure.Drawing) {
	drawings = slices.DeleteFunc(drawings, func(d *figure.Drawing) bool { return d == nil })
	if len(drawings) == 0 {
		return
	}
	p.Heading(heading)
	p.body.WriteString(`<div class="figures">`)
	for _, d := range drawings {
		class := d.Name
		if d.Wide {
			class += " wide"
		}
		fmt.Fprintf(&p.body, "<figure class=%q>", class)
		if d.Title != heading {
			p.element("h3", Plain, d.Title)
		}
		p.body.Write(d.Render("svg"))
		p.element("figcaption", Aside, d.Caption)
		p.body.WriteString("</figure>\n")
	}
	p.body.WriteString("</div>\n")
	p.drawings = append(p.drawings, drawings...)
}

func (p *Page) listing(title, text string) {
	p.body.WriteString("<details>")
	p.element("summary", Plain, title)
	p.element("pre", Plain, text)
	p.body.WriteString("</details>\n")
}

// Write writes the page into a folder, and with files its figures, their data and its tables too.
func (p *Page) Write(f *results.Folder, files bool) error {
	err := f.WriteFile(results.ReportFile, fmt.Appendf(nil, `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>%s</title><style>%s</style></head><body>
%s</body></html>
`, html.EscapeString(p.title), style, &p.body))
	if err != nil || !files {
		return err
	}
	return p.writeFiles(f)
}

func (p *Page) writeFiles(f *results.Folder) error {
	var names []string
	var contents []func() []byte
	add := func(name string, content func() []byte) {
		names, contents = append(names, name), append(contents, content)
	}
	for _, d := range p.drawings {
		for _, format := range figure.Formats() {
			add(d.Name+"."+format, func() []byte { return d.Render(format) })
		}
		if data := d.CSV(); data != nil {
			add(d.Name+".csv", func() []byte { return data })
		}
	}
	for i, table := range p.tables {
		add(fmt.Sprintf("table-%d.tex", i+1), func() []byte { return latexTable(table) })
	}
	return f.WriteIn(results.Figures, names, func(i int) []byte { return contents[i]() })
}
