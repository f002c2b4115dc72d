package model

import (
	"fmt"
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// This file follows Ben-Ammar et al., "A Markov chain-based approximation of CCN caching systems" (MACS).

// macs returns each stream's miss ratio, given its items' shares p of the requests.
//
// An item stays in slot s if the request is for an item above it, with
// probability γ_s (their eq. 1). That needs only the earlier slots, so one pass
// over the slots with running sums solves every item's chain.
func macs(s *site, p []float64) []float64 {
	slots := s.slots()
	if slots*float64(len(p)) > maxWork {
		return s.giveUp()
	}
	// above is the probability of being in an earlier slot, and entering is the flow into this one.
	above, entering := make([]float64, len(p)), slices.Clone(p)
	for range int(min(slots, s.sum(func(*stream) float64 { return 1 }))) {
		all := 0.0
		for i, share := range p {
			all += s.streams[i].items * share * above[i]
		}
		for i, share := range p {
			stay := all - share*above[i]
			here := entering[i] / max(1-stay, share)
			above[i], entering[i] = above[i]+here, here*max(0, 1-share-stay)
		}
	}
	for i := range above {
		above[i] = max(0, 1-above[i])
	}
	return above
}

func (s *site) shares(rate func(*stream) float64) []float64 {
	total := s.sum(rate)
	return s.each(func(st *stream) float64 { return rate(st) / total })
}

// solveMACS gives each cache the rates that really reach it.
func solveMACS(s *site) []float64 {
	return macs(s, s.shares(func(st *stream) float64 { return st.rate }))
}

// solveMACSPrinted uses the paper's miss stream: one client's worth of requests
// at this node, and the misses of one client's worth at each cache below.
func solveMACSPrinted(s *site) []float64 {
	feeders, _ := s.network.feeders(s.node)
	return macs(s, s.shares(func(st *stream) float64 {
		clients := 1.0
		for _, id := range feeders {
			if at := &st.flow.at[id]; at.arrivals != nil {
				clients += at.miss[st.group]
			}
		}
		return clients * st.flow.groups[st.group].probability
	}))
}

func macsPrintedObjections(n *Network) (objections []string) {
	var clientless, deep []string
	for _, id := range n.cacheNodes() {
		feeders, own := n.feeders(id)
		if !own {
			clientless = append(clientless, n.s.Nodes[id].Name)
		}
		if slices.ContainsFunc(feeders, func(id topo.NodeID) bool { below, _ := n.feeders(id); return len(below) > 0 }) {
			deep = append(deep, n.s.Nodes[id].Name)
		}
	}
	if len(clientless) > 0 {
		objections = append(objections, fmt.Sprintf("it assumes equal clients at every cache, and %q has none", clientless[0]))
	}
	if len(deep) > 0 {
		objections = append(objections, fmt.Sprintf("it drops what the caches below %q get from further down", deep[0]))
	}
	return objections
}
