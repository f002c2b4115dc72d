//go:build linux

// Package daemon runs nodes on real links, in processes called workers, and talks to those.
//
// A worker has one goroutine, and so no locks. Its loop (worker.go) goes round these steps:
//
//  1. It waits in one epoll for the sockets of all its nodes, its control socket and its next deadline.
//  2. It moves the frames that have come into their nodes' delay lines.
//  3. It gives each node whose frames or timers are due a turn (driver.go), the oldest work first.
//  4. It hands the nodes some packets of each NDN application (applications.go).
//  5. It handles a request of each control connection (serve.go).
//
// Requests and messages on the control socket are lines of JSON.
package daemon

import (
	"errors"
	"os"
	"time"

	"github.com/cilium/ebpf"

	"github.com/ccnemu/ccnemu/nodes"
	"github.com/ccnemu/ccnemu/nodes/internal/face"
	"github.com/ccnemu/ccnemu/nodes/internal/rib"
)

type (
	// Instant is a reading of CLOCK_MONOTONIC.
	Instant = face.Instant
	// Interface is the kernel's side of a face.
	Interface = face.Interface
	// Peer is a neighbour that takes its packets over UDP.
	Peer = face.Peer
	// Tally counts one face's packets as its node sees them.
	Tally = face.Tally
)

// Now reads the clock that the nodes and the kernel's links share.
func Now() Instant { return face.Now() }

// Wiring tells a worker about a node's links. It is given once for each node, before any other request to that worker.
type Wiring struct {
	Namespace  string      // the path of the node's network namespace; the worker's own if empty
	Interfaces []Interface // by face
	MTU        int
	Peers      []Peer
	Port       uint16 // to listen on, if there are Peers
	// Heads gives, by face, the place of its queue in the eBPF map HeadsMap. Without it, the queues seem empty.
	Heads    []int
	HeadsMap ebpf.MapID
	Protocol nodes.Protocol
	// Under NDN: the path at which to listen for applications; and with the first node of each worker but the lab's first, that one's control socket.
	Applications, Hub string
}

// Report is a node's answer about itself.
type Report struct {
	PID     int // of its worker
	Stats   nodes.Stats
	Health  nodes.Health // since the run began
	Tallies []Tally      // by face, since it was wired
	Held    int          // frames still crossing their links
	// Epoch is the node's time zero: the start of its last run, or of the node. Running says that this run goes on.
	Epoch   Instant
	Running bool
	Taken   Instant
	Profile []byte `json:",omitempty"` // with detail, if one was being taken
}

// version numbers the requests and replies. Raise it when their meaning changes. The first release's have none.
const version = 6

// A request has one field set beside its Version and Node. Each but Jobs, Exit, Join and Announce gets a reply. Tap comes with a descriptor.
// Exit works across versions, so that any ccnemu can remove any lab.
type request struct {
	Version   int
	Node      nodes.ID        `json:",omitempty"`
	Ping      bool            `json:",omitempty"`
	Wire      *Wiring         `json:",omitempty"`
	Tap       bool            `json:",omitempty"`
	Configure *configuration  `json:",omitempty"`
	Stock     []nodes.Stock   `json:",omitempty"`
	Profile   bool            `json:",omitempty"`
	Begin     *Instant        `json:",omitempty"`
	Jobs      []nodes.Job     `json:",omitempty"`
	Set       *nodes.Setting  `json:",omitempty"`
	End       bool            `json:",omitempty"`
	Report    *reportOptions  `json:",omitempty"`
	Upload    *upload         `json:",omitempty"`
	Fetch     *nodes.Transfer `json:",omitempty"`
	Probe     *nodes.Probe    `json:",omitempty"`
	List      *nodes.Query    `json:",omitempty"`
	Listen    *listenOptions  `json:",omitempty"`
	Unlisten  bool            `json:",omitempty"`
	Exit      bool            `json:",omitempty"`
	// These two come from another worker.
	Join     bool        `json:",omitempty"`
	Announce *rib.Change `json:",omitempty"`

	file *os.File // whose descriptor goes with it
}

type configuration struct {
	Node  nodes.Config
	Speed float64
	// The node's Topology comes with the first configuration that has it. The others say that it is the same.
	Topology     *nodes.Topology `json:",omitempty"`
	SameTopology bool            `json:",omitempty"`
}

type reportOptions struct{ Detail bool }

// A message is a reply, or news for the connection that began the run or a transfer.
type message struct {
	Node     nodes.ID       `json:",omitempty"` // of news
	Reply    *reply         `json:",omitempty"`
	Finished []nodes.Result `json:",omitempty"`
	Samples  []nodes.Sample `json:",omitempty"`
	Events   []nodes.Event  `json:",omitempty"`
	Pieces   []Piece        `json:",omitempty"`
}

type reply struct {
	Version int
	Error   string         `json:",omitempty"`
	Report  *Report        `json:",omitempty"`
	At      time.Duration  `json:",omitempty"` // when a transfer began
	Listing *nodes.Listing `json:",omitempty"`
	Missed  int            `json:",omitempty"` // events
}

// failure returns what a reply says has gone wrong, or nil.
func (r *reply) failure() error {
	switch {
	case r.Version != version:
		return errOtherVersion
	case r.Error != "":
		return errors.New(r.Error)
	}
	return nil
}

var errOtherVersion = errors.New("it was started by another version of ccnemu; use that version, or remove the lab with `ccnemu down` and bring it up again")

// perMessage keeps messages short, since encoding and decoding take the loop's time.
const perMessage = 16
