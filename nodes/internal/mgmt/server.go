// Package mgmt answers the requests of NFD's management protocol that applications and nfdc make: commands
// (commands.go) and status datasets (datasets.go). It checks no signature, as NFD's usual configuration trusts any.
//
// A request is an Interest named /localhost/nfd/MODULE/VERB, and then for a command its parameters.
package mgmt

import (
	"bytes"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/rib"
	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// FaceID is the number by which applications know a face.
type FaceID uint64

// Node is the forwarder that is being managed.
type Node interface {
	// Register adds or renews a route. Its Expiry is zero if it has none.
	Register(prefix wire.Name, r Route) Status
	Unregister(prefix wire.Name, face FaceID, origin rib.Origin) Status
	SetStrategy(Choice) Status
	UnsetStrategy(prefix wire.Name)

	General() General
	Faces() []Face
	// Routes returns those of the whole lab as this node sees them, in the order of their prefixes.
	Routes() []Prefix
	Strategies() []Choice
	Store() Store
}

var (
	codec = wire.Codec{Protocol: wire.NDN}
	// Some applications say localhop whenever they cannot tell that their forwarder is local.
	roots = []wire.Name{codec.NewName("/localhost/nfd"), codec.NewName("/localhop/nfd")}
)

// IsRequest reports whether an application's Interest is for a Server.
func IsRequest(name wire.Name) bool {
	return bytes.HasPrefix(name, roots[0]) || bytes.HasPrefix(name, roots[1])
}

// Server answers the requests at one node. Its zero value is ready for use.
type Server struct {
	// busyUntil grows with each answer, so that a flood of requests cannot take the worker's time.
	busyUntil time.Duration
	version   uint64 // of the latest dataset
	snapshots []snapshot
}

// What a request adds to Server.busyUntil, and how far that may lie ahead.
const (
	requestCost = 100 * time.Microsecond
	byteCost    = 500 * time.Nanosecond
	mostAhead   = 2 * time.Second
)

// Shift follows a clock that has been set back by some time.
func (s *Server) Shift(back time.Duration) { s.busyUntil -= back }

// request is a name, taken apart.
type request struct {
	name      wire.Name
	operation string    // such as rib/register
	stem      wire.Name // up to the verb
	rest      wire.Name // after it
}

func newRequest(name wire.Name) request {
	r := request{name: name, rest: name}
	var words [4][]byte
	for i := range words {
		_, words[i], r.rest, _ = tlv.Next(r.rest)
	}
	r.operation, r.stem = string(words[2])+"/"+string(words[3]), name[:len(name)-len(r.rest)]
	return r
}

// Answer returns the Data message that answers a request. It is nil if the name leaves no room for one.
func (s *Server) Answer(now time.Duration, node Node, from FaceID, name wire.Name) []byte {
	const longestName = wire.MaxNDNPacket / 2
	if len(name) > longestName {
		return nil
	}
	r := newRequest(name)
	if segment := s.laterSegment(name); segment != nil {
		return segment
	}
	if s.busyUntil > now+mostAhead {
		return response(name, Status{tooManyRequests, "too many requests; wait a moment"}, nil)
	}
	s.busyUntil = max(s.busyUntil, now) + requestCost
	if command := commands[r.operation]; command != nil {
		return runCommand(command, node, from, r)
	}
	if dataset := datasets[r.operation]; dataset != nil {
		return s.publish(dataset, node, r)
	}
	return response(name, Status{notImplemented, "ccnemu answers only prefix registration, strategy choice and the status datasets"}, nil)
}

// snapshot is a dataset as it was when its first segment was asked for.
type snapshot struct {
	name    wire.Name // with its version
	content []byte
}

const segmentSize = 8000

var replyFormat = wire.Format{Protocol: wire.NDN, Expiry: time.Second}

func (s *snapshot) segment(number wire.Chunk) []byte {
	last := wire.Chunk(max(0, len(s.content)-1) / segmentSize)
	if number > last {
		return nil
	}
	piece := s.content[int(number)*segmentSize:]
	object := wire.Object{Format: &replyFormat, Name: codec.AppendChunk(slices.Clone(s.name), number), Last: last, TellsLast: true}
	return object.Append(nil, wire.Clock{}, 0, nil, piece[:min(len(piece), segmentSize)])
}

func (s *Server) publish(dataset dataset, node Node, r request) []byte {
	const mostSnapshots, longestQuery = 8, 512
	content, ok := dataset(node, r.rest)
	if !ok || len(r.name) > longestQuery {
		return response(r.name, Status{malformed, "no such dataset, or no longer; ask for its name alone"}, nil)
	}
	s.busyUntil += byteCost * time.Duration(len(content))
	s.version++
	taken := snapshot{name: tlv.AppendInteger(slices.Clone(r.name), wire.VersionComponent, s.version), content: content}
	s.snapshots = append(s.snapshots[max(0, len(s.snapshots)-mostSnapshots+1):], taken)
	return taken.segment(0)
}

// laterSegment returns nil unless a name is that of a snapshot's segment.
func (s *Server) laterSegment(name wire.Name) []byte {
	for i := range s.snapshots {
		rest, ours := bytes.CutPrefix(name, s.snapshots[i].name)
		if number, ok := codec.Chunk(rest); ours && ok {
			return s.snapshots[i].segment(number)
		}
	}
	return nil
}
