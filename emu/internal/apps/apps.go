// Package apps passes a node's samples on to a run's observer, and finds the news of applications among them.
package apps

import (
	"github.com/ccnemu/ccnemu/emu"
	"github.com/ccnemu/ccnemu/emu/internal/plan"
	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/topo"
)

// Observe tells an observer of a sample. It returns by how much that changes the number of
// things that a run must wait for, which are its downloads and its apps.
func Observe(o emu.Observer, n *plan.Network, id topo.NodeID, s nodes.Sample) (change int) {
	switch {
	case s.Started != nil:
		job := s.Started
		o.Scheduled(emu.Job{Flow: job.Flow, Node: id, Consumer: n.Consumer(id, job), Item: topo.Item(job.Item), Start: job.Start, Version: job.Version})
		return 1
	case s.AppsEnded > 0:
		return -s.AppsEnded
	}
	o.NodeSampled(id, s)
	return 0
}
