package wire

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Face is the position of a link among those of its node.
type Face int32

// NodeID is a node's number in its network.
type NodeID uint16

// unknownServer stands in the trace of Data that came without one.
const unknownServer NodeID = math.MaxUint16

// Trace is the fixed-size hop-by-hop field that tells a consumer where its Data came from.
type Trace struct {
	Server    NodeID // the repository or cache that answered
	Hops      uint8
	PastStore bool // it has passed a node with a store
	// Path holds the face that the Data came in by at each node, the last node's
	// in the lowest bits. A node takes as many bits as its faces need. On a long
	// route the faces nearest to the server fall off the top.
	Path uint64
	// Forks lists where one Data answered several Interests, nearest to the server first.
	Forks [4]Fork
	// Blurred says that there were more forks or copies than Forks can hold.
	Blurred bool
	// Cached says that a store of ours answered.
	Cached bool
}

// Fork says that the first Hops links from the server carried one Data for Copies Interests.
type Fork struct{ Hops, Copies uint8 }

const (
	traceSize = 20
	pathBits  = 64
)

func faceBits(faces int) int { return bits.Len(uint(faces - 1)) }

// Arrive records that the Data came in by one of a node's faces.
func (t *Trace) Arrive(face Face, faces int) {
	t.Path = t.Path<<faceBits(faces) | uint64(face)
	t.Hops = uint8(min(int(t.Hops)+1, math.MaxUint8))
}

// Fork records that the Data leaves this node in several copies. Beyond the
// fourth fork, the last ones count as one at the latest.
func (t *Trace) Fork(copies int) {
	i := 0
	for i < len(t.Forks)-1 && t.Forks[i].Copies != 0 {
		i++
	}
	earlier := int(t.Forks[i].Copies)
	t.Blurred = t.Blurred || earlier > 0 || copies > math.MaxUint8
	t.Forks[i] = Fork{Hops: t.Hops, Copies: uint8(min(max(earlier, 1)*copies, math.MaxUint8))}
}

// Sharers returns how many Interests the Data answered on the link that is
// hop links away from the consumer, counting from 0.
func (t Trace) Sharers(hop int) int {
	n := 1
	for _, f := range t.Forks {
		if f.Copies > 0 && int(t.Hops)-hop <= int(f.Hops) {
			n *= int(f.Copies)
		}
	}
	return n
}

// Faces returns a function that walks the route from the consumer upstream.
// Told how many faces the next node has, it returns the one taken there, or
// false where the path's bits have run out.
func (t Trace) Faces() func(faces int) (Face, bool) {
	used := 0
	return func(faces int) (Face, bool) {
		width := faceBits(faces)
		face := Face(t.Path >> used & (1<<width - 1))
		used += width
		return face, used <= pathBits && int(face) < faces
	}
}

// The bits of a trace's flags.
const (
	flagPastStore = 1 << iota
	flagBlurred
	flagCached
	flagMarked
)

func flagIf(set bool, flag byte) byte {
	if set {
		return flag
	}
	return 0
}

func (t *Trace) append(b []byte, marked bool) []byte {
	flags := flagIf(t.PastStore, flagPastStore) | flagIf(t.Blurred, flagBlurred) | flagIf(t.Cached, flagCached) | flagIf(marked, flagMarked)
	b = append(binary.BigEndian.AppendUint16(b, uint16(t.Server)), t.Hops, flags)
	b = binary.BigEndian.AppendUint64(b, t.Path)
	for _, f := range t.Forks {
		b = append(b, f.Hops, f.Copies)
	}
	return b
}

func parseTrace(b []byte) (t Trace, marked bool) {
	flags := b[3]
	t = Trace{
		Server: NodeID(binary.BigEndian.Uint16(b)), Hops: b[2], Path: binary.BigEndian.Uint64(b[4:]),
		PastStore: flags&flagPastStore != 0, Blurred: flags&flagBlurred != 0, Cached: flags&flagCached != 0,
	}
	for i := range t.Forks {
		t.Forks[i] = Fork{Hops: b[12+2*i], Copies: b[13+2*i]}
	}
	return t, flags&flagMarked != 0
}
