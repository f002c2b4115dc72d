//go:build linux

package daemon

import (
	"context"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
)

// listenOptions asks for the events of some of a worker's nodes.
type listenOptions struct {
	Nodes  []nodes.ID
	Filter nodes.Filter
	Origin Instant // from which the events' scenario time counts
}

// Listening is a worker's stream of events.
type Listening struct{ client *Client }

// Listen hands take the events of some nodes of the client's worker, from a goroutine of its own. Their time counts from origin.
// A node that is configured anew falls silent.
func (c *Client) Listen(ctx context.Context, ids []nodes.ID, filter nodes.Filter, origin Instant, take func([]nodes.Event)) (*Listening, error) {
	own, err := Dial(c.path)
	if err != nil {
		return nil, err
	}
	own.mu.Lock()
	own.takeEvents = take
	own.mu.Unlock()
	err = own.do(ctx, request{Listen: &listenOptions{Nodes: ids, Filter: filter, Origin: origin}})
	if err != nil {
		own.Close()
		return nil, err
	}
	return &Listening{own}, nil
}

// Close ends the stream, once all events so far have been taken. It returns how many the worker dropped because they were not taken in time.
func (l *Listening) Close(ctx context.Context) (missed int, err error) {
	defer l.client.Close()
	answer, err := l.client.call(ctx, request{Unlisten: true})
	return answer.Missed, err
}

// Probe has the node send a probe.
func (c *Client) Probe(ctx context.Context, p nodes.Probe) error {
	return c.do(ctx, request{Probe: &p})
}

// List returns a part of the node's tables.
func (c *Client) List(ctx context.Context, q nodes.Query) (*nodes.Listing, error) {
	answer, err := c.call(ctx, request{Node: c.node, List: &q})
	return answer.Listing, err
}

// listener is the worker's side of Listen.
type listener struct {
	stops  []func()
	events []nodes.Event // not yet sent
	missed int
}

func (w *worker) startListening(c *connection, o *listenOptions) {
	const backlog = 64 << 20 // bytes that the client has not read
	l := &c.listener
	for _, id := range o.Nodes {
		d := w.drivers[id]
		if d == nil || d.node == nil {
			continue
		}
		l.stops = append(l.stops, d.node.Listen(o.Filter, func(e nodes.Event) {
			if c.out.Len() > backlog {
				l.missed++
				return
			}
			e.At += time.Duration(float64(d.epoch-o.Origin) * d.speed)
			l.events = append(l.events, e)
		}))
	}
}

func (c *connection) forwardEvents(now Instant) {
	for part := range slices.Chunk(c.listener.events, perMessage) {
		c.sendSoon(now, &message{Events: part})
	}
	c.listener.events = c.listener.events[:0]
}

func (c *connection) unlisten(now Instant) (missed int) {
	for _, stop := range c.listener.stops {
		stop()
	}
	c.forwardEvents(now)
	missed, c.listener = c.listener.missed, listener{}
	return missed
}
