package forwarder

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// MarkingConfig sets up congestion marks on Data.
type MarkingConfig struct {
	Target   time.Duration // the delay in a queue that is tolerated
	Interval time.Duration // for which it may be longer
}

// marker follows one link's queue by CoDel's rule, as NFD does. Once the delay has been above the target for
// an interval, it marks one Data. After the n-th mark, the next is due an interval over √(n+1) later.
type marker struct {
	above bool
	marks int // since the delay was last at the target or below
	next  time.Duration
}

func (m *marker) due(c *MarkingConfig, now, delay time.Duration) bool {
	switch {
	case delay <= c.Target:
		*m = marker{}
	case !m.above:
		m.above, m.next = true, now+c.Interval
	case now >= m.next:
		m.marks++
		m.next += time.Duration(float64(c.Interval) / math.Sqrt(float64(m.marks+1)))
		return true
	}
	return false
}

// marks reports whether the Data that is about to leave by a face gets a mark.
func (f *Forwarder) marks(now time.Duration, to wire.Face) bool {
	if to == Local || int(to) >= len(f.markers) || !f.markers[to].due(f.config.Marking, now, f.host.QueueDelay(to)) {
		return false
	}
	if now >= f.config.Warmup {
		f.counters.Marked++
	}
	return true
}
