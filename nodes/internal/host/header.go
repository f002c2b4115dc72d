package host

import (
	"fmt"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Header lets extensions change a packet's header. It implements extend.Header.
type Header struct {
	header *wire.Header
	room   [2 * wire.MaxFields]byte // for its fields, which must not grow within their packet
}

// Open makes h stand for another header. The fields of the one before are then no longer valid.
func (h *Header) Open(header *wire.Header) *Header {
	h.header = header
	header.Fields = append(h.room[:0], header.Fields...)
	return h
}

// Get implements extend.Header.
func (h *Header) Get(f extend.Field) uint64 { return h.header.Fields.Get(uint8(f)) }

// Set implements extend.Header.
func (h *Header) Set(f extend.Field, value uint64) {
	h.header.Fields = h.header.Fields.With(uint8(f), value)
	if len(h.header.Fields) > wire.MaxFields {
		panic(fmt.Sprintf("the fields of a packet would take more than %d bytes; use fewer, or smaller values", wire.MaxFields))
	}
}

// Marked implements extend.Header.
func (h *Header) Marked() bool { return h.header.Marked }

// SetMarked implements extend.Header.
func (h *Header) SetMarked(marked bool) { h.header.Marked = marked }
