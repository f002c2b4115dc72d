package wire

import (
	"encoding/binary"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

// The elements of NDNLPv2. Headers are written in the order of their types, and the fragment last.
const (
	lpPacket   tlv.Type = 100
	lpFragment tlv.Type = 80

	lpSequence        tlv.Type = 81
	lpFragmentIndex   tlv.Type = 82
	lpFragmentCount   tlv.Type = 83
	lpToken           tlv.Type = 98
	lpNack            tlv.Type = 800
	lpNackReason      tlv.Type = 801
	lpCachePolicy     tlv.Type = 820
	lpCachePolicyType tlv.Type = 821
	lpCongestionMark  tlv.Type = 832

	// These are ours. Other programs skip them, as they do any multiple of 4 from 800 to 959.
	lpFlow   tlv.Type = 900
	lpTrace  tlv.Type = 904
	lpDetour tlv.Type = 908
	lpFields tlv.Type = 912
)

// MaxToken is the length of the longest PIT token.
const MaxToken = 32

// The reasons of a Nack.
const (
	nackCongestion = 50
	nackDuplicate  = 100
	nackNoRoute    = 150
)

// nackReason returns the nearest of NDN's three reasons.
func nackReason(code ReturnCode) uint64 {
	switch code {
	case NoRoute, HopLimit:
		return nackNoRoute
	case Duplicate:
		return nackDuplicate
	}
	return nackCongestion
}

// returnCode takes a Nack without a known reason for one of no route. Some applications would take it for an Interest.
func returnCode(nack []byte) ReturnCode {
	reason, _ := tlv.Integer(tlv.Find(nack, lpNackReason))
	switch reason {
	case nackCongestion:
		return Congested
	case nackDuplicate:
		return Duplicate
	}
	return NoRoute
}

// parseLinkHeaders reads the value of an LpPacket, and leaves what it carries in p.Message.
func (p *Packet) parseLinkHeaders(rest []byte) bool {
	p.Message = nil
	cutUp := false
	for len(rest) > 0 {
		t, value, after, ok := tlv.Next(rest)
		switch {
		case !ok:
			return false
		case t == lpFragment:
			p.Message, ok = value, len(after) == 0
		case t == lpFragmentCount:
			var count uint64
			count, ok = tlv.Integer(value)
			cutUp = count > 1
		default:
			ok = p.takeLinkHeader(t, value)
		}
		if !ok {
			return false
		}
		rest = after
	}
	if len(p.Message) == 0 {
		p.Kind = Idle
	} else if cutUp {
		p.Kind = Fragment
	}
	return true
}

func (p *Packet) takeLinkHeader(t tlv.Type, value []byte) (ok bool) {
	switch {
	case t == lpFlow && len(value) == flowSize:
		p.Flow = Flow(binary.BigEndian.Uint32(value))
	case t == lpTrace && len(value) == traceSize:
		var marked bool
		p.Trace, marked = parseTrace(value)
		p.Header.Marked = p.Header.Marked || marked
	case t == lpDetour && len(value) == detourSize:
		p.Header.Detour = parseDetour(value)
	case t == lpFields && Fields(value).wellFormed():
		p.Header.Fields = value
	case t == lpToken:
		p.Token = value
		return len(value) >= 1 && len(value) <= MaxToken
	case t == lpNack:
		p.Kind, p.Code = Return, returnCode(value)
	case t == lpCongestionMark:
		mark, ok := tlv.Integer(value)
		p.Header.Marked = p.Header.Marked || mark > 0
		return ok
	case t == lpCachePolicy:
		const noCache = 1
		policy, _ := tlv.Integer(tlv.Find(value, lpCachePolicyType))
		p.NoCache = policy == noCache
	case t == lpSequence, t == lpFragmentIndex:
	default:
		return t >= 800 && t <= 959 && t%4 == 0
	}
	return true
}

func classifyNDN(b []byte) (kind Kind, flow Flow) {
	t, rest, _, _ := tlv.Next(b)
	if t != lpPacket {
		return ndnKind(b), 0
	}
	for t, value, rest, ok := tlv.Next(rest); ok; t, value, rest, ok = tlv.Next(rest) {
		switch {
		case t == lpNack:
			kind = Return
		case t == lpFragmentIndex && len(value) > 0 && value[len(value)-1] != 0:
			kind = Fragment
		case t == lpFlow && len(value) == flowSize:
			flow = Flow(binary.BigEndian.Uint32(value))
		case t == lpFragment && kind == Interest:
			kind = ndnKind(value)
		}
	}
	return kind, flow
}

func ndnKind(message []byte) Kind {
	if len(message) > 0 && tlv.Type(message[0]) == dataElement {
		return Data
	}
	return Interest
}

// linkHeaders is what one LpPacket is to carry. With none, the packet goes bare.
type linkHeaders struct {
	token  []byte
	code   ReturnCode
	marked bool
	flow   Flow
	trace  *Trace  // may be nil
	header *Header // may be nil
}

// forInterest leaves out of the headers what their receiver has no use for. Another forwarder
// ignores the flow too, but the fair queue of the link towards it does not.
func (r *Relay) forInterest() linkHeaders {
	h := linkHeaders{token: r.Token, code: r.Code}
	if r.To != Application {
		h.flow = r.Flow
	}
	if r.To == OwnNode {
		h.header = &r.Header
	}
	return h
}

// forData gives other programs the standard congestion mark. Among our nodes it lies in the trace, so that no frame grows by it.
func (e *Envelope) forData() linkHeaders {
	switch e.To {
	case OwnNode:
		return linkHeaders{token: e.Token, flow: e.Flow, trace: &e.Trace, header: &e.Header}
	case OtherForwarder:
		return linkHeaders{token: e.Token, flow: e.Flow, marked: e.Header.Marked}
	}
	return linkHeaders{token: e.Token, marked: e.Header.Marked}
}

// The bytes of whole headers. The types from 800 on take three.
const (
	flowHeader     = 4 + flowSize
	traceHeader    = 4 + traceSize
	markHeader     = 4 + 1
	nackReasonSize = 4 + 1
	nackHeader     = 4 + nackReasonSize
	ownDataHeaders = flowHeader + traceHeader
)

func (h *linkHeaders) size() (size int) {
	if len(h.token) > 0 {
		size += tlv.Size(lpToken, len(h.token))
	}
	if h.code != 0 {
		size += nackHeader
	}
	if h.marked {
		size += markHeader
	}
	if h.flow != 0 {
		size += flowHeader
	}
	if h.trace != nil {
		size += traceHeader
	}
	if h.header != nil {
		size += h.header.Size()
	}
	return size
}

func lpPacketSize(headers, message int) int {
	return tlv.Size(lpPacket, headers+tlv.Size(lpFragment, message))
}

func (h *linkHeaders) packetSize(message int) int {
	headers := h.size()
	if headers == 0 {
		return message
	}
	return lpPacketSize(headers, message)
}

// appendStart writes all that comes before a message of some length.
func (h *linkHeaders) appendStart(b []byte, message int) []byte {
	headers := h.size()
	if headers == 0 {
		return b
	}
	b = tlv.AppendHeader(b, lpPacket, headers+tlv.Size(lpFragment, message))
	if len(h.token) > 0 {
		b = tlv.Append(b, lpToken, h.token)
	}
	if h.code != 0 {
		b = tlv.AppendInteger(tlv.AppendHeader(b, lpNack, nackReasonSize), lpNackReason, nackReason(h.code))
	}
	if h.marked {
		b = tlv.AppendInteger(b, lpCongestionMark, 1)
	}
	if h.flow != 0 {
		b = appendFlow(b, h.flow)
	}
	if h.trace != nil {
		b = h.trace.append(tlv.AppendHeader(b, lpTrace, traceSize), h.header.Marked)
	}
	if h.header != nil && h.header.Detour != (Detour{}) {
		b = h.header.Detour.append(tlv.AppendHeader(b, lpDetour, detourSize))
	}
	if h.header != nil && len(h.header.Fields) > 0 {
		b = tlv.Append(b, lpFields, h.header.Fields)
	}
	return tlv.AppendHeader(b, lpFragment, message)
}

func appendFlow(b []byte, flow Flow) []byte {
	return binary.BigEndian.AppendUint32(tlv.AppendHeader(b, lpFlow, flowSize), uint32(flow))
}
