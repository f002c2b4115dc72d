package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccnemu/ccnemu/topo"
)

// Partition deals the nodes out to so many workers, of which none gets more than most. That must be possible.
// It returns each worker's nodes, the lowest first.
//
// Blocks number the nodes depth first, so a run of them is a few whole subtrees. Each worker
// gets such a run, with about an equal part of the expected load.
func (n *Network) Partition(blocks []int, workers, most int) [][]topo.NodeID {
	order := make([]topo.NodeID, len(blocks))
	for id, block := range blocks {
		order[block] = topo.NodeID(id)
	}
	weights := n.weights()
	left := floats.Sum(weights)
	var parts [][]topo.NodeID
	for later := workers - 1; later >= 0; later-- {
		fewest, largest := max(1, len(order)-later*most), min(most, len(order)-later)
		target, taken, size := left/float64(later+1), 0.0, 0
		for size < fewest || size < largest && taken+weights[order[size]]/2 <= target {
			taken += weights[order[size]]
			size++
		}
		parts = append(parts, slices.Sorted(slices.Values(order[:size])))
		order, left = order[size:], left-taken
	}
	return parts
}

// weights returns each node's expected frames a second. Every node gets a little more, which spreads the idle ones.
func (n *Network) weights() []float64 {
	const spread = 0.05
	s := n.Scenario
	weights := make([]float64, len(s.Nodes))
	for p, chunks := range n.chunkRates() {
		port := topo.PortID(p)
		weights[s.From(port)] += chunks
		weights[s.To(port)] += chunks
	}
	base := max(1, spread*floats.Sum(weights)/float64(len(weights)))
	for id := range weights {
		weights[id] += base
	}
	return weights
}

// chunkRates estimates the chunks a second that are asked for through each port.
// It takes no account of caches, and takes other programs to fill their nodes' links.
func (n *Network) chunkRates() []float64 {
	s := n.Scenario
	frame := float64(s.DataFrame())
	capacity := func(p topo.PortID) float64 { return float64(s.Direction(p.Reverse()).Rate) / 8 / frame }
	rates := make([]float64, s.NumPorts())
	for c, table := range n.routes {
		order := s.UpstreamFirst(table)
		supply := slices.Repeat([]float64{math.Inf(1)}, len(table)) // by the best route
		for _, id := range order {
			if hops := table[id]; len(hops) > 0 {
				supply[id] = min(capacity(hops[0].Port), supply[s.To(hops[0].Port)])
			}
		}
		asked := n.demand(topo.CatalogID(c))
		for _, id := range slices.Backward(order) {
			for _, h := range table[id] {
				share := min(asked[id], supply[id]) / float64(len(table[id]))
				rates[h.Port] += share
				asked[s.To(h.Port)] += share
			}
		}
	}
	for id := range topo.NodeID(len(s.Nodes)) {
		fillsLinks := s.RunsPrograms(id)
		for _, p := range s.Ports(id) {
			if fillsLinks || rates[p] > capacity(p) {
				rates[p] = capacity(p)
			}
		}
	}
	return rates
}

// demand returns the chunks a second that each node's consumers want of a catalog. Apps and flows want all they can get, and without a duration so do listed downloads.
func (n *Network) demand(c topo.CatalogID) []float64 {
	s := n.Scenario
	chunks := float64(s.Catalogs[c].Chunks)
	each := chunks / s.Run.Duration.Seconds()
	asked := make([]float64, len(s.Nodes))
	for _, consumer := range s.Consumers {
		if consumer.Catalog != c {
			continue
		}
		for _, id := range consumer.At {
			asked[id] += consumer.Poisson * chunks
			if consumer.Every > 0 {
				asked[id] += chunks / consumer.Every.Seconds()
			}
			if consumer.App != nil || len(consumer.Flows) > 0 {
				asked[id] = math.Inf(1)
			}
			if len(consumer.Downloads) > 0 {
				asked[id] += float64(len(consumer.Downloads)) * each
			}
		}
		// The start of a long trace stands for all of it.
		const mostLookedAt = 100_000
		count, _ := consumer.Requested()
		weight, seen := max(1, float64(count)/mostLookedAt), 0
		for r := range consumer.Requests() {
			asked[r.Node] += weight * each
			seen++
			if seen == mostLookedAt {
				break
			}
		}
	}
	return asked
}
