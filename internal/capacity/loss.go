package capacity

// LossChances returns the probability that a frame is lost after one that was delivered, and after one that was lost.
//
// That is Gilbert and Elliott's chain of a good state without losses and a bad one without deliveries. A share rate of
// the frames is lost, in bursts with a mean of so many. With a burst of zero, losses are independent.
func LossChances(rate, burst float64) [2]float64 {
	if burst == 0 || rate == 0 || rate == 1 {
		return [2]float64{rate, rate}
	}
	recovery := 1 / burst
	return [2]float64{recovery * rate / (1 - rate), 1 - recovery}
}
