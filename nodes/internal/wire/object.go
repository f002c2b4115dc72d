package wire

import (
	"time"
)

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
	// Expiry counts from when it is made; zero is never. Under NDN it is the FreshnessPeriod, which each store counts anew.
	Expiry   time.Duration
	Protocol Protocol `json:",omitempty"`
}

// CodecOf returns the codec of a format.
func CodecOf(f *Format) Codec { return Codec{Protocol: f.Protocol, Chunking: f.Chunking} }

// Object describes one Data message.
type Object struct {
	Format *Format
	Name   Name
	Last   Chunk // of its item, if TellsLast
	// TellsLast must be set in an item's last chunk, and may be in any.
	TellsLast bool
}

// Size returns the bytes of the message, with a name and a payload of these lengths.
func (o Object) Size(nameLength, payload int) int {
	if o.Format.Protocol == NDN {
		return o.ndnSize(nameLength, payload)
	}
	return o.ccnxOverhead(nameLength) + payload
}

// Append encodes the message at a given time. Its payload comes in two pieces.
func (o Object) Append(b []byte, clock Clock, now time.Duration, head, rest []byte) []byte {
	if o.Format.Protocol == NDN {
		return o.appendNDN(b, head, rest)
	}
	return o.appendCCNx(b, clock, now, head, rest)
}

// LastChunk returns the number of its item's last chunk, if a Data tells it.
func (c Codec) LastChunk(data *Packet) (Chunk, bool) {
	if c.Protocol == NDN {
		return data.finalSegment()
	}
	return data.ccnxLastChunk(c.Chunking)
}
