package analysis

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/nodes"
)

// sample gathers downloads in order of start.
type sample struct {
	count, failed      int
	times              []float64
	hops               float64
	chunks, roundTrips float64 // the second is summed over the first
	formula            float64 // for a single class: its closed form
	formulaSum         float64
	// Of the downloads that have a model time.
	modelled              int
	modelSum, measuredSum float64
}

func (s *sample) add(row *results.Download, formula float64) {
	if row.Status != nodes.OK {
		s.failed++
		return
	}
	s.count++
	s.times = append(s.times, float64(row.Time))
	s.hops += float64(row.MeanHops)
	s.formulaSum += formula
	if row.MeanRoundTrip.Known() {
		s.chunks, s.roundTrips = s.chunks+float64(row.Chunks), s.roundTrips+float64(row.Chunks)*float64(row.MeanRoundTrip)
	}
	if row.ModelTime.Known() {
		s.modelled++
		s.modelSum += float64(row.ModelTime)
		s.measuredSum += float64(row.Time)
	}
}

func (s *sample) delivery() results.Delivery {
	meanTime, halfWidth := BatchMean(s.times)
	return results.Delivery{
		Count: s.count, Failed: s.failed, MeanTime: results.Number(meanTime), Margin: results.Number(halfWidth),
		ModelTime: results.Ratio(s.modelSum, s.modelled), OverModel: results.Ratio(s.measuredSum, s.modelSum),
		ClosedForm: results.Ratio(s.formulaSum, s.count), MeanHops: results.Ratio(s.hops, s.count),
	}
}

func mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// BatchMean returns the mean of downloads' times in order of start, and half its 95% confidence
// interval. Downloads that overlap slow each other, so it goes by the means of consecutive batches.
func BatchMean(values []float64) (average, halfWidth float64) {
	const mostBatches = 10
	return mean(values), margin(values, min(len(values), mostBatches))
}

// IndependentMean is BatchMean for values that do not depend on each other.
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
