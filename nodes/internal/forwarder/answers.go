package forwarder

import (
	"bytes"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

func (f *Forwarder) onData(now time.Duration, from wire.Face, p *wire.Packet) {
	// A program's store may hand back the trace and the header of a journey that is long over.
	program, fromProgram := f.program(from)
	if fromProgram {
		p.Trace, p.Header = wire.Trace{Server: program}, wire.Header{}
	}
	p.Trace.Arrive(from, f.config.Faces)
	firstStore := !p.Trace.PastStore
	p.Trace.PastStore = p.Trace.PastStore || f.store != nil

	nameHash := p.Name.Hash()
	e := f.pit.find(now, p, f.pitHash(nameHash, nil, nil, p.Flow), legOf(p, from, fromProgram))
	var a arrival
	if e != nil && f.expects(e, from) {
		f.satisfy(now, e, from, p, &a)
	}
	if f.pit.restricted > 0 {
		f.satisfyRestricted(now, from, p, nameHash, &a)
	}
	if !a.solicited {
		f.counters.Unsolicited++
	} else if a.keep {
		f.store.Offer(now, p, nameHash, firstStore)
	}
}

// arrival is what has been found out about a Data, which may satisfy several entries.
type arrival struct{ solicited, keep bool }

// expects reports whether an entry's Interest can have left by a face.
func (f *Forwarder) expects(e *pitEntry, from wire.Face) bool {
	return e.outRecord(from) != nil || slices.ContainsFunc(e.route.known, func(h *nextHop) bool { return h.face == from })
}

func (f *Forwarder) satisfy(now time.Duration, e *pitEntry, from wire.Face, p *wire.Packet, a *arrival) {
	if e.hasSender() {
		f.tellAnswer(now, e, from, p)
	}
	if !a.solicited {
		*a = arrival{solicited: true, keep: f.keeps(now, p)}
	}
	f.headers = p.AppendForeignHeaders(f.headers[:0])
	envelope := &f.envelope
	envelope.Trace = p.Trace
	if sharers := e.sharers(); sharers > 1 {
		envelope.Trace.Fork(sharers)
	}
	for _, w := range e.waiters {
		envelope.Flow, envelope.Foreign = w.flow, f.headers
		envelope.Header = wire.Header{Fields: p.Header.Fields, Detour: w.detour, Marked: p.Header.Marked}
		f.sendData(now, w.face, e.route, p.Message, envelope)
	}
	f.pit.remove(now, e, true)
}

// satisfyRestricted answers every restricted entry that a Data meets (RFC 8569 §9).
func (f *Forwarder) satisfyRestricted(now time.Duration, from wire.Face, p *wire.Packet, nameHash uint32, a *arrival) {
	key, digest := p.KeyID(), wire.DigestOf(p.Message)
	_, fromProgram := f.program(from)
	on := legOf(p, from, fromProgram)
	meets := func(e *pitEntry) bool {
		byHash := bytes.Equal(e.hashRestriction(), digest[:])
		return e.restricted() && on.has(e) && f.expects(e, from) &&
			(bytes.Equal(e.name(), p.Name) || len(p.Name) == 0 && byHash) &&
			(len(e.keyRestriction()) == 0 || bytes.Equal(e.keyRestriction(), key)) &&
			(len(e.hashRestriction()) == 0 || byHash)
	}
	for _, hash := range [...]uint32{f.pitHash(nameHash, key, nil, p.Flow), f.pitHash(nameHash, nil, digest[:], p.Flow)} {
		for e := f.pit.search(hash, meets); e != nil; e = f.pit.search(hash, meets) {
			if !f.pit.expire(now, e) {
				f.satisfy(now, e, from, p, a)
			}
		}
	}
}

func (f *Forwarder) onReturn(now time.Duration, from wire.Face, p *wire.Packet) {
	_, fromProgram := f.program(from)
	e := f.pit.find(now, p, f.pitHash(p.Name.Hash(), p.KeyRestriction, p.HashRestriction, p.Flow), legOf(p, from, fromProgram))
	var out *outRecord
	if e != nil {
		out = e.outRecord(from)
	}
	switch {
	case out == nil || p.Code == 0:
		f.counters.Unsolicited++
	case e.hasSender():
		f.fail(now, e, out, p.Code)
	default:
		f.returnToWaiters(now, e, p, p.Code)
	}
}

// returnToWaiters ends an entry by returning its Interest.
func (f *Forwarder) returnToWaiters(now time.Duration, e *pitEntry, p *wire.Packet, code wire.ReturnCode) {
	for _, w := range e.waiters {
		p.Rewrite(code, p.HopLimit, w.flow)
		f.sendReturn(now, w.face, p, w.detour)
	}
	f.pit.remove(now, e, false)
}

// overUDP reports whether a face leads to another program: a neighbour, or a sender that was given a face of its own.
func (f *Forwarder) overUDP(face wire.Face) bool {
	_, neighbour := f.program(face)
	return neighbour || int(face) >= f.config.Faces
}

// program returns the neighbour at a face, if that is another program. Most nodes have none, and save the look-up.
func (f *Forwarder) program(face wire.Face) (id wire.NodeID, ok bool) {
	if len(f.config.Programs) > 0 {
		id, ok = f.config.Programs[face]
	}
	return id, ok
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

// sendData sends one copy of a Data, and may change its envelope. route may be nil.
func (f *Forwarder) sendData(now time.Duration, to wire.Face, route *fibEntry, message []byte, e *wire.Envelope) {
	if len(f.markers) > 0 && f.marks(now, to) {
		e.Header.Marked = true
	}
	if route.hasSender() {
		f.stamp(now, route, to, &e.Header)
	}
	if to == Local {
		if f.local.ParseData(message) == nil {
			f.local.Flow, f.local.Trace, f.local.Header = e.Flow, e.Trace, e.Header
			f.deliver(now, &f.local)
		}
		return
	}
	if f.overUDP(to) {
		f.sentHeaders = wire.RecommendCaching(append(f.sentHeaders[:0], e.Foreign...), message)
		e.Foreign = f.sentHeaders
	}
	if len(e.Foreign) > 0 && e.Size() > wire.MaxEnvelope {
		e.Foreign = nil
	}
	if size := e.Size() + len(message); f.fits(to, size) {
		wire.AppendData(f.links.Reserve(to, size)[:0], message, e)
	}
}

// sendReturn sends a Return, with the detour that its Interest came with.
func (f *Forwarder) sendReturn(now time.Duration, to wire.Face, p *wire.Packet, detour wire.Detour) {
	if to == Local {
		f.local = *p
		f.deliver(now, &f.local)
		return
	}
	raw := f.withHeader(p, &wire.Header{Fields: p.Header.Fields, Detour: detour})
	if raw != nil && f.fits(to, len(raw)) {
		copy(f.links.Reserve(to, len(raw)), raw)
	}
}
