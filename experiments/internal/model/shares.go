package model

import (
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// Shares returns the share of a node's Interests that each next hop gets. For
// `balance`, which has no fixed shares, it goes by the routes' weights.
func Shares(s *topo.Scenario, c topo.CatalogID, table [][]topo.NextHop) [][]topo.NextHop {
	shares := make([][]topo.NextHop, len(table))
	for id, hops := range table {
		hops, total := slices.Clone(hops), 0.0
		strategy := s.StrategyFor(topo.NodeID(id), c)
		for i := range hops {
			if strategy == topo.Random {
				hops[i].Weight = 1
			}
			total += hops[i].Weight
		}
		if len(hops) > 0 && (strategy == topo.Best || total == 0) {
			hops, total = hops[:1], 1
			hops[0].Weight = 1
		}
		for _, h := range hops {
			if h.Weight > 0 {
				shares[id] = append(shares[id], topo.NextHop{Port: h.Port, Weight: h.Weight / total})
			}
		}
	}
	return shares
}

// DataUses returns the share of a consumer's Data that each port carries if no
// cache answers. order lists the nodes upstream first.
func DataUses(s *topo.Scenario, shares [][]topo.NextHop, order []topo.NodeID, consumer topo.NodeID) []Use {
	var uses []Use
	reach := map[topo.NodeID]float64{consumer: 1}
	for _, id := range slices.Backward(order) {
		for _, h := range shares[id] {
			if share := reach[id] * h.Weight; share > 0 {
				reach[s.To(h.Port)] += share
				uses = append(uses, Use{Port: h.Port.Reverse(), Share: share})
			}
		}
	}
	return uses
}
