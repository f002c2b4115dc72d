package consumer

import (
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

// Most controls hear of a loss as its Interest is sent again, whatever their window.
// A Recoverer hears of it first, and the Interest then waits for room in the window.

// lostAt returns when an Interest counts as lost.
func (d *Download) lostAt(t turn) time.Duration {
	sentAt := d.flight.at(t).sentAt
	switch timer := d.control.timer(); {
	case d.config.Timeout > 0:
		return sentAt + d.config.Timeout
	case d.config.TimeoutAtTimer && timer != never:
		// A timer learnt from a cache on this very node can be zero.
		const soonest = 10 * time.Microsecond
		return sentAt + max(timer+1, soonest)
	case d.recoverer != nil && d.loss.overtaken(sentAt):
		return sentAt + d.loss.quickTimeout(d.source.path)
	}
	return d.loss.lostAt(sentAt, d.lastData)
}

// noticeAt returns when a Recoverer is to hear of the next loss.
func (d *Download) noticeAt() time.Duration {
	if d.recoverer == nil || d.flight.expected == none {
		return never
	}
	return d.lostAt(d.flight.expected)
}

func (d *Download) noticeLoss(now time.Duration) {
	sentAt := d.flight.at(d.flight.expected).sentAt
	loss := extend.Loss{Now: now, SentAt: sentAt, Outstanding: d.flight.count}
	if d.loss.overtaken(sentAt) {
		d.recoverer.OnLoss(loss)
	} else {
		d.recoverer.OnTimeout(loss)
	}
	d.loss.repeated(sentAt, now)
	d.flight.lose()
}

// repeatAt returns when the oldest Interest is to be sent again.
func (d *Download) repeatAt() time.Duration {
	f := &d.flight
	switch {
	case f.lost > 0:
		return d.control.sendAt(f.count-f.lost, false)
	case f.oldest == none || d.recoverer != nil:
		return never
	}
	return max(d.lostAt(f.oldest), d.control.sendAt(f.count, true))
}

func (d *Download) repeat(now time.Duration) {
	f := &d.flight
	if d.recoverer == nil {
		sentAt := f.at(f.oldest).sentAt
		d.control.lost(now, sentAt, f.count)
		d.loss.repeated(sentAt, now)
	}
	d.result.Retransmissions++
	f.repeat(f.oldest, now)
}
