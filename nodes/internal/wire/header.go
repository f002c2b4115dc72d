package wire

import (
	"bytes"
	"encoding/binary"

	"github.com/ccnemu/ccnemu/internal/registry"
)

// Header is what cooperating nodes add to a packet, and may change at each hop. Its zero value takes no bytes.
type Header struct {
	Fields Fields
	Detour Detour
	Marked bool // a Data has met congestion; between our nodes it lies among the trace's flags
}

// Detour is the state of an Interest that is steered by way of other nodes. A Data or a Return echoes its Interest's.
// An Interest may then cross a node twice, so the PIT tells the legs of its journey apart by this.
type Detour struct {
	Waypoint NodeID // if Heading
	Heading  bool
	Passed   uint8 // waypoints
}

const (
	detourSize = 4
	// MaxFields is the most bytes of Fields.
	MaxFields = registry.HeaderRoom - (tlvHeader + detourSize) - tlvHeader
)

// Size returns the bytes that the header adds to its packet, under either protocol.
func (h *Header) Size() (size int) {
	if h.Detour != (Detour{}) {
		size += tlvHeader + detourSize
	}
	if len(h.Fields) > 0 {
		size += tlvHeader + len(h.Fields)
	}
	return size
}

// SameTLVs reports whether two headers add the same bytes.
func (h *Header) SameTLVs(o *Header) bool {
	return h.Detour == o.Detour && (len(h.Fields)+len(o.Fields) == 0 || bytes.Equal(h.Fields, o.Fields))
}

func (d Detour) append(b []byte) []byte {
	return append(binary.BigEndian.AppendUint16(b, uint16(d.Waypoint)), flagIf(d.Heading, 1), d.Passed)
}

func parseDetour(b []byte) Detour {
	return Detour{Waypoint: NodeID(binary.BigEndian.Uint16(b)), Heading: b[2] != 0, Passed: b[3]}
}

// Fields holds numbers by their keys. Each is a byte for its key, a byte for its length, and its value in the shortest form.
type Fields []byte

const fieldHeader = 2

// wellFormed reports whether f is a whole number of fields, and not too long.
func (f Fields) wellFormed() bool {
	rest := f
	for len(rest) >= fieldHeader && rest[1] >= 1 && rest[1] <= 8 && fieldHeader+int(rest[1]) <= len(rest) {
		rest = rest[fieldHeader+rest[1]:]
	}
	return len(rest) == 0 && len(f) <= MaxFields
}

// find returns where a key's field lies, or an empty place at the end.
func (f Fields) find(key uint8) (from, until int) {
	for ; from < len(f); from = until {
		until = from + fieldHeader + int(f[from+1])
		if f[from] == key {
			return from, until
		}
	}
	return len(f), len(f)
}

// Get returns zero for a key that f lacks.
func (f Fields) Get(key uint8) uint64 {
	from, until := f.find(key)
	if from == until {
		return 0
	}
	value, _ := parseUint(f[from+fieldHeader : until])
	return value
}

// With changes f in place, and returns it with a key's value replaced. Zero removes the key.
func (f Fields) With(key uint8, value uint64) Fields {
	from, until := f.find(key)
	f = append(f[:from], f[until:]...)
	if value == 0 {
		return f
	}
	size := uintSize(value)
	return appendBigEndian(append(f, key, byte(size)), value, size)
}
