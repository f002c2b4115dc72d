package stock

import (
	"slices"
	"testing"

	"github.com/ccnemu/ccnemu/nodes"
)

func TestPartsAreSmallAndLoseNothing(t *testing.T) {
	var got []nodes.Chunk
	var last float64
	for part, fraction := range Parts([]nodes.Stock{{Item: 1, Until: 96}, {Item: 2, From: 1000, Until: 10_000}, {Item: 3, Until: 1}}) {
		var size nodes.Chunk
		for _, s := range part {
			size += s.Until - s.From
		}
		got, last = append(got, size), fraction
	}
	if !slices.Equal(got, []nodes.Chunk{4096, 4096, 905}) || last != 1.0/3 {
		t.Errorf("parts of %v, the last after %v", got, last)
	}
}
