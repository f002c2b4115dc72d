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

// replay returns each download's ideal time in seconds, or NaN. It reads when a
// download started, and how many bytes came from where, but none of its measured times.
func (a *analyst) replay(downloads []emu.Download) []float64 {
	s := a.s
	st, events := s.InitialState(), s.Events
	routes := s.Routes(st)
	transfers, latency := make([]model.Transfer, len(downloads)), make([]float64, len(downloads))
	for i := range downloads {
		d := &downloads[i]
		for ; len(events) > 0 && events[0].At <= d.Job.Start; events = events[1:] {
			s.Apply(st, events[0])
		}
		transfers[i].Start = d.Job.Start.Seconds()
		transfers[i].Phases, latency[i] = a.phases(d, st.Dir, routes[s.Consumers[d.Job.Consumer].Catalog])
	}
	capacity, changes := capacities(s)
	times := model.Replay(capacity, changes, transfers)
	for i := range times {
		if times[i] += latency[i]; downloads[i].Result.Status != nodes.OK {
			times[i] = math.NaN()
		}
	}
	return times
}

// capacities returns each port's bytes a second, and what the events do to them.
func capacities(s *topo.Scenario) (initial []float64, changes []model.CapacityChange) {
	st := s.InitialState()
	for _, d := range st.Dir {
		initial = append(initial, float64(d.Rate)/8)
	}
	for _, e := range s.Events {
		for _, p := range s.Apply(st, e).Ports {
			change := model.CapacityChange{At: e.At.Seconds(), Port: p}
			if s.Carries(st, p) && st.Dir[p].Loss < 1 {
				change.Capacity = float64(st.Dir[p].Rate) / 8
			}
			changes = append(changes, change)
		}
	}
	return initial, changes
}

// phases turns a download into a fluid. Parts whose chunks were asked for one
// after the other follow each other, as when a cache holds the start of an item.
// Parts whose chunks were interleaved flow together, as on several paths.
// The latency is that of the last phase, or NaN if a route cannot be traced.
func (a *analyst) phases(d *emu.Download, dir []topo.Direction, table [][]topo.NextHop) (phases []model.Phase, latency float64) {
	consumer := &a.s.Consumers[d.Job.Consumer]
	parts := d.Result.Parts
	slices.SortFunc(parts, func(a, b nodes.Part) int { return cmp.Compare(a.First, b.First) })
	traced := !a.passedProgram(d)
	for len(parts) > 0 {
		n, last := 1, parts[0].Last
		for ; n < len(parts) && parts[n].First < last; n++ {
			last = max(last, parts[n].Last)
		}
		phase := model.Phase{Demand: model.Demand{Cap: float64(consumer.Control.Rate) / 8}}
		latency = 0
		for i := range parts[:n] {
			part := &parts[i]
			path, ok := emu.Path(a.s, d.Job.Node, part, table)
			if traced = traced && ok && !part.Trace.Blurred; !ok {
				continue
			}
			phase.Bytes += float64(part.DataBytes)
			for hop, p := range path {
				// Downloads that one Data answered together share its cost.
				sharers := float64(part.Trace.Sharers(hop))
				headers := float64(part.Chunks) * float64(a.s.Tunnelling(p))
				phase.Uses = addUse(phase.Uses, p, (float64(part.InterestBytes)+headers)/sharers)
				phase.Uses = addUse(phase.Uses, p.Reverse(), (float64(part.DataBytes)+headers)/sharers)
			}
			chunks := float64(part.Chunks)
			latency = max(latency, model.Latency(dir, path, model.Frames{Interest: float64(part.InterestBytes) / chunks, Data: float64(part.DataBytes) / chunks}))
		}
		for i := range phase.Uses {
			phase.Uses[i].Share /= phase.Bytes
		}
		phases, parts = append(phases, phase), parts[n:]
	}
	if d.Result.Status == nodes.Unfinished && len(phases) > 0 {
		// It was still in the others' way when the run ended, so it must not end early here.
		missing := a.sizes[consumer.Catalog].Chunks(nodes.Item(d.Job.Item)) - d.Result.Chunks
		_, frame := a.sizes[consumer.Catalog].Frames(nodes.Item(d.Job.Item), 0)
		phases[len(phases)-1].Bytes += float64(missing) * float64(frame)
	}
	if !traced {
		latency = math.NaN()
	}
	return phases, latency
}

func addUse(uses []model.Use, p topo.PortID, bytes float64) []model.Use {
	if i := slices.IndexFunc(uses, func(u model.Use) bool { return u.Port == p }); i >= 0 {
		uses[i].Share += bytes
		return uses
	}
	return append(uses, model.Use{Port: p, Share: bytes})
}
