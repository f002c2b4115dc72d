package wire

import (
	"cmp"
	"fmt"
	"hash/crc64"
	"hash/maphash"
	"math"
	"strconv"
	"strings"
)

// Name is the value of a Name TLV: its segments, each a TLV.
type Name []byte

// Chunk is a chunk's number within its item, from 0.
type Chunk uint32

// NewName encodes a name written as /a/b.
func NewName(text string) Name {
	var n Name
	for s := range strings.SplitSeq(text, "/") {
		if s != "" {
			n = append(appendHeader(n, typeSegment, len(s)), s...)
		}
	}
	return n
}

// AppendNumber adds a generic segment that holds v in decimal.
func (n Name) AppendNumber(v uint64) Name {
	var digits [20]byte
	text := strconv.AppendUint(digits[:0], v, 10)
	return append(appendHeader(n, typeSegment, len(text)), text...)
}

// AppendChunk adds a chunk segment.
func (n Name) AppendChunk(c Chunk, k Chunking) Name { return appendUint(n, k.segment(), uint64(c)) }

// Chunk reads a name that consists of just what AppendChunk adds.
func (n Name) Chunk(k Chunking) (Chunk, bool) {
	t, value, rest, ok := nextTLV(n)
	c, valid := parseUint(value)
	return Chunk(c), ok && valid && t == k.segment() && len(rest) == 0 && c < math.MaxUint32 && uintSize(c) == len(value)
}

// CutNumber reads a first segment that AppendNumber has made of a number above zero, and returns the others.
// Any other spelling of the same number is another name.
func (n Name) CutNumber() (number uint64, rest Name, ok bool) {
	const maxDigits = 19
	t, digits, rest, ok := nextTLV(n)
	if !ok || t != typeSegment || len(digits) == 0 || len(digits) > maxDigits || digits[0] == '0' {
		return 0, nil, false
	}
	for _, d := range digits {
		if d < '0' || d > '9' {
			return 0, nil, false
		}
		number = number*10 + uint64(d-'0')
	}
	return number, rest, true
}

// SegmentEnds appends the offset at which each segment ends, as far as ends has room.
func (n Name) SegmentEnds(ends []int) []int {
	for rest := []byte(n); len(rest) > 0 && len(ends) < cap(ends); {
		var ok bool
		if _, _, rest, ok = nextTLV(rest); !ok {
			break
		}
		ends = append(ends, len(n)-len(rest))
	}
	return ends
}

// A random seed keeps a peer from choosing names that collide. No result depends on it.
var hashSeed = maphash.MakeSeed()

// Hash is for hash tables within one process.
func Hash(b []byte) uint32 { return uint32(maphash.Bytes(hashSeed, b)) }

// Hash is for tables of names within one process.
func (n Name) Hash() uint32 { return Hash(n) }

// Key is a hash that is the same in every process.
func (n Name) Key() uint64 { return crc64.Checksum(n, crc64.MakeTable(crc64.ECMA)) }

// String spells a name. It takes a short last segment that is not a generic one for a chunk's number.
func (n Name) String() string {
	var text strings.Builder
	for t, value, rest, ok := nextTLV(n); ok; t, value, rest, ok = nextTLV(rest) {
		switch number, numeric := parseUint(value); {
		case t == typeSegment:
			fmt.Fprintf(&text, "/%s", value)
		case numeric && len(rest) == 0:
			fmt.Fprintf(&text, "/chunk=%d", number)
		default:
			fmt.Fprintf(&text, "/%d=%x", t, value)
		}
	}
	return cmp.Or(text.String(), "/")
}
