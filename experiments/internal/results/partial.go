package results

import (
	"bufio"
	"io"
	"io/fs"

	"github.com/ccnemu/ccnemu/nodes"
)

// Unended is a summary's Error from the start of its run. It stays if the run is killed, or its disk fills.
const Unended = "it is still going, or was killed, or its disk filled"

// NoTotals returns the totals of a run of which nothing is known.
func NoTotals() Totals {
	none := Missing()
	return Totals{
		Delivery: Delivery{MeanTime: none, Margin: none, ModelTime: none, OverModel: none, ClosedForm: none, LongRun: none, MeanHops: none},
		Failures: map[string]int{}, HitRatio: none, CacheHitRatio: none, PathStretch: none, Spread: NoSpread(), MeanAge: none,
		Throughput: none, FlowTotals: NoFlows(), ByteHitRatio: none, DownloadHitRatio: none,
	}
}

// WholeRows shows the files of an unended run without a last line that was cut short.
type WholeRows struct{ fs.FS }

// limitedFile is a file that is read through another reader.
type limitedFile struct {
	fs.File
	reader io.Reader
}

func (f limitedFile) Read(b []byte) (int, error) { return f.reader.Read(b) }

// Open implements fs.FS.
func (w WholeRows) Open(name string) (fs.File, error) {
	file, err := w.FS.Open(name)
	if err != nil {
		return nil, err
	}
	return limitedFile{file, &wholeLines{source: bufio.NewReader(file)}}, nil
}

// wholeLines reads the lines that have their end.
type wholeLines struct {
	source *bufio.Reader
	line   []byte // what is left of the last
}

func (w *wholeLines) Read(b []byte) (int, error) {
	if len(w.line) == 0 {
		line, err := w.source.ReadBytes('\n')
		if err != nil {
			return 0, err
		}
		w.line = line
	}
	n := copy(b, w.line)
	w.line = w.line[n:]
	return n, nil
}

// Recount fills an unended run's summary in from the rows that reached its disk.
func (s *Summary) Recount(folder fs.FS) error {
	s.Totals, s.Duration = NoTotals(), 0
	t := &s.Totals
	var total Number
	for row, err := range Read(folder, Downloads.Name) {
		if err != nil {
			return err
		}
		t.Downloads++
		t.Bytes += int64(row.Number("bytes"))
		t.Retransmissions += int64(row.Number("retransmissions"))
		if status := row.Text("status"); status == string(nodes.OK) {
			t.Count, total = t.Count+1, total+row.Number("time_s")
		} else {
			t.Failed, t.Failures[status] = t.Failed+1, t.Failures[status]+1
		}
		s.Duration = max(s.Duration, row.Number("start_s")+row.Number("time_s"))
	}
	for row, err := range Read(folder, Series.Name) {
		if err != nil {
			return err
		}
		s.Duration = max(s.Duration, row.Number("time_s"))
	}
	t.MeanTime = Ratio(total, t.Count)
	s.Notes = append(s.Notes, "These are the downloads that had ended, without the models' figures. Those still under way are missing, so the mean favours the quick ones.")
	return nil
}
