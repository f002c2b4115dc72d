package mgmt

import (
	"bytes"
	"strings"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// A dataset is given what follows its name, and reports whether it knows that.
type dataset func(node Node, query wire.Name) (content elements, ok bool)

var datasets = map[string]dataset{
	"status/general":       plain(general),
	"faces/list":           plain(faces),
	"faces/query":          queryFaces,
	"faces/channels":       plain(func(Node) elements { return nil }),
	"rib/list":             plain(routes),
	"fib/list":             plain(nextHops),
	"strategy-choice/list": plain(strategies),
	"cs/info":              plain(store),
}

// plain is a dataset that takes no query.
func plain(content func(Node) elements) dataset {
	return func(node Node, query wire.Name) (elements, bool) {
		if len(query) > 0 {
			return nil, false
		}
		return content(node), true
	}
}

// Counts is what has crossed a face in one direction.
type Counts struct{ Interests, Data, Nacks, Bytes uint64 }

// Add counts a packet, but not its bytes.
func (c *Counts) Add(kind wire.Kind) {
	switch kind {
	case wire.Interest:
		c.Interests++
	case wire.Data:
		c.Data++
	case wire.Return:
		c.Nacks++
	}
}

func (c *Counts) merge(o Counts) {
	*c = Counts{c.Interests + o.Interests, c.Data + o.Data, c.Nacks + o.Nacks, c.Bytes + o.Bytes}
}

// FaceCounts is what has crossed a face.
type FaceCounts struct{ In, Out Counts }

// Merge adds another face's counts.
func (c *FaceCounts) Merge(o FaceCounts) {
	c.In.merge(o.In)
	c.Out.merge(o.Out)
}

func (e *elements) addPackets(c FaceCounts) {
	e.addNumber(inInterestsElement, c.In.Interests)
	e.addNumber(inDataElement, c.In.Data)
	e.addNumber(inNacksElement, c.In.Nacks)
	e.addNumber(outInterestsElement, c.Out.Interests)
	e.addNumber(outDataElement, c.Out.Data)
	e.addNumber(outNacksElement, c.Out.Nacks)
}

// General is the state of a node as a whole.
type General struct {
	Started, Now              wire.Timestamp
	Prefixes, Pending, Stored int
	Packets                   FaceCounts
	Satisfied, Unsatisfied    uint64 // entries of the PIT
}

func general(node Node) (e elements) {
	g := node.General()
	e.add(versionElement, []byte("ccnemu"))
	e.addNumber(startElement, uint64(g.Started))
	e.addNumber(nowElement, uint64(g.Now))
	e.addNumber(nameTreeElement, 0) // a node has neither of these two tables
	e.addNumber(fibEntriesElement, uint64(g.Prefixes))
	e.addNumber(pitEntriesElement, uint64(g.Pending))
	e.addNumber(measurementsElement, 0)
	e.addNumber(storedElement, uint64(g.Stored))
	e.addPackets(g.Packets)
	e.addNumber(satisfiedElement, g.Satisfied)
	e.addNumber(unsatisfiedElement, g.Unsatisfied)
	return e
}

// Face describes a link, or an application.
type Face struct {
	ID            FaceID
	Remote, Local string // URIs
	IsLocal       bool
	MTU           int
	Counts        FaceCounts
}

// identity returns the elements by which a face can be asked for.
func (f *Face) identity() (e elements) {
	const nonLocal, local, onDemand, permanent, pointToPoint = 0, 1, 1, 2, 0
	var scope, persistency uint64 = nonLocal, permanent
	if f.IsLocal {
		scope, persistency = local, onDemand
	}
	e.addNumber(faceIDElement, uint64(f.ID))
	e.add(remoteURIElement, []byte(f.Remote))
	e.add(localURIElement, []byte(f.Local))
	e.addNumber(scopeElement, scope)
	e.addNumber(persistencyElement, persistency)
	e.addNumber(linkTypeElement, pointToPoint)
	return e
}

func (f *Face) elements() elements {
	e := f.identity()
	e.addNumber(mtuElement, uint64(f.MTU))
	e.addPackets(f.Counts)
	e.addNumber(inBytesElement, f.Counts.In.Bytes)
	e.addNumber(outBytesElement, f.Counts.Out.Bytes)
	e.addNumber(flagsElement, 0)
	return e
}

// passes reports whether a face has all that a filter lists.
func (f *Face) passes(filter []byte) bool {
	identity := f.identity()
	for t, want, rest, ok := tlv.Next(filter); ok; t, want, rest, ok = tlv.Next(rest) {
		scheme := string(want) + ":"
		hasScheme := t == schemeElement && (strings.HasPrefix(f.Remote, scheme) || strings.HasPrefix(f.Local, scheme))
		if !hasScheme && !bytes.Equal(tlv.Find(identity, t), want) {
			return false
		}
	}
	return true
}

func faces(node Node) elements { return filteredFaces(node, nil) }

func queryFaces(node Node, query wire.Name) (elements, bool) {
	_, component, rest, _ := tlv.Next(query)
	filter := tlv.Find(component, faceFilterElement)
	return filteredFaces(node, filter), filter != nil && len(rest) == 0
}

func filteredFaces(node Node, filter []byte) (e elements) {
	for _, f := range node.Faces() {
		if f.passes(filter) {
			e.add(recordElement, f.elements())
		}
	}
	return e
}

// Prefix is a prefix with its routes.
type Prefix struct {
	Name   wire.Name
	Routes []Route
}

func prefixes(node Node, describe func(Route) elements) (e elements) {
	for _, p := range node.Routes() {
		var record elements
		record.add(wire.NameElement, p.Name)
		for _, r := range p.Routes {
			record.add(subrecordElement, describe(r))
		}
		e.add(recordElement, record)
	}
	return e
}

func routes(node Node) elements { return prefixes(node, Route.elements) }

func nextHops(node Node) elements {
	return prefixes(node, func(r Route) (e elements) {
		e.addNumber(faceIDElement, uint64(r.Face))
		e.addNumber(costElement, uint64(r.Cost))
		return e
	})
}

func strategies(node Node) (e elements) {
	for _, c := range node.Strategies() {
		e.add(recordElement, c.elements())
	}
	return e
}

// Store describes a content store.
type Store struct {
	Capacity     int64 // in packets; zero without a store
	Stored       int
	Hits, Misses uint64
}

func store(node Node) (e elements) {
	const admitsAndServes = 3
	s := node.Store()
	var flags uint64
	if s.Capacity > 0 {
		flags = admitsAndServes
	}
	var record elements
	record.addNumber(capacityElement, uint64(s.Capacity))
	record.addNumber(flagsElement, flags)
	record.addNumber(storedElement, uint64(s.Stored))
	record.addNumber(hitsElement, s.Hits)
	record.addNumber(missesElement, s.Misses)
	e.add(recordElement, record)
	return e
}
