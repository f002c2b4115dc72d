package analysis

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/internal/progress"
	"github.com/ccnemu/ccnemu/nodes"
)

// eachDownload goes through the downloads in order of start, each as a fluid that f may keep.
// Without a splitter, their Data takes the ways that it took.
func (a *analyst) eachDownload(ctx context.Context, phase string, split splitter, f func(*fluid) error) error {
	const reportEvery = 256
	s := a.s
	st, events := s.InitialState(), s.Events
	reader, count := a.records.downloads.Read(), a.records.Len()
	for i := range count {
		if i%reportEvery == 0 {
			if err := progress.Report(ctx, phase, float64(i)/float64(count)); err != nil {
				return err
			}
		}
		record, err := reader.Next()
		if err != nil {
			return err
		}
		d := new(fluid)
		(&coder{bytes: record, reading: true}).download(&d.Download)
		for ; len(events) > 0 && events[0].At <= d.Job.Start; events = events[1:] {
			s.Apply(st, events[0])
		}
		a.addPhases(d, st.Dir, split)
		if err := f(d); err != nil {
			return err
		}
	}
	return nil
}

// replay shares the links fairly among the downloads. It calls done for each, with its ideal time, as it ends there.
func (a *analyst) replay(ctx context.Context, phase string, split splitter, done func(*fluid)) error {
	capacity, changes := capacities(a.s)
	replay := model.NewReplay(capacity, changes, func(f *fluid, seconds float64) {
		f.ideal = seconds + f.latency
		if f.Result.Status != nodes.OK && !f.Untimed {
			f.ideal = math.NaN()
		}
		done(f)
	})
	err := a.eachDownload(ctx, phase, split, func(f *fluid) error { return replay.Add(ctx, &f.Transfer, f) })
	if err != nil {
		return err
	}
	return replay.Finish(ctx)
}

// keepIdeal saves a download's ideal time for eachReplayed.
func (a *analyst) keepIdeal(f *fluid) {
	var record [8]byte
	binary.NativeEndian.PutUint64(record[:], math.Float64bits(f.ideal))
	a.ideals.Add(keyOf(&f.Download), record[:])
}

// eachReplayed is eachDownload with the ideal times that have been kept.
func (a *analyst) eachReplayed(ctx context.Context, phase string, f func(*fluid)) error {
	ideals := a.ideals.Read()
	return a.eachDownload(ctx, phase, nil, func(d *fluid) error {
		record, err := ideals.Next()
		if err != nil {
			return err
		}
		d.ideal = math.Float64frombits(binary.NativeEndian.Uint64(record))
		f(d)
		return nil
	})
}
