package nodes

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/internal/heap"
	"github.com/ccnemu/ccnemu/nodes/internal/consumer"
	"github.com/ccnemu/ccnemu/nodes/internal/forwarder"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

const (
	// interestsPerTurn bounds one Advance, so that a download from the node's own
	// store cannot keep the driver from its links.
	interestsPerTurn = 256
	// sampledDownloads bounds the downloads of one node that are sampled at a time.
	sampledDownloads = 32
)

// Node is one CCN node. It is not safe for concurrent use.
type Node struct {
	config    Config
	driver    Driver
	catalogs  []*producer.Catalog
	forwarder *forwarder.Forwarder
	stopped   bool
	speed     float64
	until     time.Duration // of the run under way, or Never

	jobs      []Job // not started, in order of start
	downloads map[Flow]*download
	due       heap.Heap[time.Duration, *download] // by deadline
	interest  []byte                              // scratch

	nextSample time.Duration
	sampled    []*download
	requests   Requests // as of the last sample
}

type download struct {
	*consumer.Download
	deadline time.Duration
	position int  // in Node.due
	sink     Sink // of a Transfer

	sampled                bool
	frameBytes, roundTrips int64 // at the last sample
	roundTripSum           time.Duration
}

// New returns a node with an empty store. It takes no samples before Begin.
func New(c Config, driver Driver) (*Node, error) {
	n := &Node{config: c, driver: driver, downloads: map[Flow]*download{}, nextSample: Never, until: Never}
	n.due.Before = func(a, b *download) bool { return a.Result().Flow < b.Result().Flow }
	n.due.Moved = func(d *download, position int) { d.position = position }
	for _, catalog := range c.Catalogs {
		n.catalogs = append(n.catalogs, producer.New(catalog))
	}
	n.config.Controls = slices.Clone(c.Controls)
	for i := range c.Controls {
		if err := n.config.Controls[i].Prepare(); err != nil {
			return nil, err
		}
	}
	var err error
	if n.forwarder, err = forwarder.New(c.Forwarding, n.catalogs, driver, n.deliver); err != nil {
		return nil, err
	}
	n.Set(0, c.Setting)
	return n, nil
}

// SetClock says which date time zero is, and how fast scenario time runs.
// An ExpiryTime depends on it, and how much of a late wake-up is made good.
func (n *Node) SetClock(epoch time.Time, speed float64) {
	n.forwarder.SetClock(wire.Clock{Epoch: time.Duration(epoch.UnixNano()), Speed: speed})
	n.speed = max(1, speed)
	n.forwarder.SetSpeed(n.speed)
	for i := range n.config.Controls {
		n.config.Controls[i].Speed = n.speed
	}
}

// Begin starts a run at time zero.
func (n *Node) Begin() {
	n.nextSample, n.until = n.config.Sample, cmp.Or(n.config.Until, Never)
	n.useRunDates()
}

func (n *Node) useRunDates() {
	if n.config.DateZero != 0 {
		n.forwarder.SetClock(wire.Clock{Epoch: n.config.DateZero, Speed: 1})
	}
}

// End ends a run: the downloads under way are reported as unfinished, and the jobs not yet due are dropped.
func (n *Node) End(now time.Duration) {
	now = min(now, n.until)
	if now >= n.nextSample {
		n.sample(now)
	}
	n.startJobs(now)
	n.endDownloads(now, consumer.Unfinished)
	n.jobs, n.nextSample, n.until = nil, Never, Never
}

// endIfOver keeps what happens after a run's last moment out of its downloads.
func (n *Node) endIfOver(now time.Duration) {
	if now > n.until {
		n.End(now)
	}
}

// Set applies a change of routes, link rates or power. A node that stops loses its store and its PIT.
func (n *Node) Set(now time.Duration, s Setting) {
	n.endIfOver(now)
	n.forwarder.SetRoutes(s.Routes, s.Files...)
	n.forwarder.SetDownlinks(s.Downlinks)
	if s.Stopped && !n.stopped {
		n.endDownloads(now, consumer.NodeStopped)
		n.forwarder.Forget()
	}
	n.stopped = s.Stopped
	for i, network := range s.Networks {
		n.config.Controls[i].Auto.Network = network
	}
	for _, flow := range slices.Sorted(maps.Keys(n.downloads)) {
		d := n.downloads[flow]
		d.Retune(now)
		n.wake(now, d)
	}
}

// Stock fills the store before a run, with the oldest first.
func (n *Node) Stock(stock []Stock) {
	n.useRunDates()
	for _, s := range stock {
		n.forwarder.Stock(-s.Age, n.catalogs[s.Catalog], s.Item, s.From, s.Until)
	}
}

// Schedule adds jobs, which start no earlier than those added before.
func (n *Node) Schedule(jobs ...Job) { n.jobs = append(n.jobs, jobs...) }

// Receive handles a packet from a face, and may overwrite it. Call Advance afterwards.
func (n *Node) Receive(now time.Duration, from Face, packet []byte) {
	n.endIfOver(now)
	if !n.stopped {
		n.forwarder.Receive(now, from, packet)
	}
}

