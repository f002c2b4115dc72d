package results

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/internal/sudo"
	"github.com/ccnemu/ccnemu/topo"
)

// The files of a folder that are not tables.
const (
	ScenarioFile = "scenario.yaml"
	SummaryFile  = "summary.json"
	ReportFile   = "report.html"

	figuresFolder = "figures"
	// figuresList names the files there that are ours to remove.
	figuresList = figuresFolder + "/.written"
)

// Folder is a results folder that is being written.
type Folder struct {
	path string
	root *os.Root
	made []string // the folders that Create made, outermost first
}

// ErrNotEmpty is the error for a folder that holds something already.
var ErrNotEmpty = errors.New("is not empty")

// Create makes a folder, or takes an empty one. With replace, it also takes one
// that holds earlier results, and removes those.
func Create(path string, replace bool) (*Folder, error) {
	f := &Folder{path: path}
	err := f.makeAll(filepath.Clean(path))
	if err == nil {
		f.root, err = os.OpenRoot(path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot make the results folder: %w; name another with --out", err)
	}
	entries, err := fs.ReadDir(f.root.FS(), ".")
	if err == nil && len(entries) > 0 && !replace {
		err = fmt.Errorf("the results folder %s %w; name a new one with --out, or replace its results with --force", path, ErrNotEmpty)
	}
	if err != nil {
		f.root.Close()
		return nil, err
	}
	return f, nil
}

func (f *Folder) makeAll(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := f.makeAll(filepath.Dir(path)); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o777); errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	f.made = append(f.made, path)
	sudo.Give(func(uid, gid int) error { return os.Lchown(path, uid, gid) })
	return nil
}

// Path returns the folder's path as it was given.
func (f *Folder) Path() string { return f.path }

// Files gives read access to the folder.
func (f *Folder) Files() fs.FS { return f.root.FS() }

// Clear removes the files of earlier results, and no others.
func (f *Folder) Clear() error {
	names, _ := fs.Glob(f.Files(), "trace-[0-9]*.csv") // the pattern is valid
	profiles, _ := fs.Glob(f.Files(), "profile-[0-9]*.pprof")
	names = slices.Concat(names, profiles, []string{SummaryFile, ScenarioFile, ReportFile}, f.figures(), []string{figuresList})
	for table := range Schema() {
		names = append(names, table+".csv")
	}
	for _, name := range names {
		if err := f.root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

// Close lets go of the folder. If Create made it and nothing was written, it is removed.
func (f *Folder) Close() {
	f.root.Close()
	for _, path := range slices.Backward(f.made) {
		_ = os.Remove(path) // fails unless it is empty
	}
}

func (f *Folder) create(name string) (*os.File, error) {
	file, err := f.root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, f.writeError(err)
	}
	sudo.Give(file.Chown)
	return file, nil
}

// Scratch returns a file without a name on the folder's disk. A temporary folder may be memory.
func (f *Folder) Scratch() (*os.File, error) {
	const name = ".scratch"
	_ = f.root.Remove(name) // left by a crash, if it is there
	file, err := f.create(name)
	if err != nil {
		return nil, err
	}
	return file, f.root.Remove(name)
}

func (f *Folder) writeError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write the results in %s: %w", f.path, err)
}

// WriteFile replaces a file at one stroke.
func (f *Folder) WriteFile(name string, data []byte) error {
	temporary := filepath.Join(filepath.Dir(name), "."+filepath.Base(name)+".new")
	_ = f.root.Remove(temporary) // left by a crash, if it is there
	file, err := f.create(temporary)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err == nil {
		err = f.root.Rename(temporary, name)
	}
	return f.writeError(err)
}

func (f *Folder) figures() []string {
	list, _ := f.root.ReadFile(figuresList)
	return slices.DeleteFunc(strings.Fields(string(list)), func(name string) bool { return filepath.Dir(name) != figuresFolder })
}

// WriteFigure writes a file under figures, which Clear will remove.
func (f *Folder) WriteFigure(name string, data []byte) error {
	if f.root.Mkdir(figuresFolder, 0o777) == nil {
		sudo.Give(func(uid, gid int) error { return f.root.Lchown(figuresFolder, uid, gid) })
	}
	name = filepath.Join(figuresFolder, name)
	list := slices.Compact(slices.Sorted(slices.Values(append(f.figures(), name))))
	return errors.Join(f.WriteFile(figuresList, []byte(strings.Join(list, "\n"))), f.WriteFile(name, data))
}

// WriteScenario writes scenario.yaml, and the traces that it needs.
func (f *Folder) WriteScenario(s *topo.Scenario) (err error) {
	for name, data := range s.Files(ScenarioFile) {
		err = errors.Join(err, f.WriteFile(name, data))
	}
	return err
}

// WriteProfiles writes the nodes' profiles that are not empty, under their places and names.
func (f *Folder) WriteProfiles(s *topo.Scenario, profiles [][]byte) (err error) {
	for id, profile := range profiles {
		if len(profile) > 0 {
			err = errors.Join(err, f.WriteFile(fmt.Sprintf("profile-%d-%.40s.pprof", id, url.PathEscape(s.Nodes[id].Name)), profile))
		}
	}
	return err
}

// WriteSummary writes summary.json.
func (f *Folder) WriteSummary(s *Summary) error {
	data, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	return f.WriteFile(SummaryFile, append(data, '\n'))
}

// Writer writes one table, row by row. Close reports any error on the way.
type Writer[R any] struct {
	table  Table[R]
	folder *Folder
	file   *os.File
	csv    *csv.Writer
	cells  []string
}

// Open starts a table in a folder.
func (t Table[R]) Open(f *Folder) (*Writer[R], error) {
	file, err := f.create(t.Name + ".csv")
	if err != nil {
		return nil, err
	}
	w := &Writer[R]{table: t, folder: f, file: file, csv: csv.NewWriter(bufio.NewWriterSize(file, 64<<10)), cells: t.Columns()}
	_ = w.csv.Write(w.cells)
	return w, nil
}

// Add writes a row.
func (w *Writer[R]) Add(row *R) {
	for i, c := range w.table.columns {
		w.cells[i] = c.cell(row)
	}
	_ = w.csv.Write(w.cells)
}

// Close finishes the table.
func (w *Writer[R]) Close() error {
	w.csv.Flush()
	return w.folder.writeError(errors.Join(w.csv.Error(), w.file.Close()))
}

// Write writes a whole table.
func (t Table[R]) Write(f *Folder, rows []R) error {
	w, err := t.Open(f)
	if err != nil {
		return err
	}
	for i := range rows {
		w.Add(&rows[i])
	}
	return w.Close()
}

// Schema returns the columns of each table, by its name.
func Schema() map[string][]string {
	return map[string][]string{
		Downloads.Name: Downloads.Columns(), Warmup.Name: Warmup.Columns(), Classes.Name: Classes.Columns(),
		Caches.Name: Caches.Columns(), Nodes.Name: Nodes.Columns(), Links.Name: Links.Columns(),
		Books.Name: Books.Columns(), Splits.Name: Splits.Columns(), Series.Name: Series.Columns(),
	}
}
