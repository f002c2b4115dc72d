package workload

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// zipf draws k from 1 to n with a probability proportional to (k+q)^-α, for any
// α ≥ 0 and with no table, by rejection-inversion (Hörmann and Derflinger, 1996).
//
// The curve is convex, so the area under it from k−½ to k+½ is at least its
// height at k. A point is drawn uniformly in that area by inverting its integral, and
// kept if it falls in a part of its strip that is exactly that large. The curve is
// scaled to pass through (1, 1).
type zipf struct {
	alpha       float64
	n, q        float64
	from, until float64 // the range of the integral
}

func newZipf(alpha, q float64, n topo.Class) zipf {
	z := zipf{alpha: alpha, q: q, n: float64(n)}
	// The first strip is cut to its kept part, or a steep law would reject nearly always.
	z.from, z.until = z.area(1.5)-1, z.area(z.n+0.5)
	return z
}

// area integrates the curve from 1 to x.
func (z zipf) area(x float64) float64 {
	log := math.Log1p((x - 1) / (1 + z.q))
	if z.alpha == 1 {
		return (1 + z.q) * log
	}
	return (1 + z.q) * math.Expm1((1-z.alpha)*log) / (1 - z.alpha)
}

func (z zipf) inverse(area float64) float64 {
	log := area / (1 + z.q)
	if z.alpha != 1 {
		log = math.Log1p(max(-1, (1-z.alpha)*log)) / (1 - z.alpha)
	}
	return 1 + (1+z.q)*math.Expm1(log)
}

func (z zipf) draw(random *rand.Rand) topo.Class {
	for {
		area := z.from + random.Float64()*(z.until-z.from)
		k := min(max(math.Round(z.inverse(area)), 1), z.n)
		// Far out, a strip is flat to within rounding, and the test would only measure that.
		const flatFrom = 1e6
		if k > flatFrom || area >= z.area(k+0.5)-math.Pow((k+z.q)/(1+z.q), -z.alpha) {
			return topo.Class(k)
		}
	}
}

// classLaw returns a function that draws a catalog's classes.
func classLaw(c *topo.Catalog) func(*rand.Rand) topo.Class {
	if c.Popularity == nil {
		return newZipf(c.Zipf, c.Plateau, c.Classes).draw
	}
	sums := slices.Clone(c.Popularity)
	for k := 1; k < len(sums); k++ {
		sums[k] += sums[k-1]
	}
	return func(random *rand.Rand) topo.Class {
		k, _ := slices.BinarySearch(sums, (1-random.Float64())*sums[len(sums)-1])
		return topo.Class(k + 1)
	}
}
