package plan

import (
	"slices"

	"github.com/ccnemu/ccnemu/extend"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// topologyOf describes a network to its extensions.
func topologyOf(s *topo.Scenario) *nodes.Topology {
	t := &nodes.Topology{Repositories: map[string][]extend.NodeID{}}
	for i := range s.Nodes {
		n := &s.Nodes[i]
		described := nodes.TopologyNode{Name: n.Name, CacheChunks: n.Cache.Size.Packets, CacheBytes: int64(n.Cache.Size.Bytes)}
		if n.HasCache() && n.External == 0 {
			described.Placement = string(n.Cache.Placement)
		}
		t.Nodes = append(t.Nodes, described)
	}
	for _, l := range s.Links {
		t.Links = append(t.Links, nodes.TopologyLink{
			Ends: [2]extend.NodeID{extend.NodeID(l.Ends[0]), extend.NodeID(l.Ends[1])},
			Dir:  [2]extend.Direction{direction(l.Dir[0]), direction(l.Dir[1])}, Cost: l.Cost,
		})
	}
	for _, c := range s.Catalogs {
		for _, id := range c.At {
			t.Repositories[c.Prefix] = append(t.Repositories[c.Prefix], extend.NodeID(id))
		}
	}
	return t
}

func direction(d topo.Direction) extend.Direction {
	return extend.Direction{Rate: extend.Rate(d.Rate), Delay: d.Delay}
}

// links returns a node's as they are now, or nil if no extension will ask.
func (n *Network) links(id topo.NodeID) (links []extend.Link) {
	if n.topology == nil {
		return nil
	}
	for _, p := range n.Scenario.Ports(id) {
		links = append(links, extend.Link{Peer: extend.NodeID(n.Scenario.To(p)), Out: direction(n.State.Dir[p]), In: direction(n.State.Dir[p.Reverse()])})
	}
	return links
}

// avoidedLinks returns those that the way to a waypoint must not take, or nil if no extension will ask.
func (n *Network) avoidedLinks() (links []int) {
	if n.topology == nil {
		return nil
	}
	for link := range n.Scenario.Links {
		if !n.Scenario.Carries(n.routed, topo.PortID(2*link)) {
			links = append(links, link)
		}
	}
	return links
}

// firstAppFlow lies beyond the workload's own downloads, and reads well in results.
const firstAppFlow nodes.Flow = 1_000_000_001

// Apps returns how many applications run, at all nodes together.
func Apps(s *topo.Scenario) int { return appsOf(s.Consumers) }

func appsOf(consumers []topo.Consumer) (count int) {
	for _, c := range consumers {
		if c.App != nil {
			count += len(c.At)
		}
	}
	return count
}

func (n *Network) apps(id topo.NodeID) (apps []nodes.AppConfig) {
	s := n.Scenario
	for control, i := range n.consumers[id] {
		c := &s.Consumers[i]
		if c.App == nil {
			continue
		}
		number := appsOf(s.Consumers[:i]) + slices.Index(c.At, id)
		apps = append(apps, nodes.AppConfig{
			Kind: c.App.Kind, Params: c.App.Params, Catalog: int(c.Catalog), Control: control, Start: c.App.Start, Until: s.Run.Duration,
			FirstFlow: firstAppFlow + nodes.Flow(number), FlowStep: nodes.Flow(Apps(s)),
		})
	}
	return apps
}

// Consumer returns the consumer whose app has started a job at a node.
func (n *Network) Consumer(id topo.NodeID, job *nodes.Job) int { return n.consumers[id][job.Control] }
