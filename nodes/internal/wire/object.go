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

// Timestamp is milliseconds since 1970. Zero means that there is none.
type Timestamp uint64

// Clock turns scenario time into timestamps.
type Clock struct {
	Epoch time.Duration // since 1970, of scenario time zero
	Speed float64
}

// At returns the timestamp of a scenario time.
func (c Clock) At(t time.Duration) Timestamp {
	return Timestamp(max(1, (c.Epoch+time.Duration(float64(t)/c.Speed))/time.Millisecond))
}

// Format says what a producer puts into its Data beside a name and a payload.
type Format struct {
	Chunking Chunking
	CRC      bool
	Expiry   time.Duration // after it is made; zero for never
}

// Object describes one Data message.
type Object struct {
	Format *Format
	Name   Name
	Last   Chunk // of its item, if TellsLast
	// TellsLast must be set in an item's last chunk, and may be in any.
	TellsLast bool
}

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

// Overhead returns what the message adds to its payload, with a name of that length.
func (o Object) Overhead(nameLength int) int {
	if o.Format.CRC {
		return tlvHeader + o.bodyOverhead(nameLength) + crcValidationSize
	}
	return tlvHeader + o.bodyOverhead(nameLength)
}

// Append encodes the message at a given time. Its payload comes in two pieces.
func (o Object) Append(b []byte, clock Clock, now time.Duration, head, rest []byte) []byte {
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

// LastChunk returns the number of its item's last chunk, if a Data tells it.
func (p *Packet) LastChunk(k Chunking) (Chunk, bool) {
	_, body, _, _ := nextTLV(p.Message)
	value := findTLV(body, k.end())
	last, ok := parseUint(value)
	return Chunk(last), ok && last < math.MaxUint32
}

// Expiry returns the ExpiryTime of a Data message, or zero.
func Expiry(message []byte) Timestamp {
	_, body, _, _ := nextTLV(message)
	value := findTLV(body, typeExpiry)
	if at, ok := parseUint(value); ok {
		return Timestamp(max(at, 1))
	}
	return 0
}

// RecommendCaching adds to some foreign headers that a message may be cached until it expires, unless they
// have a RecommendedCacheTime or no room. Cefore's local cache never answers with a Data that lacks one.
func RecommendCaching(headers, message []byte) []byte {
	expiry := Expiry(message)
	if expiry == 0 || findTLV(headers, typeCacheTime) != nil || DataHeader+len(headers)+tlvHeader+timestampSize > MaxEnvelope {
		return headers
	}
	return binary.BigEndian.AppendUint64(appendHeader(headers, typeCacheTime, timestampSize), uint64(expiry))
}
