package topo

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
	"github.com/ccnemu/ccnemu/topo/internal/traces"
	"github.com/ccnemu/ccnemu/topo/internal/unpack"
)

func openFile(path string) (*os.File, error) {
	pos := doc.Pos{Source: path}
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, doc.Errorf(pos, "there is no such file; check the name, or write a starter scenario with `ccnemu init`")
	} else if err != nil {
		return nil, doc.Errorf(pos, "cannot be read (%v); name a file that you may read", errors.Unwrap(err))
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		f.Close()
		return nil, doc.Errorf(pos, "cannot be read, as it is a directory; name a file in it")
	}
	return f, nil
}

// readFile unpacks a file that is compressed. The limit is on its content.
func readFile(path string, limit Bytes, cure string) ([]byte, error) {
	pos := doc.Pos{Source: path}
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var data []byte
	content, err := unpack.Reader(f)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(content, int64(limit)+1))
	}
	if err != nil {
		return nil, doc.Errorf(pos, "%v", err)
	}
	if len(data) > int(limit) {
		return nil, doc.Errorf(pos, "the file is larger than %s; %s", limit, cure)
	}
	return data, nil
}

func (b *binding) decode(source string, data []byte) string {
	content, guessed := doc.Decode(data)
	if guessed > 0 {
		b.note(doc.Pos{Source: source, Line: guessed}.String(), "this line is not UTF-8, and was read as Latin-1; if its names look wrong, save the file as UTF-8")
	}
	return content
}

func (b *binding) readText(path string, limit Bytes, cure string) (string, error) {
	data, err := readFile(path, limit, cure)
	return b.decode(path, data), err
}

// open reads a scenario, or a file of another tool.
func (b *binding) open(path string) (string, error) {
	return b.readText(path, maxForeignSize, "take a part of it")
}

// path reads the name of another file: relative to the scenario's folder, or
// to the current one if it comes from the command line.
func (b *binding) path() codec[string] {
	return codec[string]{write: doc.Text, shape: text().shape, read: func(n *doc.Node) (string, error) {
		path, err := text().read(n)
		if err != nil {
			return "", err
		}
		from := "on the command line, give its path from the current folder"
		if !filepath.IsAbs(path) && n.Pos.Line > 0 {
			path, from = filepath.Join(b.folder, path), "give its path from the scenario's folder"
		}
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			folder, _ := filepath.Abs(filepath.Dir(path))
			return "", fmt.Errorf("there is no file %s in %s; %s", filepath.Base(path), folder, from)
		}
		return path, nil
	}}
}

// Files returns the scenario as files that stand by themselves in one folder,
// by name: the scenario under the given one, and a file for each trace.
func (s *Scenario) Files(name string) map[string][]byte {
	files := map[string][]byte{}
	for name, write := range s.FileWriters(name) {
		var content bytes.Buffer
		_ = write(&content) // a buffer takes everything
		files[name] = content.Bytes()
	}
	return files
}

func writerOf(content []byte) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	}
}

// FileWriters is Files for a scenario whose traces may be too long to hold in memory.
func (s *Scenario) FileWriters(name string) map[string]func(io.Writer) error {
	files, local := map[string]func(io.Writer) error{}, *s
	local.Consumers = slices.Clone(s.Consumers)
	for i := range local.Consumers {
		c := &local.Consumers[i]
		// A long list would make the scenario too large to read back.
		const longList = 1000
		if len(c.Downloads) > longList && c.traceOptions.File == "" {
			for _, at := range c.At {
				for _, d := range c.Downloads {
					c.Trace = append(c.Trace, Request{Node: at, Download: d})
				}
			}
			c.Downloads = nil
		}
		if c.hasRequests() {
			write, ending := s.traceFile(c)
			c.traceOptions = traces.Options{File: fmt.Sprintf("trace-%d%s", i, ending)}
			files[c.traceOptions.File] = write
		} else {
			c.traceOptions = traces.Options{}
		}
	}
	b := newBinding(&local)
	b.fileNames = map[*linkTrace]string{}
	for p := range s.NumPorts() {
		if t := s.Direction(p).trace; t != nil && b.fileNames[t] == "" {
			b.fileNames[t] = fmt.Sprintf("link-trace-%d.txt", len(b.fileNames))
			files[b.fileNames[t]] = writerOf([]byte(t.text))
		}
	}
	files[name] = writerOf(doc.Format(writeFields(b.scenarioFields())))
	return files
}
