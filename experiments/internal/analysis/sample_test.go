package analysis

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestStudentQuantiles(t *testing.T) {
	for freedom, want := range map[int]float64{1: 12.706, 4: 2.776, 9: 2.262} {
		if got := student95(freedom); math.Abs(got-want) > 0.001 {
			t.Errorf("%d degrees of freedom: %v, want %v", freedom, got, want)
		}
	}
}

// An interval that took these samples for independent would cover the mean about a third of the time.
func TestIntervalCoversTheMeanOfCorrelatedSamples(t *testing.T) {
	const trials = 1000
	random, covered := rand.New(rand.NewPCG(1, 2)), 0
	for range trials {
		values := make([]float64, 2003)
		for i := 1; i < len(values); i++ {
			values[i] = 0.9*values[i-1] + random.NormFloat64()
		}
		for i := range values {
			values[i] += 100
		}
		if math.Abs(mean(values)-100) <= halfWidth(values) {
			covered++
		}
	}
	if covered < 920 || covered > 975 {
		t.Errorf("%d of %d intervals cover the mean, want about 95%%", covered, trials)
	}
}

func halfWidth(values []float64) float64 {
	var b Batches
	b.Expect(len(values))
	for _, v := range values {
		b.Add(v)
	}
	_, width := b.Mean()
	return width
}
