//go:build linux

package daemon

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

// serve attends to the control socket: at most one request of each connection a turn.
func (l *loop) serve() {
	if l.newsAt != face.Never && l.newsAt <= face.Now() {
		l.sendNews()
	}
	for i, c := range l.connections {
		c.transfer(l.fds[pollConnections+i].Revents)
		if line := c.nextLine(); line != nil {
			l.handle(c, line)
		}
	}
	l.connections = slices.DeleteFunc(l.connections, func(c *connection) bool {
		if !c.broken {
			return false
		}
		if c == l.runner { // nobody is left to want the downloads
			l.runner = nil
			l.end()
		}
		unix.Close(c.fd)
		return true
	})
	if l.fds[pollListener].Revents != 0 {
		if fd, _, err := unix.Accept4(listenerFD, unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC); err == nil {
			l.connections = append(l.connections, &connection{fd: fd})
		}
	}
}

func (l *loop) sendNews() {
	if l.runner != nil && len(l.news.Finished)+len(l.news.Samples) > 0 {
		l.runner.send(&l.news)
	}
	l.news.Finished, l.news.Samples, l.newsAt = l.news.Finished[:0], l.news.Samples[:0], face.Never
}

func (l *loop) handle(c *connection, line []byte) {
	var r request
	var answer reply
	err := json.Unmarshal(line, &r)
	switch {
	case err != nil:
	case r.Wire != nil:
		l.line = face.NewLine(r.Wire.MTU)
		l.socket, err = face.Open(r.Wire.Interfaces, r.Wire.MTU)
	case l.socket == nil:
		err = errors.New("the node has no links yet")
	case r.Tap != "":
		if l.tap == nil {
			l.tap, err = face.OpenTap(r.Tap)
		}
	case r.Configure != nil:
		err = l.configure(r.Configure)
	case l.node == nil:
		err = errors.New("the node is not configured yet")
	case r.Stock != nil:
		l.node.Stock(r.Stock)
	case r.Begin != nil:
		l.runner, l.epoch = c, *r.Begin
		l.health, l.healthBase = nodes.Health{}, l.usage()
		l.node.Begin()
	case r.Jobs != nil:
		l.node.Schedule(r.Jobs...)
		return
	case r.Set != nil:
		l.node.Set(l.scenarioTime(face.Now()), *r.Set)
	case r.End:
		l.end()
		l.runner = nil
	case r.Report != nil:
		answer.Report = l.report(r.Report.Detail)
	}
	if err != nil {
		answer.Error = err.Error()
	}
	c.send(&message{Reply: &answer})
}

func (l *loop) configure(c *configuration) error {
	node, err := nodes.New(c.Node, l)
	if err == nil {
		l.node, l.speed, l.epoch = node, c.Speed, face.Now()
	}
	return err
}

func (l *loop) end() {
	l.node.End(l.scenarioTime(face.Now()))
	l.sendNews()
}

// usage returns the parts of Health that count from the start of the process.
func (l *loop) usage() nodes.Health {
	var used unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &used) // cannot fail
	return nodes.Health{CPU: time.Duration(used.Nano()), Drops: l.socket.Drops() + l.line.Overflows()}
}

func (l *loop) report(detail bool) *Report {
	r := &Report{PID: os.Getpid(), Stats: l.node.Stats(detail), Health: l.health, Tallies: l.socket.Tallies(), Held: l.line.Len()}
	usage := l.usage()
	r.Health.CPU, r.Health.Drops = usage.CPU-l.healthBase.CPU, usage.Drops-l.healthBase.Drops
	return r
}
