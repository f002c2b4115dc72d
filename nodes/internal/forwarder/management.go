package forwarder

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/mgmt"
	"github.com/ccnemu/ccnemu/nodes/internal/rib"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// manage answers an application's request at once, past the PIT and the store.
func (f *Forwarder) manage(now time.Duration, app *application, request *wire.Packet) {
	face := app.hop.face
	message := f.ndn.server.Answer(now, managed{f, now}, f.faceID(face), request.Name)
	if message == nil {
		f.counters.Malformed++
		return
	}
	f.envelope = wire.Envelope{Token: request.Token}
	f.sendData(now, face, nil, message, &f.envelope)
}

// managed implements mgmt.Node: here its commands, and in status.go its datasets.
type managed struct {
	*Forwarder
	now time.Duration
}

// NFD keeps the numbers below 256 for itself. The links come first, and then the applications.
const (
	internalFaceID mgmt.FaceID = 1
	firstFaceID    mgmt.FaceID = 256
)

func (f *Forwarder) faceID(face wire.Face) mgmt.FaceID {
	if isApplication(face) {
		return firstFaceID + mgmt.FaceID(f.config.Faces) + mgmt.FaceID(face-FirstApplication)
	}
	return firstFaceID + mgmt.FaceID(face)
}

// applicationOf returns the face of an application that is attached.
func (m managed) applicationOf(id mgmt.FaceID) (wire.Face, mgmt.Status) {
	first := m.faceID(FirstApplication)
	if id >= firstFaceID && id < first {
		return 0, mgmt.Status{Code: mgmt.Forbidden, Text: "ccnemu computes the routes over links; register the prefix at its producer's node"}
	}
	face := FirstApplication + wire.Face(id-first)
	if id < first || id-first >= mgmt.FaceID(m.ndn.attached) || m.ndn.applications[face] == nil {
		return 0, mgmt.Status{Code: mgmt.NoSuchFace, Text: "no such face"}
	}
	return face, mgmt.Done
}

func (m managed) Register(prefix wire.Name, r mgmt.Route) mgmt.Status {
	face, status := m.applicationOf(r.Face)
	if status != mgmt.Done {
		return status
	}
	if m.fib.exact(prefix) != nil {
		return mgmt.Status{Code: mgmt.Conflict, Text: "this prefix is a catalog's, or a file's that was put; register a longer one, or another"}
	}
	until := never
	if r.Expiry > 0 {
		until = m.now + r.Expiry
	}
	wanted := rib.Registration{Node: m.config.ID, Face: face, Origin: r.Origin, Cost: r.Cost, Flags: r.Flags}
	if !m.ndn.registrations.add(m.now, prefix, wanted, until) {
		return mgmt.Status{Code: mgmt.NoRoom, Text: "this application or its node has too many prefixes; register a shorter one that covers them"}
	}
	return mgmt.Done
}

func (m managed) Unregister(prefix wire.Name, id mgmt.FaceID, origin rib.Origin) mgmt.Status {
	face, status := m.applicationOf(id)
	if l := m.ndn.registrations.find(prefix, rib.Registration{Face: face, Origin: origin}); l != nil {
		m.ndn.registrations.withdraw(m.now, l)
	}
	return status
}

func (m managed) SetStrategy(c mgmt.Choice) mgmt.Status {
	const mostChoices = 256
	old := m.fib.strategyOf(c.Prefix)
	if len(old.prefix) == len(c.Prefix) && old.kind == c.Kind && old.params == c.Params {
		return mgmt.Done // what it has learnt stays
	}
	if len(old.prefix) < len(c.Prefix) && len(m.fib.strategies) >= mostChoices {
		return mgmt.Status{Code: mgmt.NoRoom, Text: "this node has too many choices of strategy; make one for a shorter prefix"}
	}
	s, err := bindStrategy(slices.Clone(c.Prefix), c.Kind, c.Params)
	if err != nil {
		return mgmt.Status{Code: mgmt.Conflict, Text: err.Error()}
	}
	m.fib.replaceStrategy(c.Prefix, s)
	return mgmt.Done
}

func (m managed) UnsetStrategy(prefix wire.Name) {
	if len(m.fib.strategyOf(prefix).prefix) == len(prefix) {
		m.fib.replaceStrategy(prefix, nil)
	}
}

// replaceStrategy gives a prefix another strategy, or with nil that of the prefix above.
// The entries under it are made anew. What is pending keeps the old ones, and so ends under the strategy that sent it.
func (t *fib) replaceStrategy(prefix wire.Name, s *strategy) {
	t.strategies = slices.DeleteFunc(t.strategies, func(old *strategy) bool { return bytes.Equal(old.prefix, prefix) })
	if s != nil {
		t.strategies = append(t.strategies, s)
		sortStrategies(t.strategies)
	}
	for i, e := range t.entries {
		if chosen := t.strategyOf(e.prefix); chosen != e.strategy {
			e.forgetStrategy()
			renewed := *e
			renewed.strategy = chosen
			t.entries[i] = &renewed
		}
	}
	maps.DeleteFunc(t.registered, func(_ string, e *fibEntry) bool { return t.strategyOf(e.prefix) != e.strategy })
}