func (n *Node) deliver(now time.Duration, p *wire.Packet) {
	if d := n.downloads[p.Flow]; d != nil {
		chunk, isNew := d.Receive(now, p)
		if isNew && d.sink != nil {
			d.sink(chunk, p.Payload)
		}
		n.wake(now, d)
	}
}

func (n *Node) wake(now time.Duration, d *download) {
	if d.deadline > now {
		d.deadline = now
		n.due.Rekey(d.position, d.deadline)
	}
}

// Deadline returns when Advance next has work.
func (n *Node) Deadline() time.Duration {
	deadline := n.forwarder.Deadline()
	// Were every node to wake at every tick, a large network would stall itself.
	if len(n.sampled) > 0 || n.forwarder.HasSeries() {
		deadline = min(deadline, n.nextSample)
	}
	if len(n.jobs) > 0 {
		deadline = min(deadline, n.jobs[0].Start)
	}
	return min(deadline, n.due.FirstKey(Never))
}

// Advance does the work that is due by now, or a bounded part of it.
func (n *Node) Advance(now time.Duration) {
	n.endIfOver(now)
	if now >= n.nextSample {
		n.sample(now)
	}
	n.startJobs(now)
	for budget := interestsPerTurn; n.due.FirstKey(Never) <= now && budget > 0; budget-- {
		d := n.due.First()
		var send bool
		n.interest, send = d.Next(now, n.interest[:0])
		if send {
			n.forwarder.Receive(now, forwarder.Local, n.interest)
		}
		if d.Result().Status != "" {
			n.finish(d)
			continue
		}
		d.deadline = max(now, d.Deadline())
		n.due.Rekey(d.position, d.deadline)
	}
	n.forwarder.Advance(now)
}

func (n *Node) startJobs(now time.Duration) {
	for ; len(n.jobs) > 0 && n.jobs[0].Start <= now; n.jobs = n.jobs[1:] {
		job := n.jobs[0]
		d := n.start(now, &n.config.Controls[job.Control], n.catalogs[job.Catalog].Want(job.Item), job.Flow)
		if d != nil && len(n.sampled) < sampledDownloads {
			d.sampled, n.sampled = true, append(n.sampled, d)
		}
	}
}

// start returns nil if the download has failed already.
func (n *Node) start(now time.Duration, c *Control, content consumer.Content, flow Flow) *download {
	if n.stopped {
		n.driver.Finished(Result{Flow: flow, Status: consumer.NodeStopped, End: now})
		return nil
	}
	d := &download{Download: consumer.Start(now, c, content, flow, n.config.Forwarding.Seed), deadline: now}
	n.downloads[flow] = d
	n.due.Push(now, d)
	return d
}

func (n *Node) finish(d *download) {
	n.due.Remove(d.position)
	delete(n.downloads, d.Result().Flow)
	if d.sampled {
		n.sampled = slices.DeleteFunc(n.sampled, func(o *download) bool { return o == d })
	}
	n.driver.Finished(*d.Result())
}

func (n *Node) endDownloads(now time.Duration, status Status) {
	for _, flow := range slices.Sorted(maps.Keys(n.downloads)) {
		d := n.downloads[flow]
		d.End(now, status)
		n.finish(d)
	}
}

func (n *Node) sample(now time.Duration) {
	s := Sample{At: now.Truncate(n.config.Sample), Splits: n.forwarder.Splits(), Shaped: n.forwarder.ShaperQueues()}
	n.nextSample = s.At + n.config.Sample
	for _, d := range n.sampled {
		r := d.Result()
		ds := DownloadSample{Flow: r.Flow, Window: d.Window(), FrameBytes: d.FrameBytes() - d.frameBytes}
		if count := r.RoundTrips - d.roundTrips; count > 0 {
			ds.RoundTrip = (r.RoundTripSum - d.roundTripSum) / time.Duration(count)
		}
		d.frameBytes, d.roundTrips, d.roundTripSum = d.FrameBytes(), r.RoundTrips, r.RoundTripSum
		s.Downloads = append(s.Downloads, ds)
	}
	if c, size := n.forwarder.Counters(), n.config.Forwarding.Cache; c.Seen != n.requests && size.Chunks+size.Bytes > 0 {
		s.Store, n.requests = &StoreSample{Requests: c.Seen.Since(n.requests), Stored: c.Stored}, c.Seen
	}
	if len(s.Downloads)+len(s.Splits)+len(s.Shaped) > 0 || s.Store != nil {
		n.driver.Sampled(s)
	}
}

// Stats returns the node's counters, and with detail those by class and by next hop.
func (n *Node) Stats(detail bool) Stats {
	s := Stats{Counters: n.forwarder.Counters(), Active: len(n.downloads), Stopped: n.stopped}
	if detail {
		s.Classes, s.Splits = n.forwarder.Classes(), n.forwarder.Splits()
	}
	return s
}
