//go:build linux

package face

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

func TestLineReleasesByTimeAndThenByArrival(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		line := NewLine(NewBuffers(100))
		var want []Frame
		pop := func() {
			slices.SortStableFunc(want, func(a, b Frame) int { return int(a.Due - b.Due) })
			next, viaTap := line.Next(), line.NextIsViaTap()
			got := line.Pop()
			if next != want[0].Due || got.Face != want[0].Face || viaTap != (got.Face == ViaTap) || line.Len() != len(want)-1 {
				t.Fatalf("got frame %d, want %d", got.Face, want[0].Face)
			}
			want = want[1:]
		}
		for i, due := range rapid.SliceOf(rapid.IntRange(0, 9)).Draw(t, "times") {
			frame := Frame{Due: Instant(due), Face: ViaTap + wire.Face(i)}
			want = append(want, frame)
			line.Hold(frame)
			if rapid.Bool().Draw(t, "pop") {
				pop()
			}
		}
		for len(want) > 0 {
			pop()
		}
		if line.Next() != Never {
			t.Fatal("the line is not empty")
		}
	})
}
