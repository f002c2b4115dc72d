//go:build linux

package daemon

import (
	"bytes"
	"encoding/json"
	"errors"

	"golang.org/x/sys/unix"
)

// connection is the node's end of a control connection. It never blocks.
type connection struct {
	fd      int
	in, out bytes.Buffer
	lines   int // whole ones in `in`
	broken  bool

	passed   []int  // descriptors that came with requests
	content  []byte // of a file on its way in
	fetching *transfer
}

func (c *connection) hasLine() bool { return c.lines > 0 }

func (c *connection) pollFD() unix.PollFd {
	p := unix.PollFd{Fd: int32(c.fd)}
	if !c.hasLine() {
		p.Events |= unix.POLLIN
	}
	if c.out.Len() > 0 {
		p.Events |= unix.POLLOUT
	}
	return p
}

// transfer reads and writes as far as the poll's result allows.
func (c *connection) transfer(ready int16) {
	const chunk = 8 << 10
	if ready&unix.POLLOUT != 0 {
		c.flush()
	}
	if ready&^unix.POLLOUT == 0 {
		return
	}
	c.in.Grow(chunk)
	room := c.in.AvailableBuffer()[:chunk]
	var control [32]byte
	n, controlSize, _, _, err := unix.Recvmsg(c.fd, room, control[:], unix.MSG_CMSG_CLOEXEC)
	if messages, _ := unix.ParseSocketControlMessage(control[:max(0, controlSize)]); len(messages) > 0 {
		c.passed, _ = unix.ParseUnixRights(&messages[0])
	}
	if c.failed(err) || n == 0 {
		c.broken = true
	} else if n > 0 {
		c.lines += bytes.Count(room[:n], []byte{'\n'})
		c.in.Write(room[:n])
	}
}

func (c *connection) failed(err error) bool {
	return err != nil && !errors.Is(err, unix.EAGAIN) && !errors.Is(err, unix.EINTR)
}

// nextLine returns a request, valid until the next transfer, or nil.
func (c *connection) nextLine() []byte {
	if !c.hasLine() {
		return nil
	}
	c.lines--
	return c.in.Next(bytes.IndexByte(c.in.Bytes(), '\n') + 1)
}

func (c *connection) send(m *message) {
	if err := json.NewEncoder(&c.out).Encode(m); err != nil {
		c.broken = true
	}
	c.flush()
}

func (c *connection) flush() {
	n, err := unix.SendmsgN(c.fd, c.out.Bytes(), nil, nil, unix.MSG_NOSIGNAL)
	c.out.Next(max(n, 0))
	c.broken = c.broken || c.failed(err)
}
