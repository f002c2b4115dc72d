// Package producer makes a catalog's Data on demand. Sizes and payloads are
// functions of the seed and the name, so a catalog needs no memory per item,
// and a consumer can verify what it receives. It also cuts real files into chunks.
package producer

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"math"
	"math/bits"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Item is an item's number in its catalog, from 1.
type Item uint64

// Config describes a catalog. Chunk c of item i is named Prefix/i/chunk=c.
// An app or a flow may also ask for a version of an item that has n chunks, which are named Prefix/i/n/chunk=c.
// An item of a trace with sizes is a version too, whose n is sized plus its bytes.
// Under NDN, these names end in v=1/seg=c.
type Config struct {
	Prefix    string
	Items     Item
	Classes   uint64
	Chunks    int64 // per item; the mean if Geometric
	Geometric bool
	Sizes     []int64 // if not nil, the chunks of each item
	// One of PacketSize, the bytes of a whole Data frame, and ChunkSize, those of its payload, is set.
	PacketSize, ChunkSize int
	Seed                  uint64
	Format                wire.Format
	Foreign               bool // another program makes its payloads
	// Dated puts the time at which a Data is made into its payload, if that has room.
	Dated bool `json:",omitempty"`
}

// Catalog answers questions about the items under one prefix.
type Catalog struct {
	config Config
	codec  wire.Codec
	prefix wire.Name
	key    uint64
}

// New returns the catalog that c describes.
func New(c Config) *Catalog {
	codec := wire.CodecOf(&c.Format)
	h := fnv.New64a()
	h.Write(wire.Codec{Protocol: wire.CCNx}.NewName(c.Prefix)) // so that items have the same sizes under both protocols
	return &Catalog{config: c, codec: codec, prefix: codec.NewName(c.Prefix), key: mix(h.Sum64() ^ mix(c.Seed))}
}

// mix scrambles a word. The constants are those of the SplitMix64 generator.
func mix(v uint64) uint64 {
	v += 0x9E3779B97F4A7C15
	v = (v ^ v>>30) * 0xBF58476D1CE4E5B9
	v = (v ^ v>>27) * 0x94D049BB133111EB
	return v ^ v>>31
}

// Prefix returns the encoded prefix.
func (c *Catalog) Prefix() wire.Name { return c.prefix }

// Class returns an item's popularity class, from 1.
func (c *Catalog) Class(item Item) uint64 {
	hi, lo := bits.Mul64(uint64(item-1), c.config.Classes)
	q, _ := bits.Div64(hi, lo, uint64(c.config.Items))
	return q + 1
}

// Chunks returns the number of chunks of an item.
func (c *Catalog) Chunks(item Item) wire.Chunk {
	if c.config.Sizes != nil {
		return wire.Chunk(c.config.Sizes[item-1])
	}
	if !c.config.Geometric || c.config.Chunks == 1 {
		return wire.Chunk(c.config.Chunks)
	}
	uniform := float64(mix(c.key+mix(uint64(item)))>>11+1) / (1 << 53)
	return wire.Chunk(min(1+math.Log(uniform)/math.Log1p(-1/float64(c.config.Chunks)), MaxChunks))
}

// AppendName appends the name of a chunk.
func (c *Catalog) AppendName(b wire.Name, item Item, chunk wire.Chunk) wire.Name {
	return c.appendName(b, item, 0, chunk)
}

// version is zero for an item itself. Up to MaxChunks it counts chunks, and beyond sized, bytes.
type version uint64

const sized version = 1e10

func (c *Catalog) appendName(b wire.Name, item Item, version version, chunk wire.Chunk) wire.Name {
	b = c.codec.AppendNumber(append(b, c.prefix...), uint64(item))
	if version != 0 {
		b = c.codec.AppendNumber(b, uint64(version))
	}
	return c.codec.AppendChunk(append(b, c.codec.OwnVersion()...), chunk)
}

// MaxChunks is the length of the longest item or version.
const MaxChunks = math.MaxInt32

// Parse reads the name of a chunk.
func (c *Catalog) Parse(name wire.Name) (item Item, chunk wire.Chunk, ok bool) {
	item, _, chunk, ok = c.parse(name)
	return item, chunk, ok
}

// parse also returns the version that is named.
func (c *Catalog) parse(name wire.Name) (item Item, version version, chunk wire.Chunk, ok bool) {
	item, version, rest, ok := c.cutItem(name)
	rest, versioned := bytes.CutPrefix(rest, c.codec.OwnVersion())
	chunk, numbered := c.codec.Chunk(rest)
	return item, version, chunk, ok && versioned && numbered
}

// cutItem reads a name as far as it names an item, or one of its versions.
func (c *Catalog) cutItem(name wire.Name) (item Item, v version, rest wire.Name, ok bool) {
	rest, ours := bytes.CutPrefix(name, c.prefix)
	number, rest, ok := c.codec.CutNumber(rest)
	if !ours || !ok || Item(number) > c.config.Items {
		return 0, 0, nil, false
	}
	if n, after, ok := c.codec.CutNumber(rest); ok && (n <= MaxChunks || version(n) > sized) {
		v, rest = version(n), after
	}
	return Item(number), v, rest, true
}

// extent is how long an item or a version is.
type extent struct {
	chunks wire.Chunk
	// Of a sized version: the payload of each chunk but the last, and of all together.
	each, bytes int64
}

