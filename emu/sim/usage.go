package sim

import (
	"time"

	"github.com/ccnemu/ccnemu/emu"
)

// window is the measured part of a run.
type window struct{ from, until time.Duration }

// overlap returns how much of the time between two moments lies in the window.
func (w window) overlap(from, until time.Duration) time.Duration {
	return max(0, min(until, w.until)-max(from, w.from))
}

// measure adds the frame whose transmission has just begun, as bpf/link.c does.
func (m *simulation) measure(p *port, f *frame, lost bool) {
	w, u := m.measured, &p.usage
	busy := w.overlap(m.now, p.freeAt)
	u.Busy += busy
	u.Waited += w.overlap(f.offeredAt, m.now)
	if busy > 0 && !lost {
		u.Bytes += uint64(f.size()) * uint64(busy) / uint64(p.freeAt-m.now)
	}
	if m.now >= w.from && m.now < w.until {
		if p.freeAt == m.now && !lost {
			u.Bytes += uint64(f.size())
		}
		u.Frames++
		u.Sojourn += p.freeAt - f.offeredAt
	}
}

// finalUsage empties a port's queue at the end of a run, and adds the waits of the frames that were in it.
func (m *simulation) finalUsage(p *port) emu.Usage {
	for f := p.queue.pop(m.now); f != nil; f = p.queue.pop(m.now) {
		p.usage.Waited += m.measured.overlap(f.offeredAt, m.now)
	}
	return p.usage
}
