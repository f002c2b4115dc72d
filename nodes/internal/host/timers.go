package host

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/extend"
)

const never = time.Duration(math.MaxInt64)

// timer implements extend.Timer.
type timer struct {
	view     *View
	fire     func(time.Duration)
	set      bool
	position int // in Host.timers, if set
}

// NewTimer implements extend.Node.
func (v *View) NewTimer(fire func(now time.Duration)) extend.Timer {
	return &timer{view: v, fire: fire}
}

func (t *timer) Set(at time.Duration) {
	timers := &t.view.host.timers
	if t.set {
		timers.Rekey(t.position, at)
		return
	}
	t.set = true
	timers.Push(at, t)
}

func (t *timer) Stop() {
	if t.set {
		t.set = false
		t.view.host.timers.Remove(t.position)
	}
}

// Deadline returns when the next timer is due.
func (h *Host) Deadline() time.Duration {
	if !h.Awake || h.Stopped {
		return never
	}
	return h.timers.FirstKey(never)
}

// FireTimers fires those that are due by Now, or so many of them that the node's links do not wait long.
func (h *Host) FireTimers() {
	const atOnce = 256
	for fired := 0; fired < atOnce && h.Deadline() <= h.Now; fired++ {
		t := h.timers.First()
		t.Stop()
		if t.view.ended {
			continue
		}
		t.fire(h.Now)
		if t.view.Fired != nil {
			t.view.Fired(h.Now)
		}
	}
}
