package model

import (
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// DeliveryTime is the closed form of eq. 3.7: the mean seconds that a download of a class
// takes at a node in the long run, with the latency of its route added. That is exact for
// one bottleneck under processor sharing, and a lower bound where downloads meet several.
//
// It is +Inf if the download may cross a port with ρ ≥ 1. It is NaN where the
// formula does not apply: without Poisson arrivals at the node, or on a route that splits.
func (n *Network) DeliveryTime(id topo.NodeID, c topo.CatalogID, k topo.Class) float64 {
	flow := &n.catalogs[c]
	return n.deliveryTime(id, flow, flow.groupOf(k), new(flow.group(k, k)))
}

// MeanDeliveryTime is DeliveryTime averaged over the classes by their popularity.
func (n *Network) MeanDeliveryTime(id topo.NodeID, c topo.CatalogID) float64 {
	flow, mean := &n.catalogs[c], 0.0
	for i := range flow.groups {
		if g := &flow.groups[i]; g.probability > 0 {
			mean += g.probability * g.items * n.deliveryTime(id, flow, i, g)
		}
	}
	return mean
}

// Demand returns the Poisson downloads a second of a catalog at a node.
func (n *Network) Demand(id topo.NodeID, c topo.CatalogID) float64 {
	return n.catalogs[c].at[id].demand
}

func (n *Network) deliveryTime(id topo.NodeID, flow *catalogFlow, index int, g *group) float64 {
	if flow.at[id].demand == 0 {
		return math.NaN()
	}
	var path []topo.PortID
	// reach is the probability that a request gets this far, and perChunk is P/γ on the route so far (eq. 3.9).
	mean, reach, perChunk := 0.0, 1.0, 0.0
	feeder := consumers
	for {
		miss := flow.at[id].missFrom(feeder, index)
		if n.s.Nodes[id].HasCache() {
			feeder = id
		}
		if served := reach * (1 - miss); served != 0 {
			mean += served * (g.chunks*perChunk + Latency(n.dir, path, g.frames))
		}
		reach *= miss
		if reach == 0 {
			return mean
		}
		if len(flow.shares[id]) != 1 {
			return math.NaN()
		}
		p := flow.shares[id][0].Port
		perChunk = max(perChunk, n.sojourn(p, g.frames.Interest), n.sojourn(p.Reverse(), g.frames.Data))
		path, id = append(path, p), n.s.To(p)
	}
}

// sojourn is the time that processor sharing gives some bytes on a port: P/(C(1−ρ)).
func (n *Network) sojourn(p topo.PortID, bytes float64) float64 {
	if n.Overloaded(p) {
		return math.Inf(1)
	}
	return 8 * bytes / (float64(n.dir[p].Rate) * (1 - n.Load[p]))
}

// Overloaded reports whether a port has ρ ≥ 1. A load of exactly 1 does not pass for stable through rounding.
func (n *Network) Overloaded(p topo.PortID) bool { return n.Load[p] >= 1-1e-6 }

// MostAggregated estimates which node's PIT holds back the largest share of the Interests that it would pass on.
// An Interest is taken to be pending for the round trip above the node, stretched by the load of the busiest link.
func (n *Network) MostAggregated() (most topo.NodeID, share float64) {
	const mostLoad = 0.9
	stretch := 1 / (1 - min(mostLoad, slices.Max(append([]float64{0}, n.Load...))))
	for id := range topo.NodeID(len(n.s.Nodes)) {
		var passed, heldBack float64
		for c := range n.catalogs {
			flow := &n.catalogs[c]
			at := &flow.at[id]
			if !n.filters(flow, id) {
				continue
			}
			for g, rate := range at.arrivals {
				if at.miss[g] > 0 {
					chunks := at.passed(g) * flow.groups[g].items * flow.groups[g].chunks
					others := rate * stretch * at.residual[g] / at.miss[g]
					passed += chunks
					heldBack += chunks * others / (1 + others)
				}
			}
		}
		if heldBack > share*passed {
			most, share = id, heldBack/passed
		}
	}
	return most, share
}
