package analysis

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// Batches estimates the mean of downloads' times. Downloads that overlap slow each other, so it goes by the
// means of consecutive batches. It must be told how many there are before it gets them.
type Batches struct {
	expected, count int
	sum             float64
	batches         *[batchCount]batchSum // nil if there are too few
}

type batchSum struct{ count, sum float64 }

const batchCount, fewestForInterval = 10, 30

// Expect announces some more times.
func (b *Batches) Expect(count int) { b.expected += count }

// Add takes the times in order of start.
func (b *Batches) Add(time float64) {
	b.count++
	b.sum += time
	if b.expected < fewestForInterval || b.count > b.expected {
		return
	}
	if b.batches == nil {
		b.batches = new([batchCount]batchSum)
	}
	batch := &b.batches[(b.count*batchCount-1)/b.expected]
	batch.count, batch.sum = batch.count+1, batch.sum+time
}

// Mean returns the mean and half its 95% confidence interval, or NaN if the times say too little.
//
// A run that has missed the rare slow downloads has both a low mean and a small scatter: in a queue,
// the scatter grows about as the mean's square. So the interval reaches up to the μ that lies
// h·(μ/mean)² above the mean, where h is Student's half-width. That is solved to the second order.
func (b *Batches) Mean() (average, halfWidth float64) {
	const widest = 0.5
	average = b.sum / float64(b.count)
	if b.batches == nil || b.count != b.expected {
		return average, math.NaN()
	}
	plain := margin(b.batches[:], average)
	switch {
	case plain == 0:
		return average, 0
	case plain > widest*average:
		return average, math.NaN()
	}
	share := plain / average
	return average, plain * (1 + 2*share + 5*share*share)
}

// IndependentMean returns the mean of values that do not depend on each other, and half of Student's 95% interval.
func IndependentMean(values []float64) (average, halfWidth float64) {
	batches := make([]batchSum, len(values))
	for i, v := range values {
		batches[i] = batchSum{1, v}
	}
	return mean(values), margin(batches, mean(values))
}

func margin(batches []batchSum, overall float64) float64 {
	if len(batches) < 2 {
		return math.NaN()
	}
	var count, squares float64
	for _, b := range batches {
		count += b.count
		deviation := b.sum/b.count - overall
		squares += b.count * (deviation * deviation)
	}
	return student95(len(batches)-1) * math.Sqrt(squares/float64(len(batches)-1)/count)
}

// student95 returns the t that Student's distribution exceeds in size with probability 5%.
func student95(freedom int) float64 {
	nu := float64(freedom)
	return math.Sqrt(nu/mathext.InvRegIncBeta(nu/2, 0.5, 0.05) - nu)
}
