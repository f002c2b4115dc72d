package wire

import (
	"encoding/binary"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

const (
	sequenceSize = 8
	// numberingHeaders is the bytes of a fragment's sequence number, index and count.
	numberingHeaders = 2 + sequenceSize + 3 + 3
)

// Fragmenter cuts up the NDN packets that are too large for a link. Its zero value is ready for use.
type Fragmenter struct {
	sequence uint64
}

// Cut writes a packet's fragments into the buffers that reserve returns. The first has the packet's
// own headers. Each of the others has its flow, so that a fair queue keeps them together.
func (f *Fragmenter) Cut(packet []byte, mtu int, reserve func(size int) []byte) {
	const longestWrapping = 2 * 4 // the types and lengths of the LpPacket and of its fragment
	headers, message := splitLinkPacket(packet)
	var room [flowHeader]byte
	var laterHeaders []byte
	if _, flow := classifyNDN(packet); flow != 0 {
		laterHeaders = appendFlow(room[:0], flow)
	}
	space := mtu - longestWrapping - numberingHeaders
	first, later := space-len(headers), space-len(laterHeaders)
	count := 1 + (len(message)-first+later-1)/later
	for index, size := 0, first; index < count; index++ {
		piece := message[:min(size, len(message))]
		length := numberingHeaders + len(headers) + tlv.Size(lpFragment, len(piece))
		b := tlv.AppendHeader(reserve(tlv.Size(lpPacket, length))[:0], lpPacket, length)
		b = binary.BigEndian.AppendUint64(tlv.AppendHeader(b, lpSequence, sequenceSize), f.sequence)
		b = tlv.AppendInteger(b, lpFragmentIndex, uint64(index))
		b = tlv.AppendInteger(b, lpFragmentCount, uint64(count))
		tlv.Append(append(b, headers...), lpFragment, piece)
		f.sequence++
		headers, message, size = laterHeaders, message[len(piece):], later
	}
}

// splitLinkPacket takes a packet that has been parsed, or that a node has made.
func splitLinkPacket(packet []byte) (headers, message []byte) {
	t, value, _, _ := tlv.Next(packet)
	if t != lpPacket {
		return nil, packet
	}
	message = tlv.Find(value, lpFragment)
	return value[:len(value)-tlv.Size(lpFragment, len(message))], message
}

// Bounds on what a Reassembler holds.
const (
	maxFragments   = 400 // of one packet, as in NFD
	maxPartials    = 1024
	maxLinkHeaders = 256 // bytes
	// partialLife is long, since the slowest links take seconds for a frame.
	partialLife = 30 * time.Second
)

// Reassembler joins the fragments that come in by a node's faces, in any order. Its zero value is ready for use.
type Reassembler struct {
	partials       map[partialKey]*partial
	oldest, newest *partial // by their latest fragments
	spare          []*partial
	whole          []byte
}

type partialKey struct {
	face     Face
	sequence uint64 // of the first fragment
}

// partial is a packet of which some fragments have come.
type partial struct {
	key          partialKey
	latest       time.Duration
	headers      []byte // of the first fragment, but for its numbering
	bytes        []byte // the pieces, in the order of their coming
	pieces       []span // by index; empty for one that is missing
	missing      int
	older, newer *partial
}

type span struct{ from, until uint16 }

// numbering is a fragment's place in its packet.
type numbering struct{ sequence, index, count uint64 }

// cutNumbering reads a fragment's first headers, and returns the others.
func cutNumbering(headers []byte) (n numbering, rest []byte, ok bool) {
	hasSequence := false
	for {
		t, value, after, _ := tlv.Next(headers)
		number, _ := tlv.Integer(value)
		switch t {
		case lpSequence:
			n.sequence, hasSequence = number, len(value) == sequenceSize
		case lpFragmentIndex:
			n.index = number
		case lpFragmentCount:
			n.count = number
		default:
			return n, headers, hasSequence && n.index < n.count && n.count <= maxFragments && len(headers) <= maxLinkHeaders
		}
		headers = after
	}
}

// Add takes a Packet of Kind Fragment. With the last to come, it returns the whole packet, which is valid until the next call.
func (r *Reassembler) Add(now time.Duration, from Face, fragment *Packet) (whole []byte, err error) {
	headers, piece := splitLinkPacket(fragment.Raw)
	n, headers, ok := cutNumbering(headers)
	if !ok {
		return nil, errMalformed
	}
	p := r.partialOf(now, partialKey{face: from, sequence: n.sequence - n.index}, n)
	if len(p.bytes)+len(piece) > MaxNDNPacket {
		r.release(p)
		return nil, errMalformed
	}
	if n.index == 0 {
		p.headers = append(p.headers[:0], headers...)
	}
	p.pieces[n.index] = span{from: uint16(len(p.bytes)), until: uint16(len(p.bytes) + len(piece))}
	p.bytes = append(p.bytes, piece...)
	p.missing--
	if p.missing > 0 {
		return nil, nil
	}
	r.whole = tlv.AppendHeader(r.whole[:0], lpPacket, len(p.headers)+tlv.Size(lpFragment, len(p.bytes)))
	r.whole = tlv.AppendHeader(append(r.whole, p.headers...), lpFragment, len(p.bytes))
	for _, s := range p.pieces {
		r.whole = append(r.whole, p.bytes[s.from:s.until]...)
	}
	r.release(p)
	return r.whole, nil
}

// partialOf finds or starts the packet that a fragment belongs to, and makes it the newest.
func (r *Reassembler) partialOf(now time.Duration, key partialKey, n numbering) *partial {
	for r.oldest != nil && (now-r.oldest.latest > partialLife || len(r.partials) >= maxPartials) {
		r.release(r.oldest)
	}
	p := r.partials[key]
	// A peer that has restarted uses its numbers again.
	if p != nil && (len(p.pieces) != int(n.count) || p.pieces[n.index] != span{}) {
		r.release(p)
		p = nil
	}
	if p == nil {
		p = r.start(key, int(n.count))
	} else {
		r.unlink(p)
	}
	p.latest, p.older, p.newer = now, r.newest, nil
	if r.newest == nil {
		r.oldest = p
	} else {
		r.newest.newer = p
	}
	r.newest = p
	return p
}

func (r *Reassembler) start(key partialKey, count int) *partial {
	if r.partials == nil {
		r.partials = map[partialKey]*partial{}
	}
	if len(r.spare) == 0 {
		r.spare = append(r.spare, &partial{})
	}
	p := r.spare[len(r.spare)-1]
	r.spare = r.spare[:len(r.spare)-1]
	p.key, p.bytes, p.pieces, p.missing = key, p.bytes[:0], p.pieces[:0], count
	for range count {
		p.pieces = append(p.pieces, span{})
	}
	r.partials[key] = p
	return p
}

func (r *Reassembler) unlink(p *partial) {
	if p.older == nil {
		r.oldest = p.newer
	} else {
		p.older.newer = p.newer
	}
	if p.newer == nil {
		r.newest = p.older
	} else {
		p.newer.older = p.older
	}
}

func (r *Reassembler) release(p *partial) {
	r.unlink(p)
	delete(r.partials, p.key)
	r.spare = append(r.spare, p)
}
