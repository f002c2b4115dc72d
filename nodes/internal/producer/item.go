package producer

import (
	"bytes"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Wanted is one item of a catalog, as something to download.
type Wanted struct {
	catalog *Catalog
	item    Item
	chunks  wire.Chunk
}

// Want returns an item to download.
func (c *Catalog) Want(item Item) *Wanted { return &Wanted{c, item, c.Chunks(item)} }

// AppendName appends the name of a chunk.
func (w *Wanted) AppendName(b wire.Name, chunk wire.Chunk) wire.Name {
	return w.catalog.AppendName(b, w.item, chunk)
}

// Chunk reads a name that starts with the catalog's prefix.
func (w *Wanted) Chunk(name wire.Name) (wire.Chunk, bool) {
	_, chunk, ok := w.catalog.Parse(name)
	return chunk, ok
}

// Size returns the item's chunks, and the bytes of its first Data frame.
func (w *Wanted) Size() (chunks wire.Chunk, frame int) {
	_, frame = w.catalog.Frames(w.item, 0)
	return w.chunks, frame
}

// Check verifies a chunk's payload. Of another program's, it can only compare the item's length.
func (w *Wanted) Check(data *wire.Packet, chunk wire.Chunk) (chunks wire.Chunk, ok bool) {
	c := w.catalog
	if c.config.Foreign {
		last, told := data.LastChunk(c.config.Format.Chunking)
		if !told {
			return w.chunks, chunk < w.chunks-1
		}
		return w.chunks, last == w.chunks-1
	}
	size, _ := c.sizes(len(data.Name), chunk, chunk == w.chunks-1)
	tag, rest := c.payload(w.item, chunk, size)
	head := min(size, tagSize)
	return w.chunks, len(data.Payload) == size && bytes.Equal(data.Payload[:head], tag[:head]) && bytes.Equal(data.Payload[head:], rest)
}
