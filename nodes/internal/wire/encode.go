package wire

import (
	"encoding/binary"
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
	b = appendHeader(b, t, n)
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

// InterestSize returns the length of the Interest for a name of that length.
func InterestSize(nameLength int) int { return interestHeader + 2*tlvHeader + nameLength }

// AppendInterest encodes an Interest. The lifetime is rounded up to milliseconds.
func AppendInterest(b []byte, name Name, flow Flow, lifetime time.Duration) []byte {
	b = appendStart(b, Interest, InterestSize(len(name)), interestHeader, MaxHopLimit, flow)
	ms := (min(lifetime, MaxLifetime) + time.Millisecond - 1) / time.Millisecond
	b = binary.BigEndian.AppendUint16(appendHeader(b, typeLifetime, 2), uint16(ms))
	b = appendHeader(b, typeInterest, tlvHeader+len(name))
	return append(appendHeader(b, typeName, len(name)), name...)
}

// MessageOverhead returns what the Data message of a chunk adds to its payload.
func MessageOverhead(nameLength int, chunk Chunk, last bool) int {
	n := 3*tlvHeader + nameLength
	if last {
		n += tlvHeader + uintSize(uint64(chunk))
	}
	return n
}

// AppendMessageStart encodes a Data message up to its payload, which the caller appends.
func AppendMessageStart(b []byte, name Name, chunk Chunk, last bool, payloadLength int) []byte {
	b = appendHeader(b, typeObject, MessageOverhead(len(name), chunk, last)-tlvHeader+payloadLength)
	b = append(appendHeader(b, typeName, len(name)), name...)
	if last {
		b = appendUint(b, typeEndChunk, uint64(chunk))
	}
	return appendHeader(b, typePayload, payloadLength)
}

// AppendData encodes a Data packet around a message.
func AppendData(b, message []byte, flow Flow, trace Trace) []byte {
	b = appendStart(b, Data, DataHeader+len(message), DataHeader, 0, flow)
	b = trace.append(appendHeader(b, typeTrace, traceSize))
	return append(b, message...)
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
