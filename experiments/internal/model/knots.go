package model

import (
	"cmp"
	"slices"
)

// knots are a few of a catalog's groups that stand for all of them. What a cache does with an item depends
// smoothly on the item's popularity alone, so a costly model is solved at the knots, and interpolated between them.
type knots struct {
	probability []float64 // by knot, rising
	places      []place   // by group
}

// A place lies between two knots.
type place struct {
	below int
	above float64 // the weight of the next knot
}

// knotRatio is the most by which the popularities of two knots differ, if any group lies between them.
const knotRatio = 1.1

func newKnots(groups []group) *knots {
	order := make([]int, len(groups))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(groups[a].probability, groups[b].probability) })

	k := &knots{probability: []float64{groups[order[0]].probability}, places: make([]place, len(groups))}
	for i, g := range order {
		last, this := k.probability[len(k.probability)-1], groups[g].probability
		nextIsFar := i+1 == len(order) || groups[order[i+1]].probability > knotRatio*last
		if this > last && nextIsFar {
			k.probability = append(k.probability, this)
		}
	}
	for i := range groups {
		k.places[i] = k.place(groups[i].probability)
	}
	return k
}

func (k *knots) place(probability float64) place {
	i, exact := slices.BinarySearch(k.probability, probability)
	if exact {
		return place{below: i}
	}
	return place{below: i - 1, above: (probability - k.probability[i-1]) / (k.probability[i] - k.probability[i-1])}
}

// at interpolates values by knot for a group.
func (k *knots) at(values []float64, group int) float64 {
	p := k.places[group]
	if p.above == 0 {
		return values[p.below]
	}
	return (1-p.above)*values[p.below] + p.above*values[p.below+1]
}

// gather shares an amount of each group out among the knots, so that sums over the knots are sums over the groups.
func (k *knots) gather(amount func(group int) float64) []float64 {
	sums := make([]float64, len(k.probability))
	for g, p := range k.places {
		sums[p.below] += (1 - p.above) * amount(g)
		if p.above > 0 {
			sums[p.below+1] += p.above * amount(g)
		}
	}
	return sums
}
