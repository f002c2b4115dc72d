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
		for i, due := range rapid.SliceOf(rapid.IntRange(0, 9)).Draw(t, "times") {
			want = append(want, Frame{Due: Instant(due), Face: wire.Face(i)})
			line.Hold(want[i])
		}
		slices.SortStableFunc(want, func(a, b Frame) int { return int(a.Due - b.Due) })
		for _, f := range want {
			if next, got := line.Next(), line.Pop(); next != f.Due || got.Face != f.Face {
				t.Fatalf("got frame %d, want %d", got.Face, f.Face)
			}
		}
		if line.Next() != Never {
			t.Fatal("the line is not empty")
		}
	})
}
