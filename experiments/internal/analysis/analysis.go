// Package analysis turns a run's records into the rows of its results, beside the models' figures.
package analysis

import (
	"cmp"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
)

// Tables is everything that a run's results hold, but for the series.
type Tables struct {
	Downloads, Warmup []results.Download
	Classes           []results.Class
	Caches            []results.Cache
	Nodes             []results.Node
	Links             []results.Link
	Books             []results.Book
	Splits            []results.Split
	Commands          []results.Command
	Totals            results.Totals
	// Groups is Classes summed over the nodes, in ranges of classes, for a short table.
	Groups []Group
	Notes  []string
}

type analyst struct {
	*Prediction
	outcome   *emu.Outcome
	histories []History // by node
	tables    Tables
	// noInterval says why the mean of all downloads has no confidence interval.
	noInterval string
}

// Analyze puts the downloads in order of start, and works out every table.
func (p *Prediction) Analyze(downloads []emu.Download, outcome *emu.Outcome, histories []History) *Tables {
	slices.SortFunc(downloads, func(a, b emu.Download) int {
		return cmp.Compare(a.Job.Flow&^nodes.Unmeasured, b.Job.Flow&^nodes.Unmeasured)
	})
	a := &analyst{Prediction: p, outcome: outcome, histories: histories}
	fluids := a.replay(downloads, nil)
	a.addDownloads(downloads, fluids)
	a.addSpread(downloads, fluids)
	a.addOverOptimum(downloads)
	a.addNodes()
	a.addLinks()
	for _, program := range outcome.Programs {
		a.tables.Commands = append(a.tables.Commands, results.Command{Name: p.s.Nodes[program.Node].Name, Program: program})
	}
	a.tables.Notes = slices.Concat(p.Warnings(), a.notes(), a.explainGap(downloads, fluids), a.programNotes())
	return &a.tables
}
