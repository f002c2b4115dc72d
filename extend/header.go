package extend

import (
	"math"
	"sync/atomic"
)

// Field names a number that a packet carries from hop to hop.
type Field uint8

var fields atomic.Int32

// NewField returns a Field that no other extension has. Call it before ccnemu.Main, as for
// a variable of your package, so that all nodes agree. It panics after 255 calls.
func NewField() Field {
	n := fields.Add(1)
	if n > math.MaxUint8 {
		panic("ccnemu: a program has at most 255 fields")
	}
	return Field(n)
}

// Header is the part of a packet that nodes may change on its way. It is valid during the call that it was passed to.
//
// A node passes on what it does not change. A Data starts with the fields of the Interest that
// a cache or a repository answered with it, and unmarked. Caches keep neither fields nor marks.
type Header interface {
	// Get returns zero for a field that the packet lacks.
	Get(Field) uint64
	// Set with zero removes a field. On the wire, the first field takes 4 bytes, and each takes 2 and those of
	// its value. Set panics if they would take more than 52 bytes. Any four fit.
	Set(Field, uint64)
	// Marked reports whether a Data has a congestion mark. A mark takes no bytes, and an Interest carries none.
	Marked() bool
	SetMarked(bool)
}
