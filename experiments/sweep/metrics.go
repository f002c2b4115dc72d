package sweep

import (
	"maps"
	"slices"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
)

type metric struct {
	name, words, unit string
	of                func(*results.Summary) results.Number
}

var usualMetrics = []metric{
	{"mean_time_s", "delivery time", " (s)", func(s *results.Summary) results.Number { return s.Totals.MeanTime }},
	{"time_over_model", "time over the replay's", "", func(s *results.Summary) results.Number { return s.Totals.OverModel }},
	{"hit_ratio", "hit ratio", "", func(s *results.Summary) results.Number { return s.Totals.HitRatio }},
	{"failed", "failed downloads", "", func(s *results.Summary) results.Number { return results.Number(s.Totals.Failed) }},
	{"model_time_s", "replay's time", " (s)", func(s *results.Summary) results.Number { return s.Totals.ModelTime }},
	{"closed_form_s", "closed form", " (s)", func(s *results.Summary) results.Number { return s.Totals.ClosedForm }},
	{"cache_hit_ratio", "hit ratio at all caches", "", func(s *results.Summary) results.Number { return s.Totals.CacheHitRatio }},
	{"path_stretch", "path stretch", "", func(s *results.Summary) results.Number { return s.Totals.PathStretch }},
	{"downloads", "downloads", "", func(s *results.Summary) results.Number { return results.Number(s.Totals.Downloads) }},
	{"bytes", "payload received", " (bytes)", func(s *results.Summary) results.Number { return results.Number(s.Totals.Bytes) }},
	{"retransmissions", "retransmissions", "", func(s *results.Summary) results.Number { return results.Number(s.Totals.Retransmissions) }},
	{"drops", "dropped frames", "", func(s *results.Summary) results.Number { return results.Number(s.Totals.Drops) }},
	{"long_run_s", "long-run prediction", " (s)", func(s *results.Summary) results.Number { return s.Totals.LongRun }},
}

// ownMetrics returns those that only some scenarios have: the Data's age, and what extensions have recorded.
func ownMetrics(summaries []*results.Summary) (own []metric) {
	names := results.Own{}
	for _, s := range summaries {
		maps.Copy(names, s.Own)
	}
	if slices.ContainsFunc(summaries, func(s *results.Summary) bool { return s.Totals.MeanAge.Known() }) {
		own = append(own, metric{"mean_age_s", "age of the Data", " (s)", func(s *results.Summary) results.Number { return s.Totals.MeanAge }})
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
