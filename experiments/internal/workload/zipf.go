package workload

import (
	"math"
	"math/rand/v2"

	"github.com/ccnemu/ccnemu/topo"
)

// zipf draws k from 1 to n with a probability proportional to k^-α, for any
// α ≥ 0 and with no table, by rejection-inversion (Hörmann and Derflinger, 1996).
//
// The curve x^-α is convex, so the area under it from k−½ to k+½ is at least
// k^-α. A point is drawn uniformly in that area by inverting its integral, and
// kept if it falls in a part of its strip that is exactly k^-α large.
type zipf struct {
	alpha       float64
	n           float64
	from, until float64 // the range of the integral
}

func newZipf(alpha float64, n topo.Class) zipf {
	z := zipf{alpha: alpha, n: float64(n)}
	// The first strip is cut to its kept part, or a steep law would reject nearly always.
	z.from, z.until = z.area(1.5)-1, z.area(z.n+0.5)
	return z
}

// area integrates the curve from 1 to x.
func (z zipf) area(x float64) float64 {
	if z.alpha == 1 {
		return math.Log(x)
	}
	return math.Expm1((1-z.alpha)*math.Log(x)) / (1 - z.alpha)
}

func (z zipf) inverse(area float64) float64 {
	if z.alpha == 1 {
		return math.Exp(area)
	}
	return math.Exp(math.Log1p(max(-1, (1-z.alpha)*area)) / (1 - z.alpha))
}

func (z zipf) draw(random *rand.Rand) topo.Class {
	for {
		area := z.from + random.Float64()*(z.until-z.from)
		k := min(max(math.Round(z.inverse(area)), 1), z.n)
		// Far out, a strip is flat to within rounding, and the test would only measure that.
		const flatFrom = 1e6
		if k > flatFrom || area >= z.area(k+0.5)-math.Pow(k, -z.alpha) {
			return topo.Class(k)
		}
	}
}
