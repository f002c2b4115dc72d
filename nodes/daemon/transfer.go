//go:build linux

package daemon

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

// Piece is one chunk of a real file.
type Piece struct {
	Chunk   nodes.Chunk
	Payload []byte
}

// upload is a part of a file's content. The parts come in order, on one connection.
type upload struct {
	File    nodes.FileConfig
	Size    int
	Content []byte
}

// Publish hands the node a file, a little at a time so that it goes on forwarding.
func (c *Client) Publish(ctx context.Context, file nodes.FileConfig, content []byte, progress func(bytes int)) error {
	const atOnce = 48 << 10
	for done := 0; ; {
		part := content[done:min(done+atOnce, len(content))]
		if err := c.do(ctx, request{Upload: &upload{File: file, Size: len(content), Content: part}}); err != nil {
			return err
		}
		done += len(part)
		if progress(done); done == len(content) {
			return nil
		}
	}
}

func (l *loop) upload(c *connection, u *upload) {
	if c.content = append(slices.Grow(c.content, u.Size-len(c.content)), u.Content...); len(c.content) >= u.Size {
		l.node.Publish(u.File, c.content)
		c.content = nil
	}
}

// Fetch has the node at a control socket download a file, and returns how that ended and how much
// scenario time it took. While take is slow, the node holds its Interests back.
func Fetch(ctx context.Context, socket string, t nodes.Transfer, take func([]Piece) error) (nodes.Result, time.Duration, error) {
	conn, err := dial(socket)
	if err != nil {
		return nodes.Result{}, 0, err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()
	if err := json.NewEncoder(conn).Encode(request{Version: version, Fetch: &t}); err != nil {
		return nodes.Result{}, 0, ErrGone
	}
	var began time.Duration
	for decoder := json.NewDecoder(conn); ; {
		var m message
		_ = conn.SetReadDeadline(time.Now().Add(patience))
		err := decoder.Decode(&m)
		switch {
		case err != nil:
			err = failureOf(err)
		case m.Reply != nil:
			began, err = m.Reply.At, m.Reply.failure()
		default:
			err = take(m.Pieces)
		}
		if err != nil {
			return nodes.Result{}, 0, err
		}
		if len(m.Finished) > 0 {
			return m.Finished[0], m.Finished[0].End - began, nil
		}
	}
}

// transfer is the node's side of Fetch.
type transfer struct {
	flow   nodes.Flow
	news   message
	toldAt Instant
}

func (l *loop) fetch(c *connection, t nodes.Transfer) (began time.Duration, err error) {
	began, c.fetching = l.scenarioTime(face.Now()), &transfer{flow: t.Flow}
	return began, l.node.Fetch(began, t, func(chunk nodes.Chunk, payload []byte) {
		c.fetching.news.Pieces = append(c.fetching.news.Pieces, Piece{chunk, slices.Clone(payload)})
	})
}

// heartbeat is the longest that a transfer stays silent, so that its client can tell a slow network from a hung node.
const heartbeat = Instant(100 * time.Millisecond)

func (l *loop) tend(c *connection) {
	const backlog = 4 << 20 // bytes that the client has not read
	t, now := c.fetching, face.Now()
	ended := len(t.news.Finished) > 0
	if ended || len(t.news.Pieces) >= perMessage || now >= t.toldAt+heartbeat {
		c.send(&t.news)
		t.news.Pieces, t.toldAt = t.news.Pieces[:0], now
	}
	if l.node.Hold(l.scenarioTime(now), t.flow, c.out.Len() > backlog); ended {
		c.fetching = nil
	}
}
