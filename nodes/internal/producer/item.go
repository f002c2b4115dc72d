package producer

import (
	"bytes"
	"encoding/binary"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Wanted is one item of a catalog, as something to download.
type Wanted struct {
	catalog *Catalog
	item    Item
	version version
	extent
}

// Want returns an item to download.
func (c *Catalog) Want(item Item) *Wanted {
	return c.want(item, 0)
}

func (c *Catalog) want(item Item, v version) *Wanted {
	return &Wanted{catalog: c, item: item, version: v, extent: c.extentOf(item, v)}
}

// WantBytes returns the version of an item that has exactly so many bytes of payload.
func (c *Catalog) WantBytes(item Item, bytes int64) *Wanted {
	return c.want(item, sized+version(bytes))
}

// WantChunks returns the version of an item that has so many chunks, or for zero the item itself.
func (c *Catalog) WantChunks(item Item, chunks wire.Chunk) *Wanted {
	return c.want(item, version(chunks))
}

// WantVersion returns the shortest version of an item that has so many bytes of payload.
func (c *Catalog) WantVersion(item Item, bytes int64) *Wanted {
	w := c.want(item, 1)
	// A longer version has longer names, which may leave less of a frame to the payload.
	for missing := bytes - w.payload(); missing > 0 && w.version < MaxChunks; missing = bytes - w.payload() {
		largest, _ := c.sizes(len(w.AppendName(nil, 0)), 0, w.chunks+1)
		w.version = version(min(MaxChunks, int64(w.version)+max(1, missing/int64(max(1, largest)))))
		w.chunks = wire.Chunk(w.version)
	}
	return w
}

// payload returns the bytes of all chunks. Those whose numbers are equally wide are alike, but for the last.
func (w *Wanted) payload() (total int64) {
	size := func(chunk wire.Chunk) int64 {
		payload, _ := w.catalog.sizes(len(w.AppendName(nil, chunk)), chunk, w.chunks)
		return int64(payload)
	}
	last := int64(w.chunks - 1)
	for from, until := int64(0), int64(1<<8); from < last; from, until = until, until<<8 {
		total += (min(until, last) - from) * size(wire.Chunk(from))
	}
	return total + size(wire.Chunk(last))
}

// Version returns the chunks of the version that is wanted, or zero for the item itself.
func (w *Wanted) Version() wire.Chunk {
	if w.version == 0 {
		return 0
	}
	return w.chunks
}

// AppendName appends the name of a chunk.
func (w *Wanted) AppendName(b wire.Name, chunk wire.Chunk) wire.Name {
	return w.catalog.appendName(b, w.item, w.version, chunk)
}

// Asking returns how its Interests are written.
func (w *Wanted) Asking() (wire.Codec, wire.Selectors) {
	return w.catalog.codec, freshIfExpiring(&w.catalog.config.Format)
}

// Chunk reads a name that starts with the catalog's prefix.
func (w *Wanted) Chunk(name wire.Name) (wire.Chunk, bool) {
	_, chunk, ok := w.catalog.Parse(name)
	return chunk, ok
}

// Size returns the item's chunks, and the bytes of its first Data frame.
func (w *Wanted) Size() (chunks wire.Chunk, frame int) {
	var buffer [longestName]byte
	_, frame = w.catalog.sizesIn(w.extent, len(w.AppendName(buffer[:0], 0)), 0)
	return w.chunks, frame
}

// Check verifies a chunk's payload. Of another program's, it can only compare the item's length.
func (w *Wanted) Check(data *wire.Packet, chunk wire.Chunk) (chunks wire.Chunk, ok bool) {
	c := w.catalog
	if c.config.Foreign {
		last, told := c.codec.LastChunk(data)
		if !told {
			return w.chunks, chunk < w.chunks-1
		}
		return w.chunks, last == w.chunks-1
	}
	size, _ := c.sizesIn(w.extent, len(data.Name), chunk)
	if len(data.Payload) != size {
		return w.chunks, false
	}
	var h head
	rest := c.payload(&h, w.item, w.version, chunk, size)
	tag := h[:min(size, tagSize)]
	return w.chunks, bytes.HasPrefix(data.Payload, tag) && bytes.HasSuffix(data.Payload, rest)
}

// MadeAt returns when the producer made a Data that has passed Check, if it tells.
func (w *Wanted) MadeAt(data *wire.Packet) (at time.Duration, known bool) {
	if c := w.catalog; !c.config.Dated || c.config.Foreign || c.headSize(len(data.Payload)) < len(head{}) {
		return 0, false
	}
	return time.Duration(binary.BigEndian.Uint64(data.Payload[tagSize:])), true
}
