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

	// DataHeader is what a Data packet adds to its message.
	DataHeader = fixedHeader + tlvHeader + flowSize + tlvHeader + traceSize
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

// InterestSize returns the length of the Interest for a name of that length. It is a byte less beyond PortableLifetime.
func InterestSize(nameLength int) int { return interestHeader + 2*tlvHeader + nameLength }

// AppendInterest encodes an Interest. The lifetime is rounded up.
func AppendInterest(b []byte, name Name, flow Flow, lifetime time.Duration) []byte {
	saved := 2 - lifetimeSize(lifetime)
	b = appendStart(b, Interest, InterestSize(len(name))-saved, interestHeader-saved, maxHopLimit, flow)
	b = appendLifetime(b, lifetime)
	b = appendHeader(b, typeInterest, tlvHeader+len(name))
	return append(appendHeader(b, typeName, len(name)), name...)
}

// Envelope is what a Data packet has around its message.
type Envelope struct {
	Flow    Flow
	Trace   Trace
	Header  Header
	Foreign []byte // from AppendForeignHeaders
}

// MaxEnvelope is the largest Size that a packet can state.
const MaxEnvelope = math.MaxUint8

// Size returns the bytes that the envelope adds to a message.
func (e *Envelope) Size() int { return DataHeader + e.Header.Size() + len(e.Foreign) }

// AppendData encodes a Data packet around a message.
func AppendData(b, message []byte, e *Envelope) []byte {
	size := e.Size()
	b = appendStart(b, Data, size+len(message), size, 0, e.Flow)
	b = e.Trace.append(appendHeader(b, typeTrace, traceSize), e.Header.Marked)
	if size > DataHeader {
		b = append(e.Header.append(b), e.Foreign...)
	}
	return append(b, message...)
}

// AppendForeignHeaders appends a Data's hop-by-hop TLVs that are not ours, as many as fit beside ours.
func (p *Packet) AppendForeignHeaders(b []byte) []byte {
	if !p.foreignHeaders {
		return b
	}
	room := MaxEnvelope - DataHeader
	for rest := p.Raw[fixedHeader:p.Raw[headerLengthAt]]; len(rest) > 0; {
		t, value, after, _ := nextTLV(rest)
		if size := tlvHeader + len(value); (t < typeFlow || t > typeFields) && size <= room {
			b, room = append(b, rest[:size]...), room-size
		}
		rest = after
	}
	return b
}

// Rewrite changes an Interest or a Return in place. A code of zero makes it an
// Interest, any other a Return. A packet without a flow does not gain one.
func (p *Packet) Rewrite(code ReturnCode, hopLimit uint8, flow Flow) {
	p.Kind, p.Code, p.HopLimit = Interest, code, hopLimit
	if code != 0 {
		p.Kind = Return
	}
	p.Raw[1], p.Raw[returnCodeAt], p.Raw[hopLimitAt] = byte(p.Kind), byte(code), hopLimit
	if p.flowAt != 0 {
		p.Flow = flow
		binary.BigEndian.PutUint32(p.Raw[p.flowAt:], uint32(flow))
	}
}
