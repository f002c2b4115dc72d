package analysis

import (
	"cmp"
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

func (a *analyst) addNodes() {
	t, s := &a.tables, a.s
	var asked, hits uint64
	var received int64
	for i, stats := range a.outcome.Nodes {
		id, name := topo.NodeID(i), s.Nodes[i].Name
		received += stats.Received
		missing := results.Missing()
		row := results.Node{Name: name, Distance: a.Distance(id), Stats: stats, ModelMiss: results.Number(a.NodeMiss(id)), CPU: missing, Behind: missing, MeanLateness: missing, P99Lateness: missing}
		if host := a.outcome.Host; host != nil {
			h := &host.Nodes[id]
			row.CPU, row.Behind = results.Ratio(h.CPU, host.Wall), results.Ratio(h.Behind, host.Wall)
			if h.Frames.Count > 0 {
				row.MeanLateness, row.P99Lateness = results.Ratio(h.Frames.Sum.Seconds(), h.Frames.Count), results.Seconds(h.Frames.Quantile(0.99))
			}
		}
		if s.Nodes[id].HasCache() {
			asked, hits = asked+stats.Total(), hits+stats.Hits
			if row.ModelMiss.Known() && stats.Total() > 0 { // it has a steady state, and was used
				row.Steady = new(a.histories[id].steady(s, id, stats.Stored) && !a.stillLearning(id))
				t.Totals.Steady = new(*row.Steady && (t.Totals.Steady == nil || *t.Totals.Steady))
			}
		}
		row.Cache, row.External = s.Nodes[id].Cache.Size, s.Nodes[id].External != 0
		t.Nodes = append(t.Nodes, row)

		slices.SortFunc(stats.Classes, func(a, b nodes.ClassRequests) int {
			return cmp.Or(cmp.Compare(a.Catalog, b.Catalog), cmp.Compare(a.Class, b.Class))
		})
		for _, c := range stats.Classes {
			t.Caches = append(t.Caches, results.Cache{
				Node: name, Prefix: s.Catalogs[c.Catalog].Prefix, Class: topo.Class(c.Class), Requests: c.Requests,
				ModelMiss: results.Number(a.Miss(id, topo.CatalogID(c.Catalog), topo.Class(c.Class))),
			})
		}
		a.addSplits(id, stats.Splits)
	}
	t.Totals.CacheHitRatio = results.Ratio(hits, asked)
	t.Totals.Throughput = results.Ratio(8*received, (s.Run.MeasuredUntil(a.outcome.End) - s.Run.Warmup).Seconds())
}

func (a *analyst) addSplits(id topo.NodeID, splits []nodes.Split) {
	s := a.s
	totals := map[int]uint64{}
	for _, split := range splits {
		totals[split.Catalog] += split.Measured
	}
	for _, split := range splits {
		p := s.Ports(id)[split.Face]
		a.tables.Splits = append(a.tables.Splits, results.Split{
			Node: s.Nodes[id].Name, Prefix: s.Catalogs[split.Catalog].Prefix, Via: s.Nodes[s.To(p)].Name,
			Interests: split.Measured, Ratio: results.Ratio(split.Measured, totals[split.Catalog]), Optimal: results.Number(a.OptimalShare(topo.CatalogID(split.Catalog), p)),
		})
	}
}

func (a *analyst) addLinks() {
	t, s := &a.tables, a.s
	window := s.Run.MeasuredUntil(a.outcome.End) - s.Run.Warmup
	poisson := slices.ContainsFunc(a.Load, func(load float64) bool { return load > 0 })
	for i, traffic := range a.outcome.Ports {
		p, usage := topo.PortID(i), a.outcome.Usage[i]
		from, to := s.Nodes[s.From(p)].Name, s.Nodes[s.To(p)].Name
		row := results.Link{
			Name: s.Links[p/2].Name, From: from, To: to, Traffic: traffic, Rate: s.Direction(p).Rate, ModelLoad: results.Missing(),
			// By Little's law, the waits of all frames add up to the queue's integral.
			MeanQueue:   results.Ratio(usage.Waited, window),
			MeanSojourn: results.Ratio(usage.Sojourn.Seconds(), usage.Frames),
			// If the run ends with its last download, the links learn of that a moment late.
			Utilization: min(1, results.Ratio(usage.Busy, window)),
			Throughput:  results.Ratio(8*usage.Bytes, window.Seconds()),
		}
		if d := s.Direction(p); d.Curve() != nil { // a frame that waits for the trace keeps the link busy, and uses none of it
			row.Utilization = min(1, results.Ratio(usage.Bytes, d.Curve().Between(s.Run.Warmup, s.Run.Warmup+window)))
		}
		if poisson {
			row.ModelLoad = results.Number(a.Load[p])
		}
		t.Links = append(t.Links, row)
		t.Totals.Frames += traffic.Interests + traffic.Data + traffic.Returns + traffic.Other
		t.Totals.Drops += traffic.QueueDrops + traffic.Lost
		if host := a.outcome.Host; host != nil && host.Books != nil {
			t.Books = append(t.Books, results.Book{From: from, To: to, Books: host.Books[p]})
		}
	}
}
