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

// BatchMean returns the mean of downloads' times in order of start, and half its 95% confidence
// interval, or NaN if the times say too little. Downloads that overlap slow each other, so it goes
// by the means of consecutive batches.
//
// A run that has missed the rare slow downloads has both a low mean and a small scatter: in a queue,
// the scatter grows about as the mean's square. So the interval reaches up to the μ that lies
// h·(μ/mean)² above the mean, where h is Student's half-width. That is solved to the second order.
func BatchMean(values []float64) (average, halfWidth float64) {
	const batches, fewest, widest = 10, 30, 0.5
	average = mean(values)
	if len(values) < fewest {
		return average, math.NaN()
	}
	plain := margin(values, batches)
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
	return mean(values), margin(values, len(values))
}

func margin(values []float64, batches int) float64 {
	if batches < 2 {
		return math.NaN()
	}
	overall, squares := mean(values), 0.0
	for b := range batches {
		batch := values[b*len(values)/batches : (b+1)*len(values)/batches]
		squares += float64(len(batch)) * math.Pow(mean(batch)-overall, 2)
	}
	return student95(batches-1) * math.Sqrt(squares/float64(batches-1)/float64(len(values)))
}

// student95 returns the t that Student's distribution exceeds in size with probability 5%.
func student95(freedom int) float64 {
	nu := float64(freedom)
	return math.Sqrt(nu/mathext.InvRegIncBeta(nu/2, 0.5, 0.05) - nu)
}
