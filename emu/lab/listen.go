//go:build linux

package lab

import (
	"context"
	"errors"
	"sync"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/daemon"
	"github.com/ccnemu/ccnemu/topo"
)

// listening is a stream of events from each of a lab's workers.
type listening []*daemon.Listening

// listen hands take the events of the nodes that are wanted, one call at a time. Those of one node come in order.
func (l *Lab) listen(ctx context.Context, wanted func(topo.NodeID) bool, filter nodes.Filter, origin daemon.Instant, take func(nodes.Event)) (listening, error) {
	var mu sync.Mutex
	takeAll := func(events []nodes.Event) {
		mu.Lock()
		defer mu.Unlock()
		for _, e := range events {
			take(e)
		}
	}
	var streams listening
	for _, served := range l.record.Workers {
		var ids []nodes.ID
		for _, id := range served {
			if wanted(id) {
				ids = append(ids, nodes.ID(id))
			}
		}
		if len(ids) == 0 {
			continue
		}
		err := l.ask(served[0], func(c *daemon.Client) error {
			stream, err := c.Listen(ctx, ids, filter, origin, takeAll)
			if err == nil {
				streams = append(streams, stream)
			}
			return err
		})
		if err != nil {
			_, _ = streams.close(ctx) // the first error says more
			return nil, err
		}
	}
	return streams, nil
}

// close returns when take has had its last event. missed counts those that it was too slow for.
func (streams listening) close(ctx context.Context) (missed int, err error) {
	for _, stream := range streams {
		count, closeErr := stream.Close(context.WithoutCancel(ctx))
		missed, err = missed+count, errors.Join(err, closeErr)
	}
	return missed, err
}

// portOf returns the link behind a node's face, if there is one.
func portOf(s *topo.Scenario, id topo.NodeID, face nodes.Face) (port topo.PortID, isLink bool) {
	ports := s.Ports(id)
	if face < 0 || int(face) >= len(ports) {
		return 0, false
	}
	return ports[face], true
}
