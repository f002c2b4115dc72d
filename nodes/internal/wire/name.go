package wire

import (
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
func (n Name) AppendChunk(c Chunk) Name { return appendUint(n, typeChunk, uint64(c)) }

// NumberAndChunk reads a name that consists of just what AppendNumber and
// AppendChunk add. Any other spelling of the same numbers is another name.
func (n Name) NumberAndChunk() (number uint64, chunk Chunk, ok bool) {
	const maxDigits = 19
	t, digits, rest, ok := nextTLV(n)
	if !ok || t != typeSegment || len(digits) == 0 || len(digits) > maxDigits || digits[0] == '0' {
		return 0, 0, false
	}
	for _, d := range digits {
		if d < '0' || d > '9' {
			return 0, 0, false
		}
		number = number*10 + uint64(d-'0')
	}
	t, value, rest, ok := nextTLV(rest)
	c, valid := parseUint(value)
	return number, Chunk(c), ok && valid && t == typeChunk && len(rest) == 0 && c <= math.MaxUint32 && uintSize(c) == len(value)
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
func (n Name) Hash() uint32 { return uint32(maphash.Bytes(hashSeed, n)) }
