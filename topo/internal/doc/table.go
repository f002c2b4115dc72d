package doc

import (
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"slices"
	"strings"
)

// Table is a CSV file as spreadsheets and people write it: with commas,
// semicolons or tabs, perhaps a title above its header, and empty rows.
type Table struct {
	source string
	text   string
	comma  rune
	// Columns holds the header's names in lower case, with _ between words. It is nil if there is no header.
	Columns []string
	first   int           // the first line of data
	marks   *decimalMarks // once a cell has needed them
}

// Row is one line of a Table.
type Row struct {
	Cells []string
	Pos   Pos
}

// Cell returns a cell, or nothing if the row has no such column.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// NewTable takes for the header the first of the top rows that isHeader accepts.
func NewTable(source, text string, isHeader func(columns []string) bool) *Table {
	return newTable(source, text, Separators, isHeader)
}

// NewLooseTable is NewTable for a file whose cells may also be separated by blanks.
func NewLooseTable(source, text string, isHeader func(columns []string) bool) *Table {
	return newTable(source, text, Separators+" ", isHeader)
}

// Separators lists what may stand between cells, in the order in which they are tried.
const Separators = "\t;,|"

// SpreadsheetErrors lists what a spreadsheet writes where a formula has failed.
var SpreadsheetErrors = []string{"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}

func newTable(source, text, separators string, isHeader func(columns []string) bool) *Table {
	const topRows, topBytes = 12, 64 << 10
	for _, fault := range SpreadsheetErrors {
		text = strings.ReplaceAll(text, "\n"+fault, "\n "+fault) // a spreadsheet's error is no comment
	}
	headless := &Table{source: source, text: text, comma: ','}
	split := false
	for _, comma := range separators {
		t := &Table{source: source, text: text[:min(len(text), topBytes)], comma: comma}
		seen := 0
		for row, err := range t.Rows() {
			seen++
			if err != nil || seen > topRows {
				break
			}
			for _, cell := range row.Cells {
				t.Columns = append(t.Columns, Heading(cell))
			}
			if isHeader(t.Columns) {
				t.text, t.first = text, row.Pos.Line+1
				return t
			}
			// A comma may be a decimal one, so it is the separator only if nothing else is.
			t.Columns = nil
			if !split && row.Cell(1) != "" {
				headless.comma, split = comma, true
			}
		}
	}
	return headless
}

// Column returns the position of the first column that has one of the names, or -1.
func (t *Table) Column(names ...string) int {
	for _, name := range names {
		if i := slices.Index(t.Columns, name); i >= 0 {
			return i
		}
	}
	return -1
}

// Quantity returns a cell that holds a number with a point for its decimals, and without separators of thousands.
func (t *Table) Quantity(cell string) (string, error) {
	if !strings.Contains(cell, ",") && (t.comma == ',' || !PointMayGroup(cell)) {
		return cell, nil
	}
	if t.marks == nil {
		t.marks = new(findMarks(t.text, t.comma))
	}
	return t.marks.plain(cell)
}

// Rows yields the rows below the header that are neither empty nor comments. A row is valid until the next.
func (t *Table) Rows() iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		reader := csv.NewReader(strings.NewReader(t.text))
		reader.Comma, reader.Comment, reader.FieldsPerRecord, reader.LazyQuotes, reader.ReuseRecord = t.comma, '#', -1, true, true
		reader.TrimLeadingSpace = t.comma != '\t'
		for {
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			} else if err != nil {
				yield(Row{}, Errorf(Pos{Source: t.source}, "this is not a CSV file (%v); check its quotes", err))
				return
			}
			line, _ := reader.FieldPos(0)
			for i := range cells {
				cells[i] = strings.TrimSpace(cells[i])
			}
			if line < t.first || strings.HasPrefix(cells[0], "sep=") || !slices.ContainsFunc(cells, func(c string) bool { return c != "" }) {
				continue
			}
			if !yield(Row{Cells: cells, Pos: Pos{Source: t.source, Line: line}}, nil) {
				return
			}
		}
	}
}
