//go:build linux

package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes"
)

// patience is how long a node may take to answer before it counts as hung.
const patience = 10 * time.Second

// News takes what a node tells during a run. It is called from the client's own goroutine.
type News func(finished []nodes.Result, samples []nodes.Sample)

// Client controls one node's process. It is safe for concurrent use.
type Client struct {
	conn *net.UnixConn
	hung atomic.Bool // so that nobody waits for it twice
	gone chan struct{}

	mu      sync.Mutex // guards encoder, and keeps waiting in the order of the requests
	encoder *json.Encoder

	waitMu  sync.Mutex // guards the fields below
	waiting []chan reply
	news    News
}

// ErrGone is the error of calls to a node whose process has ended.
var ErrGone = errors.New("its process has ended")

func dial(path string) (*net.UnixConn, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: path, Net: "unix"})
	if err != nil {
		return nil, fmt.Errorf("%w (%w)", ErrGone, errors.Unwrap(err))
	}
	return conn, nil
}

// Tether returns a file that can be read only once the process at a control socket has ended.
func Tether(path string) (*os.File, error) {
	conn, err := dial(path)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return conn.File()
}

// Dial connects to a control socket.
func Dial(path string) (*Client, error) {
	conn, err := dial(path)
	if err != nil {
		return nil, err
	}
	c := &Client{conn: conn, gone: make(chan struct{}), encoder: json.NewEncoder(conn)}
	go c.read()
	return c, nil
}

// Close ends the connection, and with it a run that it began.
func (c *Client) Close() {
	c.conn.Close()
	<-c.gone
}

// Watch returns an error when the node's process ends or hangs, and nil when ctx ends.
func (c *Client) Watch(ctx context.Context) error {
	for {
		// Asked at random times, many nodes are not all woken at once.
		select {
		case <-c.gone:
			return ErrGone
		case <-ctx.Done():
			return nil
		case <-time.After(patience/4 + rand.N(patience/4)):
		}
		if err := c.do(ctx, request{Ping: true}); err != nil && ctx.Err() == nil {
			return err
		}
	}
}

func (c *Client) read() {
	defer close(c.gone)
	for decoder := json.NewDecoder(c.conn); ; {
		var m message
		if decoder.Decode(&m) != nil {
			return
		}
		c.waitMu.Lock()
		news := c.news
		if m.Reply != nil && len(c.waiting) > 0 {
			c.waiting[0] <- *m.Reply
			c.waiting = c.waiting[1:]
		}
		c.waitMu.Unlock()
		if m.Reply == nil && news != nil {
			news(m.Finished, m.Samples)
		}
	}
}

// write sends a request whose reply, if it has one, goes to answer.
func (c *Client) write(r request, answer chan reply) error {
	if c.hung.Load() {
		return errHung
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if answer != nil {
		c.waitMu.Lock()
		c.waiting = append(c.waiting, answer)
		c.waitMu.Unlock()
	}
	err := c.conn.SetWriteDeadline(time.Now().Add(patience))
	if err == nil {
		r.Version = version
		err = c.encoder.Encode(&r)
	}
	if err = failureOf(err); errors.Is(err, errHung) {
		c.hung.Store(true)
	}
	return err
}

// failureOf tells what an error on a control connection says of its node.
func failureOf(err error) error {
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return errHung
	} else if err != nil {
		return ErrGone
	}
	return nil
}

var errHung = fmt.Errorf("it has not answered for %s", patience)

func (c *Client) call(ctx context.Context, r request) (reply, error) {
	answer := make(chan reply, 1)
	if err := c.write(r, answer); err != nil {
		return reply{}, err
	}
	select {
	case a := <-answer:
		return a, a.failure()
	case <-c.gone:
		return reply{}, ErrGone
	case <-time.After(patience):
		c.hung.Store(true)
		return reply{}, errHung
	case <-ctx.Done():
		return reply{}, context.Cause(ctx)
	}
}

func (c *Client) do(ctx context.Context, r request) error {
	_, err := c.call(ctx, r)
	return err
}

// Wire opens the node's links.
func (c *Client) Wire(ctx context.Context, w Wiring) error { return c.do(ctx, request{Wire: &w}) }

// Tap has the node delay the frames that come through a tap device, which it has no right to open itself.
func (c *Client) Tap(ctx context.Context, device *os.File) error {
	c.mu.Lock()
	_ = c.conn.SetWriteDeadline(time.Now().Add(patience))
	_, _, err := c.conn.WriteMsgUnix([]byte{' '}, unix.UnixRights(int(device.Fd())), nil)
	c.mu.Unlock()
	if err != nil {
		return failureOf(err)
	}
	return c.do(ctx, request{Tap: true})
}

// Exit asks the node's process to end, and waits a moment for that.
func (c *Client) Exit() {
	if c.write(request{Exit: true}, nil) == nil {
		select {
		case <-c.gone:
		case <-time.After(time.Second):
		}
	}
}

// Configure replaces the node by a fresh one. When it returns, the node forwards.
func (c *Client) Configure(ctx context.Context, node nodes.Config, speed float64) error {
	return c.do(ctx, request{Configure: &configuration{Node: node, Speed: speed}})
}

// Stock fills the node's store, a little at a time so that the node is never long in answering.
func (c *Client) Stock(ctx context.Context, stock []nodes.Stock) error {
	const chunksAtOnce = 4096
	var part []nodes.Stock
	room := nodes.Chunk(chunksAtOnce)
	for i, s := range stock {
		for until := s.Until; s.From < until; s.From = s.Until {
			s.Until = min(until, s.From+room)
			if part, room = append(part, s), room-(s.Until-s.From); room > 0 && (i < len(stock)-1 || s.Until < until) {
				continue
			}
			if err := c.do(ctx, request{Stock: part}); err != nil {
				return err
			}
			part, room = part[:0], chunksAtOnce
		}
	}
	return nil
}

// Profile starts a CPU profile, which the next Report with detail ends and returns.
func (c *Client) Profile(ctx context.Context) error { return c.do(ctx, request{Profile: true}) }

// Begin starts a run whose time zero is epoch.
func (c *Client) Begin(ctx context.Context, epoch Instant, news News) error {
	c.waitMu.Lock()
	c.news = news
	c.waitMu.Unlock()
	return c.do(ctx, request{Begin: &epoch})
}

// Schedule hands over downloads ahead of their time, in order of start.
func (c *Client) Schedule(jobs []nodes.Job) error {
	for part := range slices.Chunk(jobs, perMessage) {
		if err := c.write(request{Jobs: part}, nil); err != nil {
			return err
		}
	}
	return nil
}

// Set changes the node's routes, link rates or power.
func (c *Client) Set(ctx context.Context, s nodes.Setting) error { return c.do(ctx, request{Set: &s}) }

// End ends the run. When it returns, all its news has been delivered.
func (c *Client) End(ctx context.Context) error { return c.do(ctx, request{End: true}) }

// Report asks for the node's counters, and with detail for those by class and by next hop.
func (c *Client) Report(ctx context.Context, detail bool) (*Report, error) {
	a, err := c.call(ctx, request{Report: &reportOptions{Detail: detail}})
	return a.Report, err
}
