package consumer

import (
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// lossDetector decides when an Interest is lost, where the scenario gives no timeout.
//
// Asking again for Data that is merely queued doubles the load just when the
// network has least room. So an Interest counts as lost only once it is far
// older than any recent round trip, and either a later one has been answered or
// the download has gone silent.
type lossDetector struct {
	floor          time.Duration
	peak           time.Duration // the longest recent round trip; zero before the first
	answeredSentAt time.Duration // when the latest Interest to be answered left
	backoff        int
	backoffAt      time.Duration
}

const (
	firstTimeout = time.Second
	leastSilence = 200 * time.Millisecond
	maxBackoff   = 3 // doublings
)

// sample takes a round trip. A mean would not do: on several routes, it would condemn the slowest.
func (l *lossDetector) sample(sentAt, roundTrip time.Duration) {
	const fade = 128 // samples
	l.answeredSentAt, l.backoff = max(l.answeredSentAt, sentAt), 0
	l.peak = max(l.peak-l.peak/fade, roundTrip, 1)
}

func (l *lossDetector) timeout() time.Duration {
	if l.peak == 0 {
		return max(l.floor, firstTimeout)
	}
	return max(l.floor, 2*l.peak)
}

// lostAt returns when an Interest counts as lost, given when Data last came.
func (l *lossDetector) lostAt(sentAt, lastData time.Duration) time.Duration {
	if sentAt < l.answeredSentAt {
		return sentAt + l.timeout()
	}
	backoff := l.backoff
	if sentAt < l.backoffAt {
		backoff = max(0, backoff-1) // lost in the same silence as the one that was just repeated
	}
	return max(sentAt, lastData) + max(l.timeout(), leastSilence)<<backoff
}

// repeated doubles the wait once for each silence.
func (l *lossDetector) repeated(sentAt, now time.Duration) {
	if sentAt >= l.answeredSentAt && sentAt >= l.backoffAt {
		l.backoff, l.backoffAt = min(l.backoff+1, maxBackoff), now
	}
}

// lifetime keeps a PIT entry alive for as long as its Data may be queued.
func (l *lossDetector) lifetime() time.Duration {
	return max(wire.DefaultLifetime, 2*l.timeout()<<l.backoff)
}
