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

// AppendData encodes a Data packet around a message, with any AppendForeignHeaders after our own.
func AppendData(b, message, headers []byte, flow Flow, trace Trace) []byte {
	b = appendStart(b, Data, DataHeader+len(headers)+len(message), DataHeader+len(headers), 0, flow)
	b = trace.append(appendHeader(b, typeTrace, traceSize))
	return append(append(b, headers...), message...)
}

// AppendForeignHeaders appends a Data's hop-by-hop TLVs that are not ours, as many as fit beside ours.
func (p *Packet) AppendForeignHeaders(b []byte) []byte {
	if !p.foreignHeaders {
		return b
	}
	room := math.MaxUint8 - DataHeader
	for rest := p.Raw[fixedHeader:p.Raw[headerLengthAt]]; len(rest) > 0; {
		t, value, after, _ := nextTLV(rest)
		if size := tlvHeader + len(value); t != typeFlow && t != typeTrace && size <= room {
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
