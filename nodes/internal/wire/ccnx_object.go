package wire

import (
	"cmp"
	"encoding/binary"
	"math"
	"time"
)

// Chunking holds the two TLV types that number chunks, on which implementations
// differ. Its zero value is Cefore 0.12's.
type Chunking struct{ Segment, End uint16 }

func (k Chunking) segment() tlvType { return tlvType(cmp.Or(k.Segment, 5)) }
func (k Chunking) end() tlvType     { return tlvType(cmp.Or(k.End, 8)) }

const timestampSize = 8

func (o Object) bodyOverhead(nameLength int) int {
	n := 2*tlvHeader + nameLength
	if o.TellsLast {
		n += tlvHeader + uintSize(uint64(o.Last))
	}
	if o.Format.Expiry > 0 {
		n += tlvHeader + timestampSize
	}
	return n
}

// ccnxOverhead returns what the message adds to its payload, with a name of that length.
func (o Object) ccnxOverhead(nameLength int) int {
	if o.Format.CRC {
		return tlvHeader + o.bodyOverhead(nameLength) + crcValidationSize
	}
	return tlvHeader + o.bodyOverhead(nameLength)
}

func (o Object) appendCCNx(b []byte, clock Clock, now time.Duration, head, rest []byte) []byte {
	start := len(b)
	b = appendHeader(b, typeObject, o.bodyOverhead(len(o.Name))+len(head)+len(rest))
	b = append(appendHeader(b, typeName, len(o.Name)), o.Name...)
	if o.Format.Expiry > 0 {
		b = binary.BigEndian.AppendUint64(appendHeader(b, typeExpiry, timestampSize), uint64(clock.At(now+o.Format.Expiry)))
	}
	if o.TellsLast {
		b = appendUint(b, o.Format.Chunking.end(), uint64(o.Last))
	}
	b = append(append(appendHeader(b, typePayload, len(head)+len(rest)), head...), rest...)
	if o.Format.CRC {
		b = appendCRC(b, start, o.Format.Chunking)
	}
	return b
}

func (p *Packet) ccnxLastChunk(k Chunking) (Chunk, bool) {
	_, body, _, _ := nextTLV(p.Message)
	value := findTLV(body, k.end())
	last, ok := parseUint(value)
	return Chunk(last), ok && last < math.MaxUint32
}

// Expiry returns the ExpiryTime of a CCNx Data message, or zero.
func Expiry(message []byte) Timestamp {
	_, body, _, _ := nextTLV(message)
	value := findTLV(body, typeExpiry)
	if at, ok := parseUint(value); ok {
		return Timestamp(max(at, 1))
	}
	return 0
}

// RecommendCaching adds to some foreign headers that a CCNx message may be cached until it expires, unless they
// have a RecommendedCacheTime or no room. Cefore's local cache never answers with a Data that lacks one.
func RecommendCaching(headers, message []byte) []byte {
	expiry := Expiry(message)
	if expiry == 0 || findTLV(headers, typeCacheTime) != nil || ccnxDataHeader+len(headers)+tlvHeader+timestampSize > maxEnvelope {
		return headers
	}
	return binary.BigEndian.AppendUint64(appendHeader(headers, typeCacheTime, timestampSize), uint64(expiry))
}
