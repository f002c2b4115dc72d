package topo

import (
	"slices"

	"github.com/ccnemu/ccnemu/internal/tuning"
)

// hashPlacement sends Interests by way of any cache that has it. Settings that knew only the routes would take those for lost.
const hashPlacement Placement = "hash"

func (n *Node) hashes() bool { return n.HasCache() && n.Cache.Placement == hashPlacement }

// detourKey names the detours from one node to a catalog.
type detourKey struct {
	from    NodeID
	catalog CatalogID
}

// addDetours allows for the longest detour from the first cache on the way that routes by hash.
func (w *pathWalk) addDetours(n *tuning.Network) {
	for _, id := range slices.Backward(w.order) {
		if !w.s.Nodes[id].hashes() || len(w.table[id]) == 0 {
			continue
		}
		here, detour := w.stops[id], w.longestDetour(id)
		n.Whole.RoundTrip = max(n.Whole.RoundTrip, here.RoundTrip+detour.empty)
		n.Longest = max(n.Longest, here.longest+detour.full)
		// Successive chunks come from all those caches, so no nearer server tells the download's path.
		n.Servers, n.Splits = nil, true
		return
	}
}

// longestDetour returns the longest round trip from a node to a repository by way of a cache that routes by hash.
func (w *pathWalk) longestDetour(from NodeID) trip {
	key := detourKey{from, w.id}
	longest, known := w.detours[key]
	if known {
		return longest
	}
	there := w.trips([]NodeID{from}, PortID.Reverse)
	onward := w.trips(w.s.Repositories(w.st, w.id), func(p PortID) PortID { return p })
	for id := range w.s.Nodes {
		if w.s.Nodes[id].hashes() {
			longest.empty = max(longest.empty, there[id].empty+onward[id].empty)
			longest.full = max(longest.full, there[id].full+onward[id].full)
		}
	}
	w.detours[key] = longest
	return longest
}

// trips returns the round trip between each node and the nearest target, or zero if there is no way.
// interestsEnter turns a port that leads towards the target into the one that Interests take.
func (w *pathWalk) trips(targets []NodeID, interestsEnter func(PortID) PortID) []trip {
	next, trips := w.s.PathsTo(w.st, targets...), make([]trip, len(w.s.Nodes))
	var tripFrom func(NodeID) trip
	tripFrom = func(id NodeID) trip {
		if p := next[id]; p >= 0 && trips[id] == (trip{}) {
			link, rest := w.tripOver(interestsEnter(p)), tripFrom(w.s.To(p))
			trips[id] = trip{link.empty + rest.empty, link.full + rest.full}
		}
		return trips[id]
	}
	for id := range trips {
		tripFrom(NodeID(id))
	}
	return trips
}
