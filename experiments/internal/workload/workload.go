// Package workload lists a scenario's downloads. The seed fixes them, and each
// consumer at each node draws from a stream of its own.
package workload

import (
	"cmp"
	"hash/fnv"
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/internal/heap"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Jobs returns the downloads in order of start, without holding them in memory.
// They are numbered from 1. Those of the warm-up are marked as unmeasured, but for the scenario's flows, which outlast it.
func Jobs(s *topo.Scenario) iter.Seq[emu.Job] {
	return func(yield func(emu.Job) bool) {
		pending, flows := newSources(s), newFlows(s)
		for flow := nodes.Flow(1); pending.Len() > 0; flow++ {
			first := pending.First()
			job := first.job
			job.Flow = flow
			if job.Stop > 0 {
				flows.giveContent(&job)
			} else {
				flows.markIfEndless(&job)
			}
			if job.Start < s.Run.Warmup && !IsDeclaredFlow(job) {
				job.Flow |= nodes.Unmeasured
			}
			if !yield(job) {
				return
			}
			if first.advance() {
				pending.Rekey(0, first.job.Start)
			} else {
				pending.Remove(0)
			}
		}
	}
}

// A source holds the next job of one stream.
type source struct {
	job  emu.Job
	rank int // breaks ties
	next func() (topo.Download, bool)
}

func (s *source) advance() bool {
	d, ok := s.next()
	s.job.Item, s.job.Start = d.Item, d.Start
	return ok
}

func newSources(s *topo.Scenario) *heap.Heap[time.Duration, *source] {
	all := &heap.Heap[time.Duration, *source]{Before: func(a, b *source) bool { return a.rank < b.rank }}
	for i := range s.Consumers {
		c := &s.Consumers[i]
		byStart := slices.SortedStableFunc(slices.Values(c.Downloads), func(a, b topo.Download) int { return cmp.Compare(a.Start, b.Start) })
		drawClass, traced := classLaw(&s.Catalogs[c.Catalog]), map[topo.NodeID][]topo.Download{}
		for _, r := range c.Trace {
			traced[r.Node] = append(traced[r.Node], r.Download)
		}
		for _, at := range c.At {
			for _, next := range []func() (topo.Download, bool){listed(byStart), listed(traced[at]), arrivals(s, i, at, drawClass)} {
				src := &source{job: emu.Job{Node: at, Consumer: i}, rank: all.Len(), next: next}
				if src.advance() {
					all.Push(src.job.Start, src)
				}
			}
			for _, f := range c.Flows {
				job := emu.Job{Node: at, Consumer: i, Start: f.Start, Stop: cmp.Or(f.Stop, s.Run.Duration)}
				all.Push(f.Start, &source{job: job, rank: all.Len(), next: listed(nil)})
			}
		}
	}
	return all
}

func listed(downloads []topo.Download) func() (topo.Download, bool) {
	return func() (d topo.Download, ok bool) {
		ok = len(downloads) > 0
		if ok {
			d, downloads = downloads[0], downloads[1:]
		}
		return d, ok
	}
}

// arrivals are Poisson, or periodic from time zero. Their items are drawn by popularity.
func arrivals(s *topo.Scenario, consumer int, at topo.NodeID, drawClass func(*rand.Rand) topo.Class) func() (topo.Download, bool) {
	c := &s.Consumers[consumer]
	catalog := &s.Catalogs[c.Catalog]
	// Going by the node's name, a stream stays the same when other nodes are added.
	name := fnv.New64a()
	name.Write([]byte(s.Nodes[at].Name))
	random := rand.New(rand.NewPCG(s.Run.Seed, name.Sum64()+uint64(consumer)*0x9E3779B97F4A7C15))
	seconds, start := 0.0, -c.Every
	return func() (topo.Download, bool) {
		switch {
		case c.Every > 0:
			start += c.Every
		case c.Poisson > 0:
			seconds += random.ExpFloat64() / c.Poisson
			start = time.Duration(min(seconds, s.Run.Duration.Seconds()+1) * float64(time.Second))
		default:
			return topo.Download{}, false
		}
		if start >= s.Run.Duration {
			return topo.Download{}, false
		}
		first, count := catalog.ClassItems(drawClass(random))
		return topo.Download{Item: first + topo.Item(random.Uint64N(uint64(count))), Start: start}, true
	}
}
