package model

import (
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// This file follows Tofis et al., on queuing delays in CCN. N is a cache's slots, and β its requests a second.

// solveTofis is their eq. 2.2 for a TTL, with the rate that the caches below let through.
//
// Their eq. 2.3 for LRU and FIFO is no probability as printed. This is the event
// that its text describes: during N/β, no request for the item, and requests for
// at least N different others.
func solveTofis(s *site) []float64 {
	if s.cache.Policy == topo.TTL {
		return s.each(func(st *stream) float64 { return math.Exp(-st.rate * s.cache.TTL.Seconds()) })
	}
	span := s.slots() / s.rate()
	asked := func(st *stream) float64 { return -math.Expm1(-st.rate * span) }
	law := newCountLaw(s, s.each(asked))
	if law == nil {
		return s.giveUp()
	}
	filled := law.within(s.slots(), math.Inf(1))
	return s.each(func(st *stream) float64 { return (1 - asked(st)) * filled(asked(st)) })
}

func tofisObjections(n *Network) (objections []string) {
	for _, id := range n.cacheNodes() {
		if c := n.s.Nodes[id].Cache; c.Policy != topo.TTL {
			return []string{"for LRU and FIFO it looks back only as long as N requests take, and so predicts far too few misses"}
		} else if !c.Renew {
			objections = []string{"it assumes that a hit renews the TTL"}
		}
	}
	return objections
}

// path returns the ports from a node to its repository, or false if the route splits or is missing.
func (f *catalogFlow) path(s *topo.Scenario, id topo.NodeID) (ports []topo.PortID, ok bool) {
	for ; len(f.shares[id]) == 1; id = s.To(ports[len(ports)-1]) {
		ports = append(ports, f.shares[id][0].Port)
	}
	return ports, f.at[id].serves
}

// QueuingDelay is their eq. 2.1: the sum, over the links that bring Data to the
// caches on a node's route, of the time in an M/M/1 queue, Δ/(1−ρ). Each link has its own rate and load.
func (n *Network) QueuingDelay(id topo.NodeID, c topo.CatalogID) float64 {
	flow := &n.catalogs[c]
	path, ok := flow.path(n.s, id)
	first := slices.IndexFunc(path, func(p topo.PortID) bool { return n.s.Nodes[n.s.From(p)].HasCache() })
	if !ok || first < 0 {
		return math.NaN()
	}
	total := 0.0
	for _, p := range path[first:] {
		total += n.sojourn(p.Reverse(), flow.groups[0].frames.Data)
	}
	return total
}

// Walk is their §3 for one item: a random walk of its nearest copy along a route.
type Walk struct {
	Nodes []topo.NodeID // the caches from the consumer on, and the repository
	// Nearest is the share of its steps that the walk spends at each.
	Nearest []float64
	// Arrives is eq. 3.1: the probability that it goes from the repository to the
	// first cache before it is back at the repository, whatever loops it makes on the way.
	Arrives float64
}

// Walk returns the walk of an item of a class, or nil if the node's route has no cache or splits.
func (n *Network) Walk(id topo.NodeID, c topo.CatalogID, k topo.Class) *Walk {
	flow := &n.catalogs[c]
	path, ok := flow.path(n.s, id)
	w := &Walk{}
	for _, p := range path {
		if at := n.s.From(p); n.s.Nodes[at].HasCache() {
			w.Nodes = append(w.Nodes, at)
		}
	}
	if !ok || len(w.Nodes) == 0 || flow.at[id].demand == 0 {
		return nil
	}
	w.Nodes = append(w.Nodes, n.s.To(path[len(path)-1]))
	first, g := n.site(w.Nodes[0]), flow.groupOf(k)
	span := first.slots() / first.rate()
	down := make([]float64, len(w.Nodes)) // from each state towards the consumer: eq. 3.2
	for i := 1; i < len(down); i++ {
		down[i] = exceeds(flow.at[w.Nodes[i-1]].arrivals[g]*span, flow.at[w.Nodes[i]].arrivals[g]*span)
	}
	w.Nearest, w.Arrives = solveWalk(down)
	return w
}

// exceeds returns P(X > Y) for independent Poisson counts with these means.
func exceeds(x, y float64) float64 {
	poisson := func(mean, k float64) float64 {
		logFactorial, _ := math.Lgamma(k + 1)
		return math.Exp(k*math.Log(max(mean, math.SmallestNonzeroFloat64)) - mean - logFactorial)
	}
	reach := 10*math.Sqrt(max(x, y)) + 30
	total, below := 0.0, 0.0
	for k := math.Floor(max(0, min(x, y)-reach)); k <= x+reach; k++ {
		total += poisson(x, k) * below
		below += poisson(y, k)
	}
	return min(total, 1)
}

// solveWalk solves a birth-and-death walk. It crosses between states i and i−1
// downwards with probability down[i], and upwards with the rest, as eq. 3.2 has it.
// Where a state's two moves add up to more than one, they are scaled to fit.
func solveWalk(down []float64) (stationary []float64, arrives float64) {
	const never = 1e-300
	last := len(down) - 1
	up, fall := make([]float64, len(down)), slices.Clone(down)
	for i := range last {
		up[i] = 1 - down[i+1]
		scale := max(1, up[i]+fall[i])
		up[i], fall[i] = up[i]/scale, fall[i]/scale
	}
	// Detailed balance, in logarithms.
	logs := make([]float64, len(down))
	for i := range last {
		logs[i+1] = logs[i] + math.Log(max(up[i], never)/max(fall[i+1], never))
	}
	total, largest := 0.0, slices.Max(logs)
	for _, log := range logs {
		stationary, total = append(stationary, math.Exp(log-largest)), total+math.Exp(log-largest)
	}
	for i := range stationary {
		stationary[i] /= total
	}
	// The gambler's ruin, from one step below the repository.
	sum, product := 1.0, 1.0
	for i := last - 1; i > 0; i-- {
		product *= up[i] / max(fall[i], never)
		sum += product
	}
	return stationary, fall[last] / sum
}
