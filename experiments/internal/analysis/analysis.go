// Package analysis turns a run's records into the rows of its results, beside the models' figures.
package analysis

import (
	"context"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/experiments/internal/spool"
)

// Tables is everything that a run's results hold, but for the series and the downloads.
type Tables struct {
	FirstDownloads []results.Download // up to ShownDownloads
	Classes        []results.Class
	Caches         []results.Cache
	Nodes          []results.Node
	Links          []results.Link
	Books          []results.Book
	Splits         []results.Split
	Commands       []results.Command
	Totals         results.Totals
	// Groups is Classes summed over the nodes, in ranges of classes, for a short table.
	Groups []Group
	Notes  []string
}

// ShownDownloads is the most downloads that a short report lists one by one.
const ShownDownloads = 10

type analyst struct {
	*Prediction
	outcome   *emu.Outcome
	histories []History // by node
	records   *Records
	ideals    *spool.Spool // the replay's times
	tables    Tables
	// unreplayed counts the finished downloads that have no time in the replay.
	unreplayed int
	// noInterval says why the mean of all downloads has no confidence interval.
	noInterval string
}

// Analyze works out every table. It gives emit the row of each download, in order of start, and whether that is past the warm-up.
//
// It goes through the records several times, and holds only the downloads that overlap.
func (p *Prediction) Analyze(ctx context.Context, records *Records, outcome *emu.Outcome, histories []History, emit func(row *results.Download, measured bool)) (*Tables, error) {
	a := &analyst{Prediction: p, outcome: outcome, histories: histories, records: records, ideals: spool.New(records.scratch)}
	defer a.ideals.Close()
	tally, loads := a.newTally(), a.newLoads()
	var spread spread
	var gap gap
	err := a.replay(ctx, "replaying the downloads", nil, func(f *fluid) {
		a.keepIdeal(f)
		if f.measured() {
			tally.expect(f)
			loads.add(f)
			spread.add(f, a.cachedChunks(&f.Download))
			gap.add(f)
		}
	})
	if err != nil {
		return nil, err
	}
	swings := a.swings(loads)
	err = a.eachReplayed(ctx, "writing the downloads", func(f *fluid) {
		row := a.DownloadRow(&f.Download, f.modelTime())
		emit(&row, f.measured())
		if f.measured() {
			tally.add(f, &row, swings.of(f))
		}
	})
	if err != nil {
		return nil, err
	}
	tally.finish()
	a.tables.Totals.Spread = spread.summary()
	if err := a.addOverOptimum(ctx); err != nil {
		return nil, err
	}
	gapNotes, err := a.explainGap(ctx, gap)
	if err != nil {
		return nil, err
	}
	a.addNodes()
	a.addLinks()
	for _, program := range outcome.Programs {
		a.tables.Commands = append(a.tables.Commands, results.Command{Name: p.s.Nodes[program.Node].Name, Program: program})
	}
	a.tables.Notes = slices.Concat(p.Warnings(), a.notes(), gapNotes, a.programNotes())
	return &a.tables, nil
}
