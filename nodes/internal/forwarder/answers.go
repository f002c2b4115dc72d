package forwarder

import (
	"bytes"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

func (f *Forwarder) onData(now time.Duration, from wire.Face, p *wire.Packet) {
	// A program's store may hand back the trace of a journey that is long over.
	if program, ok := f.config.Programs[from]; ok {
		p.Trace = wire.Trace{Server: program}
	}
	p.Trace.Arrive(from, f.config.Faces)
	firstStore := !p.Trace.PastStore
	p.Trace.PastStore = p.Trace.PastStore || f.store != nil

	nameHash := p.Name.Hash()
	e := f.pit.find(now, p, f.pitHash(nameHash, nil, nil, p.Flow))
	solicited := e != nil && f.expects(e, from)
	if solicited {
		f.satisfy(now, e, p)
	}
	if f.pit.restricted > 0 && f.satisfyRestricted(now, from, p, nameHash) {
		solicited = true
	}
	if !solicited {
		f.counters.Unsolicited++
	} else if f.store != nil {
		f.store.Offer(now, p, nameHash, firstStore)
	}
}

// expects reports whether an entry's Interest can have left by a face.
func (f *Forwarder) expects(e *pitEntry, from wire.Face) bool {
	return e.hop.face == from || slices.ContainsFunc(f.fib.lookup(e.name()).known, func(h *nextHop) bool { return h.face == from })
}

func (f *Forwarder) satisfy(now time.Duration, e *pitEntry, p *wire.Packet) {
	trace := p.Trace
	if len(e.waiters) > 1 {
		trace.Fork(len(e.waiters))
	}
	f.headers = p.AppendForeignHeaders(f.headers[:0])
	for _, w := range e.waiters {
		f.sendData(now, w.face, p.Message, f.headers, w.flow, trace)
	}
	f.pit.remove(now, e, true)
}

// satisfyRestricted answers every restricted entry that a Data meets (RFC 8569 §9), and reports whether there was one.
func (f *Forwarder) satisfyRestricted(now time.Duration, from wire.Face, p *wire.Packet, nameHash uint32) (solicited bool) {
	key, digest := p.KeyID(), wire.DigestOf(p.Message)
	meets := func(e *pitEntry) bool {
		byHash := bytes.Equal(e.hashRestriction(), digest[:])
		return e.restricted() && f.expects(e, from) &&
			(bytes.Equal(e.name(), p.Name) || len(p.Name) == 0 && byHash) &&
			(len(e.keyRestriction()) == 0 || bytes.Equal(e.keyRestriction(), key)) &&
			(len(e.hashRestriction()) == 0 || byHash)
	}
	for _, hash := range [...]uint32{f.pitHash(nameHash, key, nil, p.Flow), f.pitHash(nameHash, nil, digest[:], p.Flow)} {
		for e := f.pit.search(hash, meets); e != nil; e = f.pit.search(hash, meets) {
			if !f.pit.expire(now, e) {
				f.satisfy(now, e, p)
				solicited = true
			}
		}
	}
	return solicited
}

func (f *Forwarder) onReturn(now time.Duration, from wire.Face, p *wire.Packet) {
	e := f.pit.find(now, p, f.pitHash(p.Name.Hash(), p.KeyRestriction, p.HashRestriction, p.Flow))
	if e == nil || e.hop.face != from || p.Code == 0 {
		f.counters.Unsolicited++
		return
	}
	for _, w := range e.waiters {
		p.Rewrite(p.Code, p.HopLimit, w.flow)
		f.sendReturn(now, w.face, p)
	}
	f.pit.remove(now, e, false)
}

// overUDP reports whether a face leads to another program: a neighbour, or a sender that was given a face of its own.
func (f *Forwarder) overUDP(face wire.Face) bool {
	_, neighbour := f.config.Programs[face]
	return neighbour || int(face) >= f.config.Faces
}

// fits counts a packet that is too large for a face. IP cuts a datagram up, but nothing does that for a frame.
func (f *Forwarder) fits(to wire.Face, size int) bool {
	const largestDatagram = 65_507
	if size <= f.config.MTU || size <= largestDatagram && (f.config.MTU == 0 || f.overUDP(to)) {
		return true
	}
	f.counters.Oversized++
	return false
}

func (f *Forwarder) sendData(now time.Duration, to wire.Face, message, headers []byte, flow wire.Flow, trace wire.Trace) {
	if to == Local {
		if f.local.ParseData(message) == nil {
			f.local.Flow, f.local.Trace = flow, trace
			f.deliver(now, &f.local)
		}
		return
	}
	if f.overUDP(to) {
		f.sentHeaders = wire.RecommendCaching(append(f.sentHeaders[:0], headers...), message)
		headers = f.sentHeaders
	}
	if size := wire.DataHeader + len(headers) + len(message); f.fits(to, size) {
		wire.AppendData(f.links.Reserve(to, size)[:0], message, headers, flow, trace)
	}
}

func (f *Forwarder) sendReturn(now time.Duration, to wire.Face, p *wire.Packet) {
	if to == Local {
		f.local = *p
		f.deliver(now, &f.local)
	} else if f.fits(to, len(p.Raw)) {
		copy(f.links.Reserve(to, len(p.Raw)), p.Raw)
	}
}
