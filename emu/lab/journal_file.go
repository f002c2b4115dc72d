//go:build linux

package lab

import (
	"bytes"
	"errors"
	"io"
	"math"
	"os"
	"slices"
)

// journalReader is one command's place in a journal's file. Its methods need the journal's lock.
type journalReader struct {
	header []byte // the first line, which names the run
	offset int64  // of the first entry that has not been read
}

// catchUp returns the entries that are new to the reader. restarted says that they
// are those of another run than before, from its first.
//
// It mends what a writer that failed or was killed has left: it drops a line that
// was cut short, and gives a file without a header one.
func (r *journalReader) catchUp(path string) (entries [][]byte, restarted bool, err error) {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, false, err
	}
	defer f.Close()
	header, err := headerOf(f)
	if err != nil {
		return nil, false, err
	}
	restarted = !bytes.Equal(header, r.header)
	if restarted {
		r.header, r.offset = header, int64(len(header))
	}
	rest, err := io.ReadAll(io.NewSectionReader(f, r.offset, math.MaxInt64-r.offset))
	if err != nil {
		return nil, false, err
	}
	whole := rest[:bytes.LastIndexByte(rest, '\n')+1]
	r.offset += int64(len(whole))
	if len(whole) < len(rest) {
		err = f.Truncate(r.offset)
	}
	return slices.Collect(bytes.Lines(whole)), restarted, err
}

// headerOf reads a journal's first line, or writes a new one if it has none.
func headerOf(f *os.File) ([]byte, error) {
	fresh := []byte(newID() + "\n")
	header := make([]byte, len(fresh))
	_, err := f.ReadAt(header, 0)
	if errors.Is(err, io.EOF) {
		header = fresh
		_, err = f.WriteAt(header, 0)
	}
	return header, err
}

// append writes an entry after catchUp. If that fails halfway, the next catchUp drops the rest.
func (r *journalReader) append(path string, entry []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	n, err := f.WriteAt(append(entry, '\n'), r.offset)
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	r.offset += int64(n)
	return nil
}
