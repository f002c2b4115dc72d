package nodes

import (
	"math"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/forwarder"
	"github.com/ccnemu/ccnemu/nodes/internal/producer"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

type (
	// Event is one thing that a node did with a packet.
	Event = forwarder.Event
	// Action is what an Event tells.
	Action = forwarder.Action
	// Reason says in words why a packet was refused or dropped.
	Reason = forwarder.Reason
	// Filter chooses the packets whose events are wanted.
	Filter = forwarder.Filter
	// Query asks for a part of a node's tables.
	Query = forwarder.Query
	// Listing is a part of a node's tables.
	Listing = forwarder.Listing
)

// The actions of events.
const (
	Received   = forwarder.Received
	Sent       = forwarder.Sent
	Hit        = forwarder.Hit
	Served     = forwarder.Served
	Aggregated = forwarder.Aggregated
	Refused    = forwarder.Refused
	Dropped    = forwarder.Dropped
	Expired    = forwarder.Expired
)

// The faces that are no links.
const (
	Local            = forwarder.Local
	FirstApplication = forwarder.FirstApplication
)

// FirstProbe is the least of the flows that probes have.
const FirstProbe = wire.FirstProbe

// Listen tells hear of the events of some packets, until stop is called. It must not call the node.
func (n *Node) Listen(filter Filter, hear func(Event)) (stop func()) {
	listener := n.forwarder.Listen(filter, hear)
	return func() { n.forwarder.Unlisten(listener) }
}

// TellOfLoss tells the listeners that a link has dropped a packet which the node sent.
func (n *Node) TellOfLoss(now time.Duration, to Face, packet []byte, reason Reason) {
	n.forwarder.TellOfLoss(now, to, packet, reason)
}

// List returns a part of the node's tables.
func (n *Node) List(now time.Duration, q Query) *Listing { return n.forwarder.List(now, q) }

// Probe is one Interest that changes no counter and no store.
type Probe struct {
	Flow Flow // from FirstProbe up
	// File.Name is the Interest's name. With FirstChunk, it is that of a file or an item, whose first chunk is asked for.
	File       FileConfig
	FirstChunk bool
	// CanBePrefix takes any NDN Data under the name.
	CanBePrefix bool
	Lifetime    time.Duration
}

// Probe sends a probe. Listen tells what becomes of it.
func (n *Node) Probe(now time.Duration, p Probe) {
	if n.stopped {
		return
	}
	file := producer.NewFile(p.File, nil)
	codec, selectors := file.Asking()
	q := wire.Question{Name: codec.SpelledName(p.File.Name), Flow: p.Flow, Lifetime: p.Lifetime, Selectors: selectors}
	if p.FirstChunk {
		q.Name = file.AppendName(nil, 0)
	}
	if p.CanBePrefix && codec.Protocol == NDN {
		q.Selectors |= wire.CanBePrefix
	}
	n.forwarder.Probe(now, q)
}

// Underway describes a download that has not ended.
type Underway struct {
	Flow       Flow
	Window     float64 // zero if it has none
	FrameBytes int64   // so far
}

// underway returns the flows, and the downloads that are sampled.
func (n *Node) underway() (all []Underway) {
	add := func(d *download) {
		u := Underway{Flow: d.Result().Flow, Window: d.Window(), FrameBytes: d.FrameBytes()}
		if math.IsInf(u.Window, 0) || math.IsNaN(u.Window) {
			u.Window = 0
		}
		all = append(all, u)
	}
	for _, d := range n.sampled {
		add(d)
	}
	for _, f := range n.flows[:min(len(n.flows), sampledDownloads)] {
		add(f.download)
	}
	return all
}
