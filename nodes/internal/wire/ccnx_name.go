package wire

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

func ccnxName(text string) Name {
	var n Name
	for s := range strings.SplitSeq(text, "/") {
		if s != "" {
			n = append(appendHeader(n, typeSegment, len(s)), s...)
		}
	}
	return n
}

func (n Name) ccnxChunk(k Chunking) (Chunk, bool) {
	t, value, rest, ok := nextTLV(n)
	c, valid := parseUint(value)
	return Chunk(c), ok && valid && t == k.segment() && len(rest) == 0 && c < math.MaxUint32 && uintSize(c) == len(value)
}

// ccnxText spells a name. It takes a short last segment that is not a generic one for a chunk's number.
func (n Name) ccnxText() string {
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
