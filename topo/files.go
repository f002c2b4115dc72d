package topo

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

func readFile(path string, limit Bytes, cure string) ([]byte, error) {
	pos := doc.Pos{Source: path}
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, doc.Errorf(pos, "there is no such file; check the name, or write a starter scenario with `ccnemu init`")
	}
	var data []byte
	if err == nil {
		defer f.Close()
		if info, err := f.Stat(); err == nil && info.Size() > int64(limit) {
			return nil, doc.Errorf(pos, "the file is larger than %s; %s", limit, cure)
		}
		// A pipe or a device has no size to go by.
		data, err = io.ReadAll(io.LimitReader(f, int64(limit)+1))
	}
	if err != nil {
		return nil, doc.Errorf(pos, "cannot be read (%v); name a file that you may read", errors.Unwrap(err))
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
		if !filepath.IsAbs(path) && n.Pos.Line > 0 {
			path = filepath.Join(b.folder, path)
		}
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("there is no file %s; give its path from the scenario's folder", path)
		}
		return path, nil
	}}
}

// Files returns the scenario as files that stand by themselves in one folder,
// by name: the scenario under the given one, and a file for each trace.
func (s *Scenario) Files(name string) map[string][]byte {
	files, local := map[string][]byte{}, *s
	local.Consumers = slices.Clone(s.Consumers)
	for i := range local.Consumers {
		c := &local.Consumers[i]
		// A long list would make the scenario too large to read back.
		const longList = 1000
		if len(c.Downloads) > longList && c.tracePath == "" {
			for _, at := range c.At {
				for _, d := range c.Downloads {
					c.Trace = append(c.Trace, Request{at, d})
				}
			}
			c.Downloads = nil
		}
		if c.tracePath != "" || len(c.Trace) > 0 {
			c.tracePath = fmt.Sprintf("trace-%d.csv", i)
			files[c.tracePath] = s.traceCSV(c)
		}
	}
	files[name] = local.YAML()
	return files
}
