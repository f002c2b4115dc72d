//go:build linux

package daemon

import (
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strconv"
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
		if c.fetching != nil {
			l.tend(c)
		}
	}
	l.connections = slices.DeleteFunc(l.connections, func(c *connection) bool {
		if !c.broken {
			return false
		}
		if c == l.runner { // nobody is left to want the downloads
			l.runner = nil
			l.end()
			l.profiler.stop()
		}
		if c.fetching != nil {
			l.node.Cancel(l.scenarioTime(face.Now()), c.fetching.flow)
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
	answer := reply{Version: version}
	err := json.Unmarshal(line, &r)
	switch {
	case r.Exit:
		os.Exit(0)
	case r.Version != version:
		err = errOtherVersion
	case err != nil, r.Ping:
	case r.Wire != nil:
		if err = l.wire(r.Wire); err == nil {
			err = dropPrivileges()
		}
	case l.socket == nil:
		err = errors.New("the node has no links yet")
	case r.Tap && len(c.passed) == 1:
		l.tap, err = face.NewTap(c.passed[0])
	case r.Configure != nil:
		err = l.configure(r.Configure)
	case l.node == nil:
		err = errors.New("the node is not configured yet")
	case r.Stock != nil:
		l.node.Stock(r.Stock)
	case r.Profile:
		err = l.profiler.start()
	case r.Begin != nil:
		l.runner, l.epoch = c, *r.Begin
		l.health, l.healthBase = nodes.Health{}, l.usage()
		l.setClock()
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
	case r.Upload != nil:
		l.upload(c, r.Upload)
	case r.Fetch != nil:
		answer.At, err = l.fetch(c, *r.Fetch)
	default:
		err = errors.New("the node does not know this request")
	}
	if err != nil {
		answer.Error = err.Error()
	}
	// Setting up the encoder is much of a node's start, so that waits until a run begins.
	if answer == (reply{Version: version}) && r.Begin == nil {
		c.out.WriteString(`{"Reply":{"Version":` + strconv.Itoa(version) + "}}\n")
		c.flush()
	} else {
		c.send(&message{Reply: &answer})
	}
}

func (l *loop) wire(w *Wiring) (err error) {
	l.line = face.NewLine(w.MTU)
	if l.socket, err = face.Open(w.Interfaces, w.MTU); err == nil && len(w.Peers) > 0 {
		l.udp, err = face.OpenUDP(w.Port, len(w.Interfaces), w.MTU, w.Peers)
	}
	return err
}

func (l *loop) configure(c *configuration) error {
	node, err := nodes.New(c.Node, l)
	if err == nil {
		l.node, l.speed, l.epoch = node, c.Speed, face.Now()
		l.setClock()
	}
	return err
}

func (l *loop) setClock() {
	l.node.SetClock(time.Now().Add(time.Duration(l.epoch-face.Now())), l.speed)
}

func (l *loop) end() {
	l.node.End(l.scenarioTime(face.Now()))
	l.sendNews()
}

// usage returns the parts of Health that count from the start of the process.
func (l *loop) usage() nodes.Health {
	var used unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &used) // cannot fail
	h := nodes.Health{CPU: time.Duration(used.Nano()), Drops: l.socket.Drops() + l.line.Overflows()}
	if l.udp != nil {
		h.Drops += l.udp.Drops()
	}
	return h
}

func (l *loop) report(detail bool) *Report {
	r := &Report{PID: os.Getpid(), Stats: l.node.Stats(detail), Health: l.health, Tallies: l.socket.Tallies(), Held: l.line.Len()}
	usage := l.usage()
	r.Health.CPU, r.Health.Drops = usage.CPU-l.healthBase.CPU, usage.Drops-l.healthBase.Drops
	if detail {
		r.Profile = l.profiler.stop()
	}
	return r
}
