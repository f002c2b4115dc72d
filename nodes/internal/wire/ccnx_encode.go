package wire

import (
	"encoding/binary"
	"math"
	"math/bits"
	"time"
)

const (
	flowSize       = 4
	interestHeader = fixedHeader + tlvHeader + flowSize + tlvHeader + 2

	// ccnxDataHeader is what a Data packet adds to its message.
	ccnxDataHeader = fixedHeader + tlvHeader + flowSize + tlvHeader + traceSize
)

func appendHeader(b []byte, t tlvType, length int) []byte {
	return append(b, byte(t>>8), byte(t), byte(length>>8), byte(length))
}

// uintSize is the width of v in its shortest form.
func uintSize(v uint64) int { return max(1, (bits.Len64(v)+7)/8) }

func appendUint(b []byte, t tlvType, v uint64) []byte {
	n := uintSize(v)
	return appendBigEndian(appendHeader(b, t, n), v, n)
}

func appendBigEndian(b []byte, v uint64, n int) []byte {
	for i := n - 1; i >= 0; i-- {
		b = append(b, byte(v>>(8*i)))
	}
	return b
}

// appendStart writes the fixed header and the flow, which comes first in every
// packet so that the kernel's classifier finds it at one offset.
func appendStart(b []byte, kind Kind, length, header int, hopLimit uint8, flow Flow) []byte {
	b = append(b, version, byte(kind), byte(length>>8), byte(length), hopLimit, 0, 0, byte(header))
	return binary.BigEndian.AppendUint32(appendHeader(b, typeFlow, flowSize), uint32(flow))
}

// ccnxInterestSize returns the length of the Interest for a name of that length. It is a byte less beyond PortableLifetime.
func ccnxInterestSize(nameLength int) int { return interestHeader + 2*tlvHeader + nameLength }

func appendCCNxInterest(b []byte, name Name, flow Flow, lifetime time.Duration) []byte {
	saved := 2 - lifetimeSize(lifetime)
	b = appendStart(b, Interest, ccnxInterestSize(len(name))-saved, interestHeader-saved, maxHopLimit, flow)
	b = appendLifetime(b, lifetime)
	b = appendHeader(b, typeInterest, tlvHeader+len(name))
	return append(appendHeader(b, typeName, len(name)), name...)
}

// maxEnvelope is the most that a packet can have before its message.
const maxEnvelope = math.MaxUint8

// foreign returns the foreign headers, unless they have no room beside the Header.
func (e *Envelope) foreign() []byte {
	if len(e.Foreign) > 0 && ccnxDataHeader+e.Header.Size()+len(e.Foreign) > maxEnvelope {
		return nil
	}
	return e.Foreign
}

func (e *Envelope) ccnxSize() int { return ccnxDataHeader + e.Header.Size() + len(e.foreign()) }

func appendCCNxData(b, message []byte, e *Envelope) []byte {
	size := e.ccnxSize()
	b = appendStart(b, Data, size+len(message), size, 0, e.Flow)
	b = e.Trace.append(appendHeader(b, typeTrace, traceSize), e.Header.Marked)
	if size > ccnxDataHeader {
		b = append(e.Header.appendCCNx(b), e.foreign()...)
	}
	return append(b, message...)
}

// AppendForeignHeaders appends a Data's hop-by-hop TLVs that are not ours, as many as fit beside ours.
func (p *Packet) AppendForeignHeaders(b []byte) []byte {
	if !p.foreignHeaders {
		return b
	}
	room := maxEnvelope - ccnxDataHeader
	for rest := p.Raw[fixedHeader:p.Raw[headerLengthAt]]; len(rest) > 0; {
		t, value, after, _ := nextTLV(rest)
		if size := tlvHeader + len(value); (t < typeFlow || t > typeFields) && size <= room {
			b, room = append(b, rest[:size]...), room-size
		}
		rest = after
	}
	return b
}

// rewrite changes the bytes of an Interest or a Return. A code of zero makes it an
// Interest, any other a Return. A packet without a flow does not gain one.
func (p *Packet) rewrite(code ReturnCode, hopLimit uint8, flow Flow) {
	kind := Interest
	if code != 0 {
		kind = Return
	}
	p.Raw[1], p.Raw[returnCodeAt], p.Raw[hopLimitAt] = byte(kind), byte(code), hopLimit
	if p.flowAt != 0 {
		binary.BigEndian.PutUint32(p.Raw[p.flowAt:], uint32(flow))
	}
}

func (h *Header) appendCCNx(b []byte) []byte {
	if h.Detour != (Detour{}) {
		b = h.Detour.append(appendHeader(b, typeDetour, detourSize))
	}
	if len(h.Fields) > 0 {
		b = append(appendHeader(b, typeFields, len(h.Fields)), h.Fields...)
	}
	return b
}

// appendWithHeader appends an Interest or a Return with another Header. It returns false if that has no room beside foreign TLVs.
func (p *Packet) appendWithHeader(b []byte, h *Header) ([]byte, bool) {
	start := len(b)
	b = append(b, p.Raw[:fixedHeader]...)
	for rest := p.Raw[fixedHeader:p.Raw[headerLengthAt]]; len(rest) > 0; {
		t, _, after, _ := nextTLV(rest)
		if t != typeDetour && t != typeFields {
			b = append(b, rest[:len(rest)-len(after)]...)
		}
		rest = after
	}
	b = h.appendCCNx(b)
	headerLength := len(b) - start
	b = append(b, p.Message...)
	length := len(b) - start
	b[start+headerLengthAt] = byte(headerLength)
	binary.BigEndian.PutUint16(b[start+lengthAt:], uint16(length))
	return b, headerLength <= math.MaxUint8 && length <= math.MaxUint16
}
