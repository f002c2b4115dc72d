package sweep

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/study"
	"github.com/ccnemu/ccnemu/topo"
)

type metric struct {
	name, words, unit string
	// Its value comes from a run's summary, or else from a query of its tables.
	of    func(*results.Summary) results.Number
	query topo.Query
}

// isRate reports whether the metric is in bits a second.
func (m metric) isRate() bool {
	if m.of != nil {
		return strings.HasSuffix(strings.TrimSuffix(m.name, ".mean"), "_bps")
	}
	return strings.HasSuffix(m.query.Column, "_bps") && m.query.Stat != topo.Count
}

func (m metric) read(s *results.Summary, folder string) (results.Number, error) {
	if m.of != nil {
		return m.of(s), nil
	}
	v, err := results.Answer(os.DirFS(folder), m.query)
	if err != nil {
		return v, fmt.Errorf("%s: %w", folder, err)
	}
	return v, nil
}

func query(stat topo.Stat, of string, where ...string) topo.Query {
	q := topo.NewQuery(of, where...)
	q.Stat = stat
	return q
}

var usualMetrics = []metric{
	{name: "mean_time_s", words: "delivery time", unit: " (s)", of: func(s *results.Summary) results.Number { return s.Totals.MeanTime }},
	{name: "time_over_model", words: "time over the replay's", of: func(s *results.Summary) results.Number { return s.Totals.OverModel }},
	{name: "hit_ratio", words: "hit ratio", of: func(s *results.Summary) results.Number { return s.Totals.HitRatio }},
	{name: "failed", words: "failed downloads", of: func(s *results.Summary) results.Number { return results.Number(s.Totals.Failed) }},
	{name: "model_time_s", words: "replay's time", unit: " (s)", of: func(s *results.Summary) results.Number { return s.Totals.ModelTime }},
	{name: "closed_form_s", words: "closed form", unit: " (s)", of: func(s *results.Summary) results.Number { return s.Totals.ClosedForm }},
	{name: "cache_hit_ratio", words: "hit ratio at all caches", of: func(s *results.Summary) results.Number { return s.Totals.CacheHitRatio }},
	{name: "path_stretch", words: "path stretch", of: func(s *results.Summary) results.Number { return s.Totals.PathStretch }},
	{name: "downloads", words: "downloads", of: func(s *results.Summary) results.Number { return results.Number(s.Totals.Downloads) }},
	{name: "bytes", words: "payload received", unit: " (bytes)", of: func(s *results.Summary) results.Number { return results.Number(s.Totals.Bytes) }},
	{name: "retransmissions", words: "retransmissions", of: func(s *results.Summary) results.Number { return results.Number(s.Totals.Retransmissions) }},
	{name: "drops", words: "dropped frames", of: func(s *results.Summary) results.Number { return results.Number(s.Totals.Drops) }},
	{name: "long_run_s", words: "long-run prediction", unit: " (s)", of: func(s *results.Summary) results.Number { return s.Totals.LongRun }},
	{name: "server_load", words: "chunks from repositories", query: query(topo.Sum, "nodes.produced")},
	{name: "median_time_s", words: "median delivery time", unit: " (s)", query: query(topo.Median, "downloads.time_s", "status=ok")},
	{name: "p95_time_s", words: "95th percentile of the time", unit: " (s)", query: query("p95", "downloads.time_s", "status=ok")},
	{name: "p99_time_s", words: "99th percentile of the time", unit: " (s)", query: query("p99", "downloads.time_s", "status=ok")},
	{name: "loss_ratio", words: "share of frames dropped", of: func(s *results.Summary) results.Number {
		return results.Ratio(s.Totals.Drops, s.Totals.Frames+s.Totals.Drops)
	}},
	{name: "throughput_bps", words: "throughput", unit: " (bit/s)", of: func(s *results.Summary) results.Number { return s.Totals.Throughput }},
	{name: "jain_index", words: "Jain's index", of: func(s *results.Summary) results.Number { return s.Totals.OfRates }},
	{name: "jain_over_model", words: "Jain's index over max-min rates", of: func(s *results.Summary) results.Number { return s.Totals.OfShares }},
	{name: "rate_over_model", words: "rate over the max-min rate", of: func(s *results.Summary) results.Number { return s.Totals.RateOverModel }},
	{name: "byte_hit_ratio", words: "byte hit ratio", of: func(s *results.Summary) results.Number { return s.Totals.ByteHitRatio }},
	{name: "download_hit_ratio", words: "share of downloads from caches", of: func(s *results.Summary) results.Number { return s.Totals.DownloadHitRatio }},
}

var ageMetric = metric{name: "mean_age_s", words: "age of the Data", unit: " (s)", of: func(s *results.Summary) results.Number { return s.Totals.MeanAge }}

// metricsOf returns the usual metrics, the runs' own and the study's. One of the study's replaces any other of its name.
func metricsOf(s study.Study, summaries []*results.Summary) []metric {
	all := slices.Concat(usualMetrics, ownMetrics(summaries))
	for _, given := range s.Metrics {
		i := slices.IndexFunc(all, func(m metric) bool { return m.name == given.Name })
		if given.Of != "" {
			// The summary has one value, which is its own mean.
			m := metric{name: given.Name, words: given.Name, query: query(cmp.Or(topo.Stat(given.Stat), topo.Mean), given.Of, given.Where...)}
			if i < 0 {
				i = len(all)
				all = append(all, m)
			}
			all[i] = m
		}
		if i >= 0 && given.Label != "" {
			all[i].words, all[i].unit = given.Label, ""
			if all[i].isRate() && !strings.Contains(given.Label, "(") {
				all[i].unit = " (bit/s)"
			}
		}
	}
	return all
}

// ownMetrics returns those that only some scenarios have: the Data's age, and what extensions have recorded.
func ownMetrics(summaries []*results.Summary) (own []metric) {
	names := results.Own{}
	for _, s := range summaries {
		maps.Copy(names, s.Own)
	}
	if slices.ContainsFunc(summaries, func(s *results.Summary) bool { return s.Totals.MeanAge.Known() }) {
		own = append(own, ageMetric)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		own = append(own, metric{name: name, words: name, of: func(s *results.Summary) results.Number {
			if value, ok := s.Own[name]; ok {
				return value
			}
			return results.Missing()
		}})
	}
	return own
}