// extentOf has no chunks for a version that is too long.
func (c *Catalog) extentOf(item Item, v version) extent {
	switch {
	case v == 0:
		return extent{chunks: c.Chunks(item)}
	case v <= MaxChunks:
		return extent{chunks: wire.Chunk(v)}
	}
	// All chunks get the payload that fits beside the longest name.
	var buffer [longestName]byte
	payload, _ := c.sizes(len(c.appendName(buffer[:0], item, v, MaxChunks-1)), MaxChunks-1, MaxChunks)
	e := extent{each: int64(max(payload, 1)), bytes: int64(min(v-sized, math.MaxInt64/2))}
	if chunks := (e.bytes + e.each - 1) / e.each; chunks <= MaxChunks {
		e.chunks = wire.Chunk(chunks)
	}
	return e
}

// sizesIn is sizes for a chunk of an extent.
func (c *Catalog) sizesIn(e extent, nameLength int, chunk wire.Chunk) (payload, frame int) {
	if e.bytes == 0 {
		return c.sizes(nameLength, chunk, e.chunks)
	}
	object := c.object(chunk, e.chunks)
	payload = int(min(e.each, max(0, e.bytes-int64(chunk)*e.each)))
	return payload, c.codec.DataFrame(object.Size(nameLength, payload))
}

// object describes one of so many chunks. Under NDN each tells the last, since some consumers insist on that.
func (c *Catalog) object(chunk, chunks wire.Chunk) wire.Object {
	return wire.Object{Format: &c.config.Format, Last: chunks - 1, TellsLast: chunk == chunks-1 || c.codec.Protocol == wire.NDN}
}

// sizes returns the bytes of the payload and of the whole frame of one of so many chunks.
func (c *Catalog) sizes(nameLength int, chunk, chunks wire.Chunk) (payload, frame int) {
	object := c.object(chunk, chunks)
	frameOf := func(payload int) int { return c.codec.DataFrame(object.Size(nameLength, payload)) }
	want := c.config.PacketSize
	if want == 0 {
		return c.config.ChunkSize, frameOf(c.config.ChunkSize)
	}
	payload = want - (frameOf(want) - want)
	if c.codec.Protocol == wire.CCNx {
		return payload, want
	}
	// In NDN a length below 253 takes two bytes less, so a small frame has more room. A few sizes near 300 bytes cannot be met.
	payload = max(payload, 0)
	frame = frameOf(payload)
	for frame < want && frameOf(payload+1) <= want {
		payload++
		frame = frameOf(payload)
	}
	return payload, frame
}

// DataFrame returns about the bytes of the frame that answers a name.
func (c *Catalog) DataFrame(name wire.Name) int {
	_, frame := c.sizes(len(name), 0, wire.Chunk(max(2, c.config.Chunks)))
	return frame
}

// freshIfExpiring returns what our consumers ask with. Without MustBeFresh, no store of NDN would heed an expiry.
func freshIfExpiring(f *wire.Format) wire.Selectors {
	if f.Expiry > 0 {
		return wire.MustBeFresh
	}
	return 0
}

// longestName is room for any name of a catalog, so that it need not be allocated.
const longestName = 340

// Frames returns the bytes of a chunk's Interest frame and Data frame.
func (c *Catalog) Frames(item Item, chunk wire.Chunk) (interest, data int) {
	var buffer [longestName]byte
	name := c.AppendName(buffer[:0], item, chunk)
	_, data = c.sizes(len(name), chunk, c.Chunks(item))
	return c.codec.InterestFrame(len(name), freshIfExpiring(&c.config.Format)), data
}

const (
	tagSize     = 8
	dateSize    = 8 // after the tag
	noiseStarts = 4096
)

// noise is what payloads are cut from.
var noise = sync.OnceValue(func() []byte {
	b := make([]byte, math.MaxUint16+noiseStarts)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b) // never fails
	return b
})

// head is the start of a payload: a tag of the chunk's own, and then perhaps a date.
type head [tagSize + dateSize]byte

// headSize returns how much of a head a payload has.
func (c *Catalog) headSize(payload int) int {
	if c.config.Dated && payload >= len(head{}) {
		return len(head{})
	}
	return min(payload, tagSize)
}

// payload writes a chunk's tag, and returns the stretch of the noise that follows its head.
func (c *Catalog) payload(to *head, item Item, version version, chunk wire.Chunk, size int) []byte {
	h := mix(mix(c.key^uint64(item)) + uint64(version)<<32 + uint64(chunk))
	binary.BigEndian.PutUint64(to[:], h)
	return noise()[h%noiseStarts:][:size-c.headSize(size)]
}

// AppendMessage appends the Data message that answers a name, if the catalog has it.
func (c *Catalog) AppendMessage(b []byte, name wire.Name, clock wire.Clock, now time.Duration) ([]byte, bool) {
	item, version, chunk, ok := c.parse(name)
	if !ok {
		return b, false
	}
	extent := c.extentOf(item, version)
	size, _ := c.sizesIn(extent, len(name), chunk)
	if chunk >= extent.chunks || size < 0 {
		return b, false
	}
	var h head
	rest := c.payload(&h, item, version, chunk, size)
	binary.BigEndian.PutUint64(h[tagSize:], uint64(now))
	object := c.object(chunk, extent.chunks)
	object.Name = name
	return object.Append(b, clock, now, h[:c.headSize(size)], rest), true
}
