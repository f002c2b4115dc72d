package library

import (
	"fmt"

	"github.com/ccnemu/ccnemu/experiments/internal/analysis"
	"github.com/ccnemu/ccnemu/topo"
)

// forwarded is λ_output over λ_input for the packets of interest, at each of some routers.
func forwarded(routers ...string) (figures []Figure) {
	for _, name := range routers {
		figures = append(figures, Figure{name + ": share forwarded", decimals(3), unpublished,
			func(s *topo.Scenario, p *analysis.Prediction) float64 { return p.Miss(node(s, name), 0, 1) },
			mean("caches.miss_ratio", "node="+name, "prefix=/poi")})
	}
	return figures
}

// leafRates gives each of topology I's leaves μ = N requests a second, with one popularity ratio for each packet of interest.
func leafRates(slots, ratio float64) []string {
	const packets, leaves, wallRate = 10, 3, 3000
	speed := wallRate / (leaves * slots)
	overrides := []string{fmt.Sprint("defaults.node.cache.size=", slots), fmt.Sprint("run.speed=", speed), fmt.Sprintf("run.duration=%vs", 5+24*speed)}
	for leaf := range leaves {
		interest := packets * ratio * slots
		overrides = append(overrides,
			fmt.Sprintf("consumers.%d.arrivals.poisson=%v", 2*leaf, interest), fmt.Sprintf("consumers.%d.arrivals.poisson=%v", 2*leaf+1, slots-interest))
	}
	return overrides
}

// psaras is §3 of Psaras et al., "Modelling and evaluation of CCN-caching trees".
func psaras() []Entry {
	chains := []topo.CacheModel{topo.Psaras, topo.PsarasRefined, topo.Che}
	pair, all := forwarded("R2", "R1"), forwarded("R2", "R3", "R4", "R1")
	tree := forwarded("n4", "n5", "n6", "n1", "n2", "n0")
	return []Entry{{
		Name: "psaras-1", Title: "Psaras et al., scenario 1: popularity and cache size", Models: chains,
		Claim: "Unpopular packets are hardly ever cached. More caching at the leaves leaves less for the router above.",
		Variants: []Variant{
			{"ratio-0.001", leafRates(200, 0.001), pair},
			{"ratio-0.005", leafRates(200, 0.005), pair},
			{"ratio-0.01", leafRates(200, 0.01), pair},
			{"ratio-0.001-size-1000", leafRates(1000, 0.001), pair},
		},
	}, {
		Name: "psaras-2", Title: "Psaras et al., scenario 2: a deeper tree with unequal leaves", Models: chains,
		Claim:    "Routers near the source forget even popular packets quickly. Larger caches help the leaves most.",
		Variants: []Variant{{"size-200", nil, tree}, {"size-3200", []string{"defaults.node.cache.size=3200"}, forwarded("n3", "n4", "n1", "n0")}},
	}, {
		Name: "psaras-3", File: "psaras-1", Title: "Psaras et al., scenario 3: the chain against packet-level caches", Models: chains,
		Claim:    "With a pool of twice the cache's size, ns-2 forwards up to 30% more than the chain predicts.",
		Variants: []Variant{{"large-pool", nil, all}, {"pool-400", []string{"catalogs.1.items=400"}, all}},
	}}
}
