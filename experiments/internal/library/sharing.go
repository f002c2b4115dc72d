package library

import "slices"

// sharing is chapter 3: delivery times under max-min sharing.
func sharing() []Entry {
	caseI := append(deliveryFigures("user", 1, 2), overReplay)
	for i := range 3 {
		caseI[i].Paper = 4
	}
	line := append(deliveryFigures("user", 1, 2, 5), overReplay)
	tree := slices.Concat(deliveryFigures("user1", 1), deliveryFigures("user2", 1), []Figure{overReplay})
	return []Entry{{
		Name: "fig-3.1", Title: "Delivery time on a line whose first link is the bottleneck",
		Claim:    "Every class takes the same time, σP/(C(1−ρ)).",
		Variants: []Variant{{"case-I", nil, caseI}},
	}, {
		Name: "fig-3.2", Title: "Delivery time on a line with bottlenecks behind the caches",
		Claim: "Popular classes are faster, and eq. 3.7 follows each class.",
		Variants: []Variant{
			{"case-II", lineRates(30, 10, 20), line},
			{"case-III", lineRates(30, 20, 10), line},
			{"case-IV", lineRates(20, 30, 10), line},
		},
	}, {
		Name: "fig-3.3", Title: "Delivery time on a symmetric and an asymmetric tree",
		Claim: "A branch with a small cache and twice the demand is slower, and the other branch hardly notices.",
		Variants: []Variant{
			{"symmetric", nil, tree},
			{"asymmetric", []string{
				"consumers.1.arrivals.poisson=2", "links.3.rate=30Mbit", "links.4.rate=20Mbit", "nodes.leaf2.cache.size=1000", "nodes.root.cache.size=1000",
			}, tree},
		},
	}}
}
