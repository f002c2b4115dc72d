package topo

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/topo/internal/doc"
)

// Chunking holds the TLV types of a name's chunk segment, and of the field that tells an item's last chunk.
type Chunking struct{ Segment, End uint16 }

const usualChunking = "cefore-0.12"

func chunkings() map[string]Chunking {
	return map[string]Chunking{
		usualChunking: {0x05, 0x08}, "cefore-0.11": {0x04, 0x07}, "cefore-0.10": {0x10, 0x0C}, "cicn": {0x10, 0x19}, "ccnpy": {0x05, 0x07},
	}
}

// chunkingField takes an implementation's name, or the two types.
func chunkingField(k *Chunking) field {
	const firstFreeSegment, firstFreeField = 3, 7 // RFC 8609 has a meaning for those below
	names := choice(slices.Sorted(maps.Keys(chunkings()))...)
	types := []field{
		whole[uint16](firstFreeSegment, math.MaxUint16).field("segment", &k.Segment).require("5"),
		whole[uint16](firstFreeField, math.MaxUint16).field("end", &k.End).require("8"),
	}
	return field{
		key: "chunking", shape: anyShape(names.shape, fieldsShape(types)),
		read: func(n *doc.Node) error {
			if n.Kind == doc.Map {
				return readFields(n, "chunking", types)
			}
			name, err := names.read(n)
			*k = chunkings()[name]
			return err
		},
		write: func() *doc.Node { return writeFields(types) },
	}.when(*k != chunkings()[usualChunking])
}

// DataFormat says what a producer puts into its Data beside a name and a payload.
type DataFormat struct {
	CRC    bool
	Expiry time.Duration // after the Data is made; zero for never
}

func (f *DataFormat) fields() []field {
	return []field{
		either("none", "crc32c").field("validation", &f.CRC).when(f.CRC),
		durationWithin(time.Millisecond, maxDuration).field("expiry", &f.Expiry).when(f.Expiry > 0),
	}
}

func (f DataFormat) size() (n Bytes) {
	const crc, expiry = 16, 12
	if f.CRC {
		n += crc
	}
	if f.Expiry > 0 {
		n += expiry
	}
	return n
}
