package model

import (
	"math"
	"slices"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Network is the steady state of a scenario's Poisson arrivals, before any event.
//
// Each cache is solved as if the misses that reach it were independent requests.
type Network struct {
	s        *topo.Scenario
	dir      []topo.Direction
	catalogs []catalogFlow
	caches   []che // by node

	// Load is ρ by port (eq. 3.5): the offered bit rate of Data and Interests over the port's rate.
	Load []float64
	// FrameRate is the offered frames a second, by port.
	FrameRate []float64
}

// catalogFlow is how one catalog's requests travel.
type catalogFlow struct {
	*content
	order    []topo.NodeID    // each node before its next hops
	shares   [][]topo.NextHop // by node: the weights sum to one
	serves   []bool
	demand   []float64   // by node: downloads a second
	arrivals [][]float64 // by node and group: requests a second for each item; nil where none come
	classes  map[topo.Class]*classFlow
}

// NewNetwork solves a scenario. sizes is by catalog.
func NewNetwork(s *topo.Scenario, sizes []nodes.Sizes) *Network {
	st := s.InitialState()
	n := &Network{s: s, dir: st.Dir, caches: make([]che, len(s.Nodes))}
	for c, table := range s.Routes(st) {
		flow := catalogFlow{
			content: newContent(&s.Catalogs[c], sizes[c]), order: s.UpstreamFirst(table), shares: Shares(s, table),
			serves: make([]bool, len(s.Nodes)), demand: make([]float64, len(s.Nodes)),
			arrivals: make([][]float64, len(s.Nodes)), classes: map[topo.Class]*classFlow{},
		}
		slices.Reverse(flow.order)
		for _, id := range flow.At {
			flow.serves[id] = true
		}
		n.catalogs = append(n.catalogs, flow)
	}
	for _, consumer := range s.Consumers {
		for _, id := range consumer.At {
			n.catalogs[consumer.Catalog].demand[id] += consumer.Poisson
		}
	}
	// One catalog is solved in one pass. Where routes cross, each cache depends on the others.
	const maxPasses = 200
	for range maxPasses {
		if settled := n.pass(); settled || len(n.catalogs) == 1 {
			break
		}
	}
	return n
}

// Shares returns the share of a node's Interests that each next hop gets. For
// `balance`, which has no fixed shares, it goes by the routes' weights.
func Shares(s *topo.Scenario, table [][]topo.NextHop) [][]topo.NextHop {
	shares := make([][]topo.NextHop, len(table))
	for id, hops := range table {
		hops, total := slices.Clone(hops), 0.0
		for i := range hops {
			if s.Nodes[id].Strategy == topo.Random {
				hops[i].Weight = 1
			}
			total += hops[i].Weight
		}
		if len(hops) > 0 && (s.Nodes[id].Strategy == topo.Best || total == 0) {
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

func (n *Network) hasCache(id topo.NodeID) bool { return n.s.Nodes[id].Cache.Size != topo.Amount{} }

// pass sends every catalog's requests upstream once, solving each cache on the
// way, and reports whether no cache has changed.
func (n *Network) pass() (settled bool) {
	settled = true
	n.Load, n.FrameRate = make([]float64, len(n.dir)), make([]float64, len(n.dir))
	for c := range n.catalogs {
		flow := &n.catalogs[c]
		clear(flow.arrivals)
		for _, id := range flow.order {
			if flow.demand[id] > 0 {
				arrivals := flow.arrivalsAt(id)
				for g := range arrivals {
					arrivals[g] += flow.demand[id] * flow.groups[g].probability
				}
			}
			if flow.arrivals[id] == nil || flow.serves[id] {
				continue
			}
			if n.hasCache(id) {
				old := n.caches[id]
				n.caches[id] = n.solveCache(id)
				settled = settled && (old == n.caches[id] || math.Abs(old.time/n.caches[id].time-1) < 1e-7)
			}
			n.forward(flow, id)
		}
	}
	return settled
}

func (f *catalogFlow) arrivalsAt(id topo.NodeID) []float64 {
	if f.arrivals[id] == nil {
		f.arrivals[id] = make([]float64, len(f.groups))
	}
	return f.arrivals[id]
}

func (n *Network) solveCache(id topo.NodeID) che {
	var streams []stream
	var capacity float64
	for c := range n.catalogs {
		flow := &n.catalogs[c]
		if flow.serves[id] {
			continue
		}
		for i, rate := range flow.arrivals[id] {
			g := &flow.groups[i]
			var chunk float64
			capacity, chunk = cacheUnits(n.s.Nodes[id].Cache.Size, g)
			streams = append(streams, stream{rate: rate, size: g.items * g.chunks * chunk})
		}
	}
	return solveChe(streams, capacity)
}

// miss returns the probability that a node passes on a request for an item that it sees at this rate.
func (n *Network) miss(flow *catalogFlow, id topo.NodeID, rate float64) float64 {
	switch {
	case flow.serves[id]:
		return 0
	case n.hasCache(id):
		return n.caches[id].miss(rate)
	}
	return 1
}

// forward passes a node's misses to its next hops, and charges the links.
func (n *Network) forward(flow *catalogFlow, id topo.NodeID) {
	for _, h := range flow.shares[id] {
		there, back := h.Port, h.Port.Reverse()
		upstream := flow.arrivalsAt(n.s.To(there))
		for i, rate := range flow.arrivals[id] {
			g := &flow.groups[i]
			missed := h.Weight * rate * n.miss(flow, id, rate)
			upstream[i] += missed
			chunks := missed * g.items * g.chunks
			n.FrameRate[there] += chunks
			n.FrameRate[back] += chunks
			n.Load[there] += chunks * 8 * g.frames.Interest / float64(n.dir[there].Rate)
			n.Load[back] += chunks * 8 * g.frames.Data / float64(n.dir[back].Rate)
		}
	}
}

// classFlow is one class on its way through the solved network.
type classFlow struct {
	group
	miss []float64 // by node; NaN where no request comes
}

func (n *Network) class(c topo.CatalogID, k topo.Class) *classFlow {
	flow := &n.catalogs[c]
	if known := flow.classes[k]; known != nil {
		return known
	}
	const remembered = 1 << 24 // miss ratios
	if len(flow.classes)*len(n.s.Nodes) > remembered {
		clear(flow.classes)
	}
	class := &classFlow{group: flow.group(k, k), miss: make([]float64, len(n.s.Nodes))}
	rates := make([]float64, len(n.s.Nodes))
	for _, id := range flow.order {
		rates[id] += flow.demand[id] * class.probability
		if class.miss[id] = n.miss(flow, id, rates[id]); flow.arrivals[id] == nil {
			class.miss[id] = math.NaN()
		}
		for _, h := range flow.shares[id] {
			if rates[id] > 0 {
				rates[n.s.To(h.Port)] += h.Weight * rates[id] * class.miss[id]
			}
		}
	}
	flow.classes[k] = class
	return class
}

// Miss returns the miss ratio of a class at a node, or NaN if no Poisson arrivals lead there.
func (n *Network) Miss(id topo.NodeID, c topo.CatalogID, k topo.Class) float64 {
	return n.class(c, k).miss[id]
}

// NodeMiss returns a node's miss ratio over all chunks that it does not serve itself, or NaN.
func (n *Network) NodeMiss(id topo.NodeID) float64 {
	asked, missed := 0.0, 0.0
	for c := range n.catalogs {
		flow := &n.catalogs[c]
		if flow.serves[id] {
			continue
		}
		for i, rate := range flow.arrivals[id] {
			chunks := rate * flow.groups[i].items * flow.groups[i].chunks
			asked += chunks
			missed += chunks * n.miss(flow, id, rate)
		}
	}
	return missed / asked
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
