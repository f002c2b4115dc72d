package model

import (
	"slices"

	"github.com/ccnemu/ccnemu/topo"
)

// A Way is every path on which a node's requests for a catalog can find their Data.
type Way struct {
	// Paths lists the ports that Interests take to each cache and repository. The path to the node's own cache is empty.
	Paths [][]topo.PortID
	// Unsplit is how many of the paths end before the route first splits. They come first.
	Unsplit int
	// Served tells, by path, whether it ends at a repository.
	Served []bool

	stops  []stop // by path; each after the one that leads to it
	passed []float64
}

// A stop is a cache or a repository on one path.
type stop struct {
	at     *flowAt
	feeder topo.NodeID
	before int     // the last stop on the path, or -1
	share  float64 // of what passes that stop
}

// Way returns the way of a node's requests, or nil if it has more paths than a limit.
func (n *Network) Way(id topo.NodeID, c topo.CatalogID, mostPaths int) *Way {
	flow, w := &n.catalogs[c], &Way{}
	var follow func(id topo.NodeID, path []topo.PortID, next stop, hasSplit bool) bool
	follow = func(id topo.NodeID, path []topo.PortID, next stop, hasSplit bool) bool {
		if at := &flow.at[id]; at.serves || n.s.Nodes[id].HasCache() {
			next.at = at
			w.stops, w.Paths, w.Served = append(w.stops, next), append(w.Paths, slices.Clone(path)), append(w.Served, at.serves)
			if !hasSplit {
				w.Unsplit++
			}
			if at.serves {
				return len(w.Paths) <= mostPaths
			}
			next = stop{feeder: id, before: len(w.stops) - 1, share: 1}
		}
		for _, h := range flow.shares[id] {
			onward := next
			onward.share *= h.Weight
			if !follow(n.s.To(h.Port), append(path, h.Port), onward, hasSplit || len(flow.shares[id]) > 1) {
				return false
			}
		}
		return true
	}
	if !follow(id, nil, stop{feeder: consumers, before: -1, share: 1}, false) {
		return nil
	}
	w.passed = make([]float64, len(w.stops))
	return w
}

// Shares fills in, by path, the share of a sample's chunks that come by it.
func (w *Way) Shares(of Sample, shares []float64) {
	for i, s := range w.stops {
		reach := s.share
		if s.before >= 0 {
			reach *= w.passed[s.before]
		}
		w.passed[i] = reach * s.at.missFrom(s.feeder, of.group)
		shares[i] = reach - w.passed[i]
	}
}
