package results

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"os"
	"sync"
)

// Writer writes one table in whole rows, so that a killed run leaves a file that can be read. It is safe for concurrent use.
type Writer[R any] struct {
	table  Table[R]
	folder *Folder

	mu     sync.Mutex // guards the fields below
	file   *os.File
	buffer bytes.Buffer
	csv    *csv.Writer
	cells  []string
	size   int64 // of the whole rows in the file
	err    error
}

func (t Table[R]) newWriter(f *Folder, file *os.File) *Writer[R] {
	w := &Writer[R]{table: t, folder: f, file: file, cells: t.Columns()}
	w.csv = csv.NewWriter(&w.buffer)
	_ = w.csv.Write(w.cells) // a buffer does not fail
	return w
}

// Open starts a table in a folder.
func (t Table[R]) Open(f *Folder) (*Writer[R], error) {
	file, err := f.dir.Create(t.Name + ".csv")
	if err != nil {
		return nil, f.writeError(err)
	}
	return t.newWriter(f, file), nil
}

// Add writes a row. Flush and Close report any error on the way.
func (w *Writer[R]) Add(row *R) {
	const atOnce = 64 << 10
	w.mu.Lock()
	defer w.mu.Unlock()
	for i, c := range w.table.columns {
		w.cells[i] = c.cell(row)
	}
	if _ = w.csv.Write(w.cells); w.buffer.Len() >= atOnce {
		w.flush()
	}
}

func (w *Writer[R]) flush() {
	defer w.buffer.Reset()
	if w.csv.Flush(); w.err != nil || w.buffer.Len() == 0 {
		return
	}
	if _, w.err = w.file.Write(w.buffer.Bytes()); w.err != nil {
		_ = w.file.Truncate(w.size)
	}
	w.size += int64(w.buffer.Len())
}

// Flush hands the rows so far to the file system.
func (w *Writer[R]) Flush() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.flush()
	return w.folder.writeError(w.err)
}

// Close finishes the table.
func (w *Writer[R]) Close() error { return cmp.Or(w.Flush(), w.folder.writeError(w.file.Close())) }

// Write writes a whole table, in place of any earlier one.
func (t Table[R]) Write(f *Folder, rows []R) error {
	return f.replace(t.Name+".csv", func(file *os.File) error {
		w := t.newWriter(f, file)
		for i := range rows {
			w.Add(&rows[i])
		}
		w.flush()
		return w.err
	})
}

// Schema returns the columns of each table, by its name.
func Schema() map[string][]string {
	return map[string][]string{
		Downloads.Name: Downloads.Columns(), Warmup.Name: Warmup.Columns(), Classes.Name: Classes.Columns(),
		Caches.Name: Caches.Columns(), Nodes.Name: Nodes.Columns(), Links.Name: Links.Columns(),
		Books.Name: Books.Columns(), Splits.Name: Splits.Columns(), Series.Name: Series.Columns(), Commands.Name: Commands.Columns(),
	}
}
