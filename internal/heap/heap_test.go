package heap

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestFirstIsAlwaysTheLeast(t *testing.T) {
	type item struct{ value, position int }
	rapid.Check(t, func(t *rapid.T) {
		h := Heap[*item]{Before: func(a, b *item) bool { return a.value < b.value }, Moved: func(i *item, position int) { i.position = position }}
		var held []*item
		for _, step := range rapid.SliceOfN(rapid.IntRange(0, 999), 20, 200).Draw(t, "steps") {
			switch k := step % max(1, len(held)); {
			case len(held) == 0 || step%4 < 2:
				held = append(held, &item{value: step})
				h.Push(held[len(held)-1])
			case step%4 == 2:
				held[k].value = step
				h.Fix(held[k].position)
			case h.Remove(held[k].position) != held[k]:
				t.Fatal("it removed another item")
			default:
				held = slices.Delete(held, k, k+1)
			}
			if h.Len() != len(held) || slices.ContainsFunc(held, func(i *item) bool { return i.value < h.First().value }) {
				t.Fatalf("%d is first of %d", h.First().value, h.Len())
			}
		}
	})
}
