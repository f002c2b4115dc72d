//go:build linux

package daemon

import (
	"fmt"
	"math"
	"time"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
)

const (
	// early is how far ahead of its time a frame may be handled. Going to sleep
	// for less would only make it later than this makes it early.
	early = Instant(15 * time.Microsecond)
	// framesPerTurn bounds the frames handled before their answers are sent.
	framesPerTurn  = 64
	batchesPerPoll = 8
)

// Positions in the poll set. Connections follow them.
const (
	pollSocket = iota
	pollUDP
	pollTap
	pollListener
	pollLifeline
	pollConnections
)

// loop owns everything in the process.
type loop struct {
	socket *face.Socket
	udp    *face.UDP // nil without a peer
	tap    *face.Tap
	line   *face.Line
	node   *nodes.Node

	epoch Instant // the wall time of scenario time zero
	speed float64
	timer Instant // the node's deadline as of the last turn

	health      nodes.Health
	healthBase  nodes.Health // CPU and Drops when the run began
	behindUntil Instant
	profiler    profiler

	lifeline    int32
	fds         []unix.PollFd
	connections []*connection
	runner      *connection // began the run, and gets its news
	news        message
	newsAt      Instant
}

func (l *loop) run() error {
	if err := unix.SetNonblock(listenerFD, true); err != nil {
		return fmt.Errorf("control socket: %w", err)
	}
	l.timer, l.newsAt = face.Never, face.Never
	for {
		if err := face.Poll(l.pollSet(), l.deadline()); err != nil {
			return fmt.Errorf("poll: %w", err)
		}
		if l.fds[pollLifeline].Revents != 0 {
			return nil
		}
		// Under load, a poll between batches would only say that there is more.
		for i := 0; l.fds[pollSocket].Revents != 0 && l.socket.Read(l.line) && l.node != nil && i < batchesPerPoll; i++ {
			l.turn(false)
			l.timer = l.wallTime(l.node.Deadline())
		}
		if l.fds[pollTap].Revents != 0 {
			l.tap.Read(l.line)
		}
		if l.node != nil {
			l.turn(l.fds[pollUDP].Revents != 0)
		}
		l.serve()
		l.profiler.yield()
	}
}

func (l *loop) pollSet() []unix.PollFd {
	const unused = -1
	l.fds = l.fds[:0]
	for _, fd := range [pollConnections]int32{unused, unused, unused, listenerFD, l.lifeline} {
		l.fds = append(l.fds, unix.PollFd{Fd: fd, Events: unix.POLLIN})
	}
	if l.udp != nil && l.node != nil {
		l.fds[pollUDP].Fd = l.udp.FD()
	}
	if l.socket != nil {
		l.fds[pollSocket].Fd = l.socket.FD()
	}
	if l.tap != nil {
		l.fds[pollTap].Fd = l.tap.FD()
	}
	for _, c := range l.connections {
		l.fds = append(l.fds, c.pollFD())
	}
	return l.fds
}

func (l *loop) deadline() Instant {
	news := l.newsAt
	for _, c := range l.connections {
		if c.hasLine() {
			return 0
		}
		if c.fetching != nil {
			news = min(news, c.fetching.toldAt+heartbeat)
		}
	}
	if l.node == nil {
		return face.Never
	}
	l.timer = l.wallTime(l.node.Deadline())
	return min(l.timer, l.line.Next()-early, news)
}

// turn handles the frames and the timers that are due, and sends what they cause.
func (l *loop) turn(datagrams bool) {
	now := face.Now()
	at := l.scenarioTime(now)
	frames := 0
	for ; frames < framesPerTurn && l.line.Next()-early <= now; frames++ {
		frame := l.line.Pop()
		l.record(&l.health.Frames, frame.Due, now)
		if frame.Face == face.ViaTap {
			l.tap.Write(frame)
		} else {
			l.node.Receive(at, frame.Face, frame.Bytes)
		}
		l.line.Release(frame)
	}
	if datagrams {
		l.udp.Read(func(from nodes.Face, packet []byte) { l.node.Receive(at, from, packet) })
	}
	if l.timer <= now {
		l.record(&l.health.Timers, l.timer, now)
	}
	if l.node.Advance(at); l.udp != nil {
		l.udp.Flush()
	}
	if l.socket.Flush(); frames > 0 {
		// On average, a frame's answer leaves halfway through the turn.
		l.health.Handling += time.Duration(frames) * time.Duration(face.Now()-now) / 2
	}
}

func (l *loop) record(into *nodes.Lateness, due, now Instant) {
	into.Add(time.Duration(now - due))
	if from := max(due+Instant(nodes.Grace), l.behindUntil); from < now {
		l.health.Behind += time.Duration(now - from)
		l.behindUntil = now
	}
}

// The node lives in scenario time, so run.speed reaches every timer that it has.
func (l *loop) scenarioTime(t Instant) time.Duration {
	return time.Duration(float64(t-l.epoch) * l.speed)
}

func (l *loop) wallTime(t time.Duration) Instant {
	wall := math.Ceil(float64(t)/l.speed) + 1
	if t == nodes.Never || wall > math.MaxInt64/2 {
		return face.Never
	}
	return l.epoch + Instant(wall)
}

// Reserve, Finished and Sampled make the loop the node's driver.

func (l *loop) Reserve(to nodes.Face, size int) []byte {
	if l.udp != nil && l.udp.Has(to) {
		return l.udp.Reserve(to, size)
	}
	return l.socket.Reserve(to, size)
}

func (l *loop) Finished(r nodes.Result) {
	for _, c := range l.connections {
		if t := c.fetching; t != nil && t.flow == r.Flow {
			t.news.Finished = append(t.news.Finished, r)
			return
		}
	}
	l.news.Finished = append(l.news.Finished, r)
	l.scheduleNews()
}

func (l *loop) Sampled(s nodes.Sample) {
	l.news.Samples = append(l.news.Samples, s)
	l.scheduleNews()
}

func (l *loop) scheduleNews() {
	if len(l.news.Finished)+len(l.news.Samples) >= perMessage {
		l.newsAt = 0
	} else if l.newsAt == face.Never {
		l.newsAt = face.Now() + Instant(newsDelay)
	}
}
