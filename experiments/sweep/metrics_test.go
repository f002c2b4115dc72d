package sweep

import (
	"testing"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
)

func TestOwnFiguresAreMetricsWhereARunHasThem(t *testing.T) {
	none := results.Totals{MeanAge: results.Missing()}
	with, without := &results.Summary{Totals: none, Own: results.Own{"asf.probes": 3}}, &results.Summary{Totals: none}
	own := ownMetrics([]*results.Summary{without, with})
	if len(own) != 1 || own[0].name != "asf.probes" || own[0].of(with) != 3 || own[0].of(without).Known() {
		t.Errorf("%+v", own)
	}
}
