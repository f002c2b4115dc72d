package analysis

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// ItemName returns the name of a job's item.
func ItemName(s *topo.Scenario, job emu.Job) string {
	return s.Catalogs[s.Consumers[job.Consumer].Catalog].ItemName(job.Item)
}

type classKey struct {
	node    topo.NodeID
	catalog topo.CatalogID
	class   topo.Class
}

// Group sums up the downloads of a range of classes, at all nodes.
type Group struct {
	Prefix string     `json:"prefix"`
	First  topo.Class `json:"first_class"`
	Last   topo.Class `json:"last_class"`
	results.Delivery
}

// groupOf puts the first classes in a group each, and the others in ever wider ones.
func groupOf(k topo.Class) (first, last topo.Class) {
	switch {
	case k <= 3:
		return k, k
	case k <= 10:
		return 4, 10
	}
	for last = 100; last < k; {
		last *= 10
	}
	return last/10 + 1, last
}

func (a *analyst) addDownloads(downloads []emu.Download, fluids []fluid) {
	t, s := &a.tables, a.s
	t.Totals.Failures = map[string]int{}
	var all sample
	byClass, byGroup := map[classKey]*sample{}, map[classKey]*sample{}
	var chunks, cached, remote int64
	var stretch results.Number
	untraced := false
	swings := a.swings(downloads, fluids)
	for i := range downloads {
		d := &downloads[i]
		row := a.DownloadRow(d, fluids[i].modelTime())
		if !measured(d) {
			t.Warmup = append(t.Warmup, row)
			continue
		}
		t.Downloads = append(t.Downloads, row)
		t.Totals.Bytes += row.Bytes
		t.Totals.Retransmissions += row.Retransmissions
		if row.Status != nodes.OK {
			t.Totals.Failures[string(row.Status)]++
		}
		consumer := &s.Consumers[d.Job.Consumer]
		chunks, cached = chunks+int64(row.Chunks), cached+a.cachedChunks(d)
		untraced = untraced || a.passedProgram(d)
		if row.Stretch.Known() {
			remote, stretch = remote+int64(row.Chunks), stretch+row.Stretch*results.Number(row.Chunks)
		}
		key := classKey{d.Job.Node, consumer.Catalog, row.Class}
		class := sampleAt(byClass, key)
		if class.count+class.failed == 0 {
			class.formula = a.closedForm(key)
		}
		first, _ := groupOf(row.Class)
		for _, into := range []*sample{&all, class, sampleAt(byGroup, classKey{0, consumer.Catalog, first})} {
			into.add(&row, class.formula, swings.of(&fluids[i]))
		}
	}
	t.Totals.Downloads, t.Totals.Delivery, t.Totals.HitRatio = len(t.Downloads), all.delivery(), results.Ratio(cached, chunks)
	t.Totals.PathStretch, t.Totals.TooShort = results.Ratio(stretch, remote), hasArrivals(s) && all.tooShort()
	a.noInterval = all.whyNoInterval()
	if untraced {
		t.Totals.HitRatio, t.Totals.PathStretch = results.Missing(), results.Missing()
	}
	for _, key := range sortedKeys(byClass) {
		row := results.Class{Node: s.Nodes[key.node].Name, Prefix: s.Catalogs[key.catalog].Prefix, Class: key.class, Delivery: byClass[key].delivery()}
		row.ClosedForm, row.VirtualRoundTrip = results.Number(byClass[key].formula), results.Number(a.VirtualRoundTrip(key.node, key.catalog, key.class))
		row.MeanRoundTrip = results.Ratio(byClass[key].roundTrips, byClass[key].chunks)
		t.Classes = append(t.Classes, row)
	}
	for _, key := range sortedKeys(byGroup) {
		catalog := &s.Catalogs[key.catalog]
		first, last := groupOf(key.class)
		t.Groups = append(t.Groups, Group{Prefix: catalog.Prefix, First: first, Last: min(last, catalog.Classes), Delivery: byGroup[key].delivery()})
	}
}

func (a *analyst) cachedChunks(d *emu.Download) (chunks int64) {
	for i := range d.Result.Parts {
		if part := &d.Result.Parts[i]; a.cached(d, part) {
			chunks += int64(part.Chunks)
		}
	}
	return chunks
}

// closedForm is eq. 3.7, for a network that no event changes.
func (a *analyst) closedForm(key classKey) float64 {
	if len(a.s.Events) > 0 {
		return math.NaN()
	}
	return a.DeliveryTime(key.node, key.catalog, key.class)
}

func sampleAt(samples map[classKey]*sample, key classKey) *sample {
	if samples[key] == nil {
		samples[key] = &sample{}
	}
	return samples[key]
}

func sortedKeys(samples map[classKey]*sample) []classKey {
	return slices.SortedFunc(maps.Keys(samples), func(a, b classKey) int {
		return cmp.Or(cmp.Compare(a.node, b.node), cmp.Compare(a.catalog, b.catalog), cmp.Compare(a.class, b.class))
	})
}

// DownloadRow works out a download's row, given its time in the replay.
func (p *Prediction) DownloadRow(d *emu.Download, modelTime float64) results.Download {
	s, r := p.s, &d.Result
	consumer := &s.Consumers[d.Job.Consumer]
	row := results.Download{
		ID: d.Job.Flow &^ nodes.Unmeasured, Node: s.Nodes[d.Job.Node].Name, Name: ItemName(s, d.Job),
		Class: s.Catalogs[consumer.Catalog].ClassOf(d.Job.Item), Control: consumer.Control.Kind, Status: r.Status,
		Start: results.Seconds(d.Job.Start), Time: results.Seconds(r.End - d.Job.Start), ModelTime: results.Number(modelTime),
		Bytes: r.Payload, Chunks: r.Chunks, Retransmissions: r.Retransmissions,
		MeanWindow: results.Ratio(r.WindowSum, r.Chunks), MeanRoundTrip: results.Ratio(r.RoundTripSum.Seconds(), r.RoundTrips),
	}
	if consumer.Control.Kind == topo.CBR {
		row.MeanWindow = results.Missing()
	}
	// Parts that differ only in how they were shared came by one route.
	type route struct {
		part   *nodes.Part
		chunks float64
	}
	var routes []route
	var hops int64
	for i := range r.Parts {
		part := &r.Parts[i]
		row.WireBytes += part.DataBytes
		hops += int64(part.Trace.Hops) * int64(part.Chunks)
		k := slices.IndexFunc(routes, func(o route) bool {
			return o.part.Trace.Server == part.Trace.Server && o.part.Trace.Path == part.Trace.Path
		})
		if k < 0 {
			k, routes = len(routes), append(routes, route{part: part})
		}
		routes[k].chunks += float64(part.Chunks)
	}
	squares, most := 0.0, 0.0
	for _, route := range routes {
		squares += route.chunks * route.chunks
		if server := int(route.part.Trace.Server); route.chunks > most && server < len(s.Nodes) {
			most, row.Server = route.chunks, s.Nodes[server].Name
		}
	}
	row.MeanHops, row.Routes = results.Ratio(hops, r.Chunks), len(routes)
	if p.passedProgram(d) {
		row.MeanHops = results.Missing()
	}
	row.MeanDelay = results.Ratio(r.DelaySum.Seconds(), r.Chunks)
	row.Stretch = results.Ratio(row.MeanHops, p.distances[consumer.Catalog][d.Job.Node])
	row.EffectiveRoutes = results.Ratio(float64(r.Chunks)*float64(r.Chunks), squares) // thesis §7.5
	return row
}
