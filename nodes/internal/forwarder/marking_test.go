package forwarder

import (
	"slices"
	"testing"
	"time"
)

func TestMarksComeEverSoonerUntilTheQueueIsShort(t *testing.T) {
	const ms = time.Millisecond
	config := &MarkingConfig{Target: 5 * ms, Interval: 100 * ms}
	var m marker
	var marked []time.Duration
	for now := time.Duration(0); now < 450*ms; now += ms {
		delay := 6 * ms
		if now == 300*ms {
			delay = 5 * ms
		}
		if m.due(config, now, delay) {
			marked = append(marked, now/ms)
		}
	}
	if want := []time.Duration{100, 171, 229, 279, 401}; !slices.Equal(marked, want) {
		t.Errorf("marks at %d ms, want %d", marked, want)
	}
}
