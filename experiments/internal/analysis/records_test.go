package analysis

import (
	"math"
	oldrand "math/rand"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"testing/quick"

	"github.com/ccnemu/ccnemu/emu"
)

// The downloads are drawn by reflection, so a field that the coder lacks fails this.
func TestEveryFieldOfADownloadSurvivesTheDisk(t *testing.T) {
	var got emu.Download
	survives := func(want emu.Download) bool {
		var c coder
		c.download(&want)
		c.reading = true
		c.download(&got)
		sameParts := slices.Equal(got.Result.Parts, want.Result.Parts)
		want.Result.Parts = got.Result.Parts
		return sameParts && reflect.DeepEqual(got, want) && len(c.bytes) == 0
	}
	if err := quick.Check(survives, &quick.Config{Rand: oldrand.New(oldrand.NewSource(1))}); err != nil {
		t.Error(err)
	}
}

func TestRanksAreExactForFewValuesAndCloseForMany(t *testing.T) {
	for count, tolerance := range map[int]float64{exactRanks: 0, 5 * exactRanks: 1.0 / 16_000} {
		random, values := rand.New(rand.NewPCG(1, 2)), make([]float64, count)
		var ranks Ranks
		ranks.Add(math.NaN())
		for i := range values {
			values[i] = random.ExpFloat64()
			ranks.Add(values[i])
		}
		slices.Sort(values)
		sorted := ranks.Sorted()
		for rank, want := range values {
			if got := sorted(rank); math.Abs(got/want-1) > tolerance || ranks.Len() != count {
				t.Fatalf("value %d of %d is %v, want %v", rank, ranks.Len(), got, want)
			}
		}
	}
}
