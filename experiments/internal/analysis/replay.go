package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/model"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// fluid is a download with its part in the replay. The Transfer has when the download
// started, and how many bytes came from where, but none of its measured times.
type fluid struct {
	emu.Download
	model.Transfer
	latency   float64 // of its last phase; NaN if a route cannot be traced
	roundTrip float64 // on empty links, by its slowest route
	// ideal is the seconds that it takes, or NaN. For an unfinished download, it is those of the part that came.
	ideal float64
}

// A splitter returns the share of a download's Data that each port should carry from the repositories.
type splitter func(d *emu.Download) []model.Use

// seconds returns how long the download ran.
func (f *fluid) seconds() float64 { return (f.Result.End - f.Job.Start).Seconds() }

// measured reports whether it started after the warm-up.
func (f *fluid) measured() bool { return f.Job.Flow&nodes.Unmeasured == 0 }

// modelTime is the ideal time of a download that has finished, or NaN.
func (f *fluid) modelTime() float64 {
	if f.Untimed {
		return math.NaN()
	}
	return f.ideal
}

// bytesByPort yields what the part of a download that came has taken of each port. A port may come once for each phase.
func (f *fluid) bytesByPort(yield func(topo.PortID, float64) bool) {
	phases := f.Phases
	if f.Untimed {
		phases = phases[:len(phases)-1]
	}
	for _, phase := range phases {
		for _, u := range phase.Uses {
			if !yield(u.Port, u.Share*phase.Bytes) {
				return
			}
		}
	}
}

// optimalSplitter returns nil where no route splits, or the optimum is not known.
func (a *analyst) optimalSplitter() splitter {
	optimum, _ := a.Optimum()
	if optimum == nil || slices.Contains(a.moves, true) {
		return nil
	}
	known := map[classKey][]model.Use{}
	return func(d *emu.Download) []model.Use {
		key := classKey{node: d.Job.Node, catalog: a.s.Consumers[d.Job.Consumer].Catalog}
		if known[key] == nil {
			table := optimum.Splits[key.catalog]
			known[key] = model.DataUses(a.s, table, a.s.UpstreamFirst(table), key.node)
		}
		return known[key]
	}
}

// addPhases turns a download into a fluid. Parts whose chunks were asked for one
// after the other follow each other, as when a cache holds the start of an item.
// Parts whose chunks were interleaved flow together, as on several paths.
func (a *analyst) addPhases(f *fluid, dir []topo.Direction, split splitter) {
	d := &f.Download
	f.Start = d.Job.Start.Seconds()
	consumer := &a.s.Consumers[d.Job.Consumer]
	parts := d.Result.Parts
	slices.SortFunc(parts, func(a, b nodes.Part) int { return cmp.Compare(a.First, b.First) })
	traced := !a.passedProgram(d)
	for len(parts) > 0 {
		n, last := 1, parts[0].Last
		for ; n < len(parts) && parts[n].First < last; n++ {
			last = max(last, parts[n].Last)
		}
		phase, ok := a.phaseOf(f, parts[:n], dir, split)
		traced = traced && ok
		f.Phases, parts = append(f.Phases, phase), parts[n:]
	}
	if d.Result.Status == nodes.Unfinished && len(f.Phases) > 0 {
		// It was still in the others' way when the run ended, so it must not end early here.
		sizes, item := a.sizes[consumer.Catalog], nodes.Item(d.Job.Item)
		_, frame := sizes.Frames(item, 0)
		chunks := cmp.Or(d.Job.Version, sizes.Chunks(item))
		rest := model.Phase{Demand: f.Phases[len(f.Phases)-1].Demand, Bytes: float64(chunks-d.Result.Chunks) * float64(frame)}
		if d.Job.Size > 0 {
			rest.Bytes = float64(int64(d.Job.Size) - d.Result.Payload)
		}
		f.Phases, f.Untimed = append(f.Phases, rest), true
	}
	if !traced {
		f.latency = math.NaN()
	}
}

// phaseOf returns the phase in which some parts of a download flow together, and whether all their routes can be traced.
// It sets the fluid's latency and round trip.
func (a *analyst) phaseOf(f *fluid, parts []nodes.Part, dir []topo.Direction, split splitter) (phase model.Phase, traced bool) {
	d := &f.Download
	consumer := &a.s.Consumers[d.Job.Consumer]
	phase.Cap, traced = float64(consumer.Control.Rate)/8, true
	f.latency = 0
	for i := range parts {
		part := &parts[i]
		path, ok := emu.Path(a.s, d.Job.Node, part, a.routes[consumer.Catalog])
		traced = traced && ok && !part.Trace.Blurred
		if !ok {
			continue
		}
		phase.Uses = slices.Grow(phase.Uses, 2*len(path))
		phase.Bytes += float64(part.DataBytes)
		if split != nil && !a.cached(d, part) {
			for _, u := range split(d) {
				phase.Uses = a.addHop(phase.Uses, part, u.Port.Reverse(), u.Share)
			}
		} else {
			for hop, p := range path {
				// Downloads that one Data answered together share its cost.
				phase.Uses = a.addHop(phase.Uses, part, p, 1/float64(part.Trace.Sharers(hop)))
			}
		}
		chunks := float64(part.Chunks)
		frames := model.Frames{Interest: float64(part.InterestBytes) / chunks, Data: float64(part.DataBytes) / chunks}
		f.latency, f.roundTrip = max(f.latency, model.Latency(dir, path, frames)), max(f.roundTrip, model.RoundTrip(dir, path, frames))
	}
	for i := range phase.Uses {
		phase.Uses[i].Share /= phase.Bytes
	}
	return phase, traced
}

// cached reports whether a part of a download came from a cache.
func (p *Prediction) cached(d *emu.Download, part *nodes.Part) bool {
	catalog := p.s.Consumers[d.Job.Consumer].Catalog
	if p.moves[catalog] {
		return part.Trace.Cached
	}
	return !slices.Contains(p.s.Catalogs[catalog].At, topo.NodeID(part.Trace.Server))
}

// addHop adds a share of a part's Interests to a port, and of its Data to the reverse.
func (a *analyst) addHop(uses []model.Use, part *nodes.Part, p topo.PortID, share float64) []model.Use {
	headers := float64(part.Chunks) * float64(a.s.Tunnelling(p))
	uses = addUse(uses, p, share*(float64(part.InterestBytes)+headers))
	return addUse(uses, p.Reverse(), share*(float64(part.DataBytes)+headers))
}

func addUse(uses []model.Use, p topo.PortID, bytes float64) []model.Use {
	if i := slices.IndexFunc(uses, func(u model.Use) bool { return u.Port == p }); i >= 0 {
		uses[i].Share += bytes
		return uses
	}
	return append(uses, model.Use{Port: p, Share: bytes})
}
