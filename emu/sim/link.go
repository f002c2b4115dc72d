package sim

import (
	"time"

	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

type frame struct {
	packet    []byte
	port      topo.PortID
	kind      nodes.Kind
	flow      nodes.Flow
	offeredAt time.Duration
	next      *frame // in its queue
}

func (f *frame) size() int { return nodes.EthernetHeader + len(f.packet) }

func (m *simulation) newFrame(size int) *frame {
	var f *frame
	if n := len(m.spare); n > 0 {
		f, m.spare = m.spare[n-1], m.spare[:n-1]
	} else {
		f = &frame{}
	}
	if cap(f.packet) < size {
		f.packet = make([]byte, size)
	}
	f.packet = f.packet[:size]
	return f
}

func (m *simulation) release(f *frame) { m.spare = append(m.spare, f) }

// port is a store-and-forward link behind a queue. The frame being transmitted
// has left the queue. It counts a frame where the kernel's link does.
type port struct {
	queue   queue
	freeAt  time.Duration
	waiting bool // a portFree is on the agenda
	traffic emu.Traffic
}

func (m *simulation) offer(f *frame) {
	p := &m.ports[f.port]
	p.traffic.Offered++
	f.kind, f.flow = nodes.Classify(f.packet)
	f.offeredAt = m.now
	switch {
	case !m.s.Carries(m.network.State, f.port):
		p.traffic.Lost++
		m.release(f)
	case !p.queue.push(f):
		p.traffic.QueueDrops++
		m.release(f)
	case !p.waiting:
		m.transmit(f.port)
	}
}

// transmit starts the next frame if the link is free, and books the one after it.
func (m *simulation) transmit(id topo.PortID) {
	p := &m.ports[id]
	if p.freeAt <= m.now {
		f, d := p.queue.pop(), &m.network.State.Dir[id]
		transmission := d.Rate.Transmit(topo.Bytes(f.size()))
		p.freeAt = m.now + transmission
		p.traffic.Busy += transmission
		p.traffic.Waited += m.now - f.offeredAt
		if !m.s.Carries(m.network.State, id) || d.Loss > 0 && m.random.Float64() < d.Loss {
			p.traffic.Lost++
			m.release(f)
		} else {
			p.delivered(f)
			delay := d.Delay
			if d.Jitter > 0 {
				delay += time.Duration(m.random.Int64N(2*int64(d.Jitter)+1)) - d.Jitter
			}
			m.agenda.push(entry{at: p.freeAt + delay, what: frameArrives, frame: f})
		}
	}
	if p.waiting = !p.queue.empty(); p.waiting {
		m.agenda.push(entry{at: p.freeAt, what: portFree, index: int32(id)})
	}
}

func (p *port) delivered(f *frame) {
	p.traffic.Bytes += uint64(f.size())
	switch f.kind {
	case nodes.Interest:
		p.traffic.Interests++
	case nodes.Data:
		p.traffic.Data++
	case nodes.Return:
		p.traffic.Returns++
	}
}
