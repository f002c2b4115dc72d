package model

import (
	"math"
	"math/cmplx"
)

// countLaw is the law of how many of a site's items are chosen, if each is chosen
// independently. It works with the characteristic function at evenly spaced
// angles, where leaving one item out is a division. Sums of products, such as
// eqs. 2.18 and 2.25, would overflow or cancel.
type countLaw struct {
	mean, spread float64
	turns        []complex128 // e^(iω)
	transform    []complex128
}

// spreadsCovered is how far from the mean, in standard deviations, a count is still told from its aliases.
const spreadsCovered = 9

// newCountLaw returns nil if the work would be too much.
func newCountLaw(s *site, chosen []float64) *countLaw {
	law := &countLaw{}
	for i, p := range chosen {
		law.mean += s.streams[i].items * p
		law.spread += s.streams[i].items * p * (1 - p)
	}
	law.spread = math.Sqrt(law.spread)
	angles := 2*law.reach() + 1 // odd, so that no factor is zero
	const stepsPerFactor = 20
	if float64(angles)*float64(len(chosen))*stepsPerFactor > maxWork {
		return nil
	}
	for j := range angles {
		turn, log := cmplx.Rect(1, 2*math.Pi*float64(j)/float64(angles)), complex128(0)
		for i, p := range chosen {
			z := complex(p, 0) * (turn - 1)
			factor := complex(math.Log1p(2*real(z)+real(z)*real(z)+imag(z)*imag(z))/2, math.Atan2(imag(z), 1+real(z)))
			log += complex(s.streams[i].items, 0) * factor
		}
		law.turns, law.transform = append(law.turns, turn), append(law.transform, cmplx.Exp(log))
	}
	return law
}

func (law *countLaw) reach() int { return int(spreadsCovered*law.spread) + 30 }

// within returns a function for the probability that the count lies from least to
// most, with one item left out whose own probability it is given. Zero leaves none out.
func (law *countLaw) within(least, most float64) func(leftOut float64) float64 {
	middle, reach := math.Round(law.mean), float64(law.reach())
	least, most = max(least, middle-reach), min(most, middle+reach)
	terms := make([]complex128, len(law.turns))
	for j := range terms {
		angle := 2 * math.Pi * float64(j) / float64(len(terms))
		window := max(0, most-least+1)
		if j > 0 {
			window = math.Sin(angle*window/2) / math.Sin(angle/2)
		}
		terms[j] = law.transform[j] * cmplx.Rect(window/float64(len(terms)), -angle*(least+most)/2)
	}
	return func(leftOut float64) float64 {
		total := 0.0
		for j, term := range terms {
			total += real(term / (1 + complex(leftOut, 0)*(law.turns[j]-1)))
		}
		return min(max(total, 0), 1)
	}
}

// solveRandomExact is eq. 2.24, G_k(x)/G(x), which is exact for one cache with
// random or FIFO eviction. Its stationary law (2.19) is that of independent items
// with odds in proportion to their rates, given that exactly x are chosen.
func solveRandomExact(s *site) []float64 {
	slots := s.slots()
	if slots >= s.sum(func(*stream) float64 { return 1 }) {
		return s.constant(0)
	} else if slots == 0 {
		return s.constant(1)
	}
	// Any scale of the odds would do. This one centres the law on x.
	chance := func(st *stream, scale float64) float64 { return 1 / (1 + 1/(st.rate*scale)) }
	scale := increasingRoot(func(scale float64) float64 {
		return s.sum(func(st *stream) float64 { return chance(st, scale) }) - slots
	})
	law := newCountLaw(s, s.each(func(st *stream) float64 { return chance(st, scale) }))
	if law == nil {
		return s.giveUp()
	}
	exactly := law.within(slots, slots)
	full := exactly(0)
	return s.each(func(st *stream) float64 { return exactly(chance(st, scale)) / (1 + st.rate*scale) / full })
}
