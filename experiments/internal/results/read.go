package results

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"strings"
)

// Row is a row of a table that is being read. It is valid until the next.
type Row struct {
	columns map[string]int
	cells   []string
}

// Text returns a cell as it was before text.Escape. A column that the file lacks is empty.
func (r Row) Text(column string) string {
	if i, ok := r.columns[column]; ok {
		return strings.TrimPrefix(r.cells[i], "'")
	}
	return ""
}

// Number returns a cell's number, or a missing one.
func (r Row) Number(column string) Number { return Parse(r.Text(column)) }

// Read yields a table's rows. A table without rows may have no file.
func Read(folder fs.FS, table string) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		f, err := folder.Open(table + ".csv")
		if err != nil {
			if !errors.Is(err, fs.ErrNotExist) {
				yield(Row{}, err)
			}
			return
		}
		defer f.Close()
		reader, row := csv.NewReader(bufio.NewReaderSize(f, 64<<10)), Row{columns: map[string]int{}}
		reader.ReuseRecord = true
		for first := true; ; first = false {
			row.cells, err = reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if _, damaged := errors.AsType[*csv.ParseError](err); damaged {
				err = fmt.Errorf("%s.csv is damaged (%w); restore it, or repeat the run from scenario.yaml", table, err)
			}
			if err != nil {
				yield(row, err)
				return
			}
			if first {
				for i, name := range row.cells {
					row.columns[strings.TrimPrefix(name, "\ufeff")] = i
				}
			} else if !yield(row, nil) {
				return
			}
		}
	}
}

// ErrNotResults matches the error for a folder that holds no results that can be read.
var ErrNotResults = errors.New("is not a results folder")

// ReadSummary reads summary.json, which makes a folder a results folder.
func ReadSummary(path string) (*Summary, error) {
	// What an earlier release did not write stays missing.
	s := Summary{Totals: NoTotals()}
	data, err := os.ReadFile(filepath.Join(path, SummaryFile))
	if err == nil {
		err = json.Unmarshal(data, &s)
	}
	if err != nil {
		return nil, fmt.Errorf("%s %w (%w); name a folder that up, run or sim wrote, or one under a sweep's runs", path, ErrNotResults, err)
	}
	if s.Format < 1 || s.Format > Format {
		return nil, fmt.Errorf("%s %w of format 1 to %d, but of format %d; use a later ccnemu", path, ErrNotResults, Format, s.Format)
	}
	return &s, nil
}
