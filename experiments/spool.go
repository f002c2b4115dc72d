package experiments

import (
	"encoding/gob"
	"fmt"
	"io"
	"os"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
)

// spool keeps the downloads that have ended on disk, so that a run's memory does not grow with its length.
type spool struct {
	folder  *results.Folder
	file    *os.File
	encoder *gob.Encoder
	written int
	recent  []emu.Download
	err     error // after it, the rest stays in memory
}

// spoolBatch is small enough that writing one does not hold up the controller.
const spoolBatch = 512

func (s *spool) len() int { return s.written + len(s.recent) }

func (s *spool) add(d emu.Download) {
	if s.recent = append(s.recent, d); len(s.recent) < spoolBatch || s.err != nil {
		return
	}
	if s.file == nil {
		if s.file, s.err = s.folder.Scratch(); s.err != nil {
			return
		}
		s.encoder = gob.NewEncoder(s.file)
	}
	if s.err = s.encoder.Encode(s.recent); s.err == nil {
		s.written, s.recent = s.written+len(s.recent), s.recent[:0]
	}
}

// close returns all that was added.
func (s *spool) close() ([]emu.Download, error) {
	if s.file == nil {
		return s.recent, nil
	}
	defer s.file.Close()
	all := make([]emu.Download, 0, s.len())
	_, err := s.file.Seek(0, io.SeekStart)
	for decoder := gob.NewDecoder(s.file); err == nil && len(all) < s.written; {
		var batch []emu.Download
		err = decoder.Decode(&batch)
		all = append(all, batch...)
	}
	if err != nil {
		err = fmt.Errorf("read the downloads back from %s: %w", s.folder.Path(), err)
	}
	return append(all, s.recent...), err
}
