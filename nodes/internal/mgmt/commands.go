package mgmt

import (
	"cmp"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/rib"
	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Code is the outcome of a command, as in HTTP.
type Code uint64

// The codes.
const (
	ok              Code = 200
	malformed       Code = 400
	Forbidden       Code = 403
	notFound        Code = 404
	Conflict        Code = 409
	NoSuchFace      Code = 410
	nameTooLong     Code = 414
	tooManyRequests Code = 429
	notImplemented  Code = 501
	NoRoom          Code = 507
)

// Status is the outcome of a command, with a text for its user.
type Status struct {
	Code Code
	Text string
}

// Done is the status of a command that has succeeded.
var Done = Status{ok, "OK"}

// Route is one face's claim to a prefix.
type Route struct {
	Face   FaceID
	Origin rib.Origin
	Cost   rib.Cost
	Flags  rib.Flags
	Expiry time.Duration // from now; zero for never
}

// parameters holds what a command says, and NFD's defaults for the rest.
type parameters struct {
	Route
	prefix   wire.Name
	strategy wire.Name // or nil
}

// A command returns the parameters of its response.
type command func(Node, parameters) (Status, elements)

var commands = map[string]command{
	"rib/register": register, "rib/unregister": unregister,
	"strategy-choice/set": setStrategy, "strategy-choice/unset": unsetStrategy,
}

// longestPrefix bounds what the whole lab must keep of a registration.
const longestPrefix = 1024

func runCommand(run command, node Node, from FaceID, r request) []byte {
	_, component, _, _ := tlv.Next(r.rest)
	p, wellFormed := parseParameters(tlv.Find(component, controlParameters))
	if !wellFormed {
		return response(r.name, Status{malformed, "the parameters are malformed, or lack a name"}, nil)
	}
	depth := len(codec.SegmentEnds(p.prefix, make([]int, 0, wire.MaxPrefixSegments+1)))
	if depth > wire.MaxPrefixSegments || len(p.prefix) > longestPrefix {
		return response(r.name, Status{nameTooLong, "a prefix has at most 32 components and 1024 bytes"}, nil)
	}
	p.Face = cmp.Or(p.Face, from)
	status, echo := run(node, p)
	return response(r.name, status, echo)
}

func parseParameters(rest []byte) (p parameters, wellFormed bool) {
	const longestExpiry = 10 * 365 * 24 * time.Hour
	p.Flags = rib.ChildInherit
	for len(rest) > 0 {
		t, value, after, whole := tlv.Next(rest)
		number, numeric := tlv.Integer(value)
		switch t {
		case wire.NameElement:
			p.prefix, whole = value, wire.IsNDNName(value)
		case strategyElement:
			p.strategy = tlv.Find(value, wire.NameElement)
			whole = wire.IsNDNName(p.strategy)
		case faceIDElement:
			p.Face, whole = FaceID(number), numeric
		case originElement:
			p.Origin, whole = rib.Origin(number), numeric
		case costElement:
			p.Cost, whole = rib.Cost(number), numeric
		case flagsElement:
			p.Flags, whole = rib.Flags(number), numeric
		case expiryElement:
			p.Expiry, whole = max(1, time.Duration(min(number, uint64(longestExpiry.Milliseconds())))*time.Millisecond), numeric
		}
		if !whole {
			return p, false
		}
		rest = after
	}
	return p, p.prefix != nil
}

// response leaves out the parameters of a command that has failed.
func response(name wire.Name, status Status, echo elements) []byte {
	var body, content elements
	body.addNumber(statusCode, uint64(status.Code))
	body.add(statusText, []byte(status.Text))
	if status.Code == ok {
		body.add(controlParameters, echo)
	}
	content.add(controlResponse, body)
	return wire.Object{Format: &replyFormat, Name: name}.Append(nil, wire.Clock{}, 0, nil, content)
}

// ndn-cxx refuses a response that has more or fewer parameters than NFD's.

func register(node Node, p parameters) (Status, elements) {
	var echo elements
	echo.add(wire.NameElement, p.prefix)
	return node.Register(p.prefix, p.Route), append(echo, p.elements()...)
}

func (r Route) elements() (e elements) {
	e.addNumber(faceIDElement, uint64(r.Face))
	e.addNumber(originElement, uint64(r.Origin))
	e.addNumber(costElement, uint64(r.Cost))
	e.addNumber(flagsElement, uint64(r.Flags))
	if r.Expiry > 0 {
		e.addNumber(expiryElement, uint64(r.Expiry.Milliseconds()))
	}
	return e
}

func unregister(node Node, p parameters) (Status, elements) {
	var echo elements
	echo.add(wire.NameElement, p.prefix)
	echo.addNumber(faceIDElement, uint64(p.Face))
	echo.addNumber(originElement, uint64(p.Origin))
	return node.Unregister(p.prefix, p.Face, p.Origin), echo
}

func setStrategy(node Node, p parameters) (Status, elements) {
	choice, status := parseStrategy(p.strategy)
	if status != Done {
		return status, nil
	}
	choice.Prefix = p.prefix
	return node.SetStrategy(choice), choice.elements()
}

func unsetStrategy(node Node, p parameters) (Status, elements) {
	if len(p.prefix) == 0 {
		return Status{malformed, "the root must have a strategy; set another in its place"}, nil
	}
	node.UnsetStrategy(p.prefix)
	var echo elements
	echo.add(wire.NameElement, p.prefix)
	return Done, echo
}
