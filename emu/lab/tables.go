//go:build linux

package lab

import (
	"context"
	"fmt"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// refuseExternal is the error for a node whose tables are not ours.
func (l *Lab) refuseExternal(id topo.NodeID) error {
	n := &l.Scenario().Nodes[id]
	if n.External != 0 {
		return fmt.Errorf("%q is external, so its CCN is another program's; use that program's tools with `ccnemu exec`, or name a neighbour", n.Name)
	}
	return nil
}

// Tables returns what a node's tables hold under a prefix, and the state of the network. It lists up to limit
// entries of the PIT and of the store, or all if that is zero, and counts them all. The node goes on forwarding meanwhile.
func (l *Lab) Tables(ctx context.Context, id topo.NodeID, prefix string, limit int) (*nodes.Listing, *topo.State, error) {
	err := l.withJournal(func() error { return l.refuseExternal(id) })
	if err != nil {
		return nil, nil, err
	}
	var all *nodes.Listing
	err = l.ask(id, func(c *daemon.Client) (err error) {
		all, err = c.List(ctx, nodes.Query{Prefix: prefix})
		for err == nil && all.Next != nil {
			q := nodes.Query{Prefix: prefix, From: *all.Next}
			q.CountPending, q.CountStored = limit > 0 && len(all.Pending) >= limit, limit > 0 && len(all.Stored) >= limit
			var part *nodes.Listing
			part, err = c.List(ctx, q)
			if err == nil {
				appendPart(all, part)
			}
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	if limit > 0 {
		all.Pending, all.Stored = all.Pending[:min(limit, len(all.Pending))], all.Stored[:min(limit, len(all.Stored))]
	}
	return all, l.network.State.Clone(), nil
}

func appendPart(all, part *nodes.Listing) {
	all.Pending, all.Stored = append(all.Pending, part.Pending...), append(all.Stored, part.Stored...)
	all.PendingCount += part.PendingCount
	all.StoredCount += part.StoredCount
	all.Next = part.Next
}
