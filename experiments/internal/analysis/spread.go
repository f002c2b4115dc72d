package analysis

import (
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
)

// timeOverIdeal sums downloads' measured and ideal times.
type timeOverIdeal struct{ time, ideal float64 }

func (t *timeOverIdeal) add(time, ideal float64) { t.time, t.ideal = t.time+time, t.ideal+ideal }

func (t *timeOverIdeal) ratio() results.Number { return results.Ratio(t.time, t.ideal) }

// seconds returns how long a download ran.
func seconds(d *emu.Download) float64 { return (d.Result.End - d.Job.Start).Seconds() }

func measured(d *emu.Download) bool { return d.Job.Flow&nodes.Unmeasured == 0 }

// addSpread works out what the mean gap to the replay can hide.
func (a *analyst) addSpread(downloads []emu.Download, fluids []fluid) {
	var ratios []float64
	var hits, misses timeOverIdeal
	for i := range downloads {
		d, ideal := &downloads[i], fluids[i].modelTime()
		if !measured(d) || !(ideal > 0) {
			continue
		}
		ratios = append(ratios, seconds(d)/ideal)
		if 2*a.cachedChunks(d) > int64(d.Result.Chunks) {
			hits.add(seconds(d), ideal)
		} else {
			misses.add(seconds(d), ideal)
		}
	}
	spread := results.NoSpread()
	spread.Hits, spread.Misses = hits.ratio(), misses.ratio()
	if n := len(ratios); n > 0 {
		slices.Sort(ratios)
		spread.Low, spread.High = results.Number(ratios[n/10]), results.Number(ratios[n-1-n/10])
	}
	a.tables.Totals.Spread = spread
}

// addOverOptimum sets the downloads beside a second replay, in which Interests split as the multipath model would have them.
func (a *analyst) addOverOptimum(downloads []emu.Download) {
	split := a.optimalSplitter()
	if split == nil {
		return
	}
	var all timeOverIdeal
	for i, f := range a.replay(downloads, split) {
		if d := &downloads[i]; measured(d) && !math.IsNaN(f.modelTime()) {
			all.add(seconds(d), f.ideal)
		}
	}
	a.tables.Totals.OverOptimum = all.ratio()
}
