package wire

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

// MaxNDNPacket is the size of the largest Interest or Data that other programs take. Among our nodes, a catalog's may be larger.
const MaxNDNPacket = 8800

// ndnLifetime is that of an Interest which states none.
const ndnLifetime = 4 * time.Second

// The elements of Interests and Data.
const (
	interestElement tlv.Type = 5
	dataElement     tlv.Type = 6
	NameElement     tlv.Type = 7

	canBePrefixElement       tlv.Type = 33
	mustBeFreshElement       tlv.Type = 18
	hintElement              tlv.Type = 30
	nonceElement             tlv.Type = 10
	lifetimeElement          tlv.Type = 12
	hopLimitElement          tlv.Type = 34
	parametersElement        tlv.Type = 36
	interestSignatureInfo    tlv.Type = 44
	interestSignatureElement tlv.Type = 46

	metaInfoElement      tlv.Type = 20
	contentElement       tlv.Type = 21
	signatureInfoElement tlv.Type = 22
	signatureElement     tlv.Type = 23

	contentTypeElement   tlv.Type = 24
	freshnessElement     tlv.Type = 25
	finalBlockElement    tlv.Type = 26
	signatureTypeElement tlv.Type = 27
)

const nonceSize = 4

// order gives each element that may follow a packet's name its place, from 1.
type order [interestSignatureElement + 1]uint8

var (
	interestOrder = order{
		canBePrefixElement: 1, mustBeFreshElement: 2, hintElement: 3, nonceElement: 4, lifetimeElement: 5,
		hopLimitElement: 6, parametersElement: 7, interestSignatureInfo: 8, interestSignatureElement: 9,
	}
	dataOrder = order{metaInfoElement: 1, contentElement: 2, signatureInfoElement: 3, signatureElement: 4}
)

// place returns zero for an unknown element.
func (o *order) place(t tlv.Type) uint8 {
	if int(t) >= len(o) {
		return 0
	}
	return o[t]
}

func (p *Packet) parseNDN(b []byte) error {
	t, value, rest, ok := tlv.Next(b)
	if !ok {
		return errMalformed
	}
	*p = Packet{}
	p.Protocol, p.Raw, p.Trace.Server = NDN, b[:len(b)-len(rest)], unknownServer
	p.Message = p.Raw
	if t == lpPacket && !p.parseLinkHeaders(value) {
		return errMalformed
	}
	if p.Kind == Fragment || p.Kind == Idle || p.parseNDNMessage() {
		return nil
	}
	return errMalformed
}

func (p *Packet) parseNDNMessage() bool {
	t, body, after, ok := tlv.Next(p.Message)
	if !ok || len(after) > 0 || len(p.Message) > math.MaxUint16 {
		return false
	}
	first, name, rest, ok := tlv.Next(body)
	if !ok || first != NameElement {
		return false
	}
	p.Name, p.NameAt = name, uint8(len(p.Message)-len(rest)-len(name))
	shape, ok := p.Name.shape()
	switch {
	case ok && t == interestElement:
		return len(name) > 0 && p.parseNDNInterest(rest, shape)
	case ok && t == dataElement && p.Kind != Return:
		p.Kind = Data
		return p.parseNDNData(rest)
	}
	return false
}

// parseNDNInterest reads what follows the name. An element that is unknown or out of place is skipped, unless it is critical.
func (p *Packet) parseNDNInterest(rest []byte, name nameShape) bool {
	p.Lifetime, p.HopLimit = ndnLifetime, maxHopLimit
	p.nonceAt = uint16(len(p.Message) - len(rest))
	var signed []byte // from the parameters to the end
	for reached := uint8(0); len(rest) > 0; {
		t, value, after, ok := tlv.Next(rest)
		place := interestOrder.place(t)
		if !ok || place <= reached && t.Critical() {
			return false
		}
		if place > reached {
			reached = place
			if !p.takeInterestElement(t, value, len(p.Message)-len(after)) {
				return false
			}
			if t == parametersElement {
				signed = rest
			}
		}
		rest = after
	}
	if name.last == implicitDigest {
		p.Name, p.HashRestriction = p.Name[:name.lastAt], p.Name[len(p.Name)-sha256.Size:]
		p.Selectors &^= CanBePrefix // nothing follows a digest
	}
	if signed == nil {
		return name.parameterDigests == 0
	}
	digest := sha256.Sum256(signed)
	return name.parameterDigests == 1 && bytes.Equal(name.parametersDigest, digest[:])
}

// takeInterestElement is told where in the message the element ends.
func (p *Packet) takeInterestElement(t tlv.Type, value []byte, end int) (ok bool) {
	switch t {
	case canBePrefixElement:
		p.Selectors, p.nonceAt = p.Selectors|CanBePrefix, uint16(end)
		return len(value) == 0
	case mustBeFreshElement:
		p.Selectors, p.nonceAt = p.Selectors|MustBeFresh, uint16(end)
		return len(value) == 0
	case hintElement:
		p.Hint, p.nonceAt = value, uint16(end)
		return legalHint(value)
	case nonceElement:
		if len(value) != nonceSize {
			return false
		}
		p.Nonce, p.HasNonce, p.nonceAt = Nonce(binary.BigEndian.Uint32(value)), true, uint16(end-nonceSize)
	case lifetimeElement:
		p.Lifetime, ok = milliseconds(value)
		return ok
	case hopLimitElement:
		if len(value) != 1 {
			return false
		}
		p.HopLimit, p.hopLimitAt = value[0], uint16(end-1)
	}
	return true
}

func legalHint(hint []byte) bool {
	for len(hint) > 0 {
		t, value, rest, ok := tlv.Next(hint)
		if !ok || t == NameElement && !IsNDNName(value) || t != NameElement && t.Critical() {
			return false
		}
		hint = rest
	}
	return true
}

// milliseconds reads a time, of which a node keeps a day at most.
func milliseconds(value []byte) (time.Duration, bool) {
	ms, ok := tlv.Integer(value)
	return time.Duration(min(ms, uint64(maxLifetime/time.Millisecond))) * time.Millisecond, ok
}

// parseNDNData reads what follows the name. A signature must be there, and is not verified.
func (p *Packet) parseNDNData(rest []byte) bool {
	var reached uint8
	var hasSignatureInfo bool
	for len(rest) > 0 {
		t, value, after, ok := tlv.Next(rest)
		place := dataOrder.place(t)
		if !ok || place <= reached && t.Critical() || t == metaInfoElement && !p.parseMetaInfo(value) {
			return false
		}
		if t == contentElement {
			p.Payload = value
		}
		hasSignatureInfo = hasSignatureInfo || t == signatureInfoElement
		reached, rest = max(reached, place), after
	}
	return hasSignatureInfo && reached == dataOrder[signatureElement]
}

// parseMetaInfo skips all that it does not know, since applications add elements of their own here.
func (p *Packet) parseMetaInfo(rest []byte) bool {
	const applicationNack = 3
	for len(rest) > 0 {
		t, value, after, ok := tlv.Next(rest)
		switch t {
		case freshnessElement:
			p.Freshness, ok = milliseconds(value)
		case contentTypeElement:
			var contentType uint64
			contentType, ok = tlv.Integer(value)
			p.Refusal = contentType == applicationNack
		}
		if !ok {
			return false
		}
		rest = after
	}
	return true
}

func (p *Packet) finalSegment() (Chunk, bool) {
	_, body, _, _ := tlv.Next(p.Message)
	return Name(tlv.Find(tlv.Find(body, metaInfoElement), finalBlockElement)).ndnSegment()
}
