package hashindex

import (
	"testing"

	"pgregory.net/rapid"
)

func TestIndexAgreesWithAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Few hashes, at the table's end, so that chains collide and wrap around.
		hash := func(s Slot) uint32 { return uint32(s%7) - 4 }
		var ix Index
		held := map[Slot]bool{}
		for _, n := range rapid.SliceOfN(rapid.IntRange(0, 40), 50, 300).Draw(t, "toggles") {
			if s := Slot(n); held[s] {
				ix.Remove(hash(s), s)
				delete(held, s)
			} else {
				ix.Add(hash(s), s)
				held[s] = true
			}
			for s := range Slot(41) {
				if _, found := ix.Find(hash(s), func(o Slot) bool { return o == s }); found != held[s] || ix.Len() != len(held) {
					t.Fatalf("slot %d: found is %v", s, found)
				}
			}
		}
	})
}
