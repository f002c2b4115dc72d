package model

import "math"

// The roots that are looked for lie between e^-widest and e^widest.
const widest = 700.0

// increasingRoot bisects the logarithm of the positive root of an increasing function.
func increasingRoot(f func(float64) float64) float64 {
	low, high := -widest, widest
	for high-low > 1e-11 {
		if middle := (low + high) / 2; f(math.Exp(middle)) < 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}

// rootNear is increasingRoot in far fewer steps, for a function that rises about as the logarithm does.
// It takes secant steps from a guess, and bisects where those leave the known bounds. It returns +Inf if there is no root.
func rootNear(guess float64, f func(float64) float64) float64 {
	const precision, longestStep, mostSteps, farthest = 1e-8, 5.0, 100, 200.0
	low, high := math.Inf(-1), math.Inf(1)
	x, slope := math.Log(guess), 1.0
	y := f(guess)
	for step := 0; step < mostSteps && math.Abs(y) > precision && high-low > precision; step++ {
		if y < 0 {
			low = x
		} else {
			high = x
		}
		next := x - max(-longestStep, min(y/slope, longestStep))
		if next <= low || next >= high {
			next = (low + high) / 2
		}
		if next > farthest {
			return math.Inf(1)
		}
		nextY := f(math.Exp(next))
		slope = (nextY - y) / (next - x)
		if !(slope > 0) || math.IsInf(slope, 1) {
			slope = precision
		}
		x, y = next, nextY
	}
	return math.Exp(x)
}

// firstTime returns, to about a tenth, the first time from some least one at which a condition holds for good.
func firstTime(least float64, holds func(float64) bool) float64 {
	const stride, halvings, mostStrides = 4, 4, 100
	low, high := least, least
	for i := 0; i < mostStrides && !holds(high); i++ {
		low, high = high, stride*high
	}
	for i := 0; i < halvings && low < high; i++ {
		middle := math.Sqrt(low * high)
		if holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
