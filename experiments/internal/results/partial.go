package results

import (
	"bytes"
	"io/fs"

	"github.com/ccnemu/ccnemu/nodes"
)

// Unended is a summary's Error from the start of its run. It stays if the run is killed, or its disk fills.
const Unended = "it is still going, or was killed, or its disk filled"

// NoTotals returns the totals of a run of which nothing is known.
func NoTotals() Totals {
	none := Missing()
	return Totals{
		Delivery: Delivery{MeanTime: none, Margin: none, ModelTime: none, OverModel: none, ClosedForm: none, MeanHops: none},
		Failures: map[string]int{}, HitRatio: none, CacheHitRatio: none, PathStretch: none, Spread: NoSpread(),
	}
}

// WholeRows shows the files of an unended run without a last line that was cut short.
type WholeRows struct{ fs.FS }

type wholeFile struct {
	fs.File
	rows *bytes.Reader
}

func (f wholeFile) Read(b []byte) (int, error) { return f.rows.Read(b) }

// Open implements fs.FS.
func (w WholeRows) Open(name string) (fs.File, error) {
	data, err := fs.ReadFile(w.FS, name)
	if err != nil {
		return nil, err
	}
	file, err := w.FS.Open(name)
	return wholeFile{file, bytes.NewReader(data[:bytes.LastIndexByte(data, '\n')+1])}, err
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
