package analysis

import (
	"fmt"

	"github.com/ccnemu/ccnemu/experiments/internal/results"
	"github.com/ccnemu/ccnemu/internal/text"
	"github.com/ccnemu/ccnemu/topo"
)

// addPrefixes adds the traffic under the prefixes that NDN applications have registered.
func (a *analyst) addPrefixes() {
	s, t := a.s, &a.tables
	for i, stats := range a.outcome.Nodes {
		node := &s.Nodes[i]
		for _, p := range stats.Prefixes {
			if node.HasCache() && p.Total() > 0 {
				t.Caches = append(t.Caches, results.Cache{Node: node.Name, Prefix: p.Prefix, Requests: p.Requests, ModelMiss: results.Missing()})
			}
			for _, sent := range p.Sent {
				to := s.To(s.Ports(topo.NodeID(i))[sent.Face])
				t.Prefixes = append(t.Prefixes, results.Prefix{
					From: node.Name, To: s.Nodes[to].Name, Prefix: p.Prefix,
					Interests: sent.Interests, Data: sent.Data, Returns: sent.Returns, Bytes: sent.Bytes,
				})
			}
		}
	}
}

// applicationNotes words what a reader should know of the NDN applications in a run.
func (a *analyst) applicationNotes() (notes []string) {
	host := a.outcome.Host
	if host == nil {
		return nil
	}
	if len(a.tables.Prefixes) > 0 && a.tables.Totals.Downloads > 0 {
		notes = append(notes, "The caches' totals and the links' figures include the applications' traffic. caches.csv and prefixes.csv have it by prefix.")
	}
	for id, health := range host.Nodes {
		if health.Unread > 0 {
			return append(notes, fmt.Sprintf("%q dropped %s for an application that had left megabytes unread.", a.s.Nodes[id].Name, text.Count(int(health.Unread), "packet")))
		}
	}
	return notes
}
