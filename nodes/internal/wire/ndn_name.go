package wire

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
	"net/url"
	"strconv"
	"strings"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

// The types of name components.
const (
	implicitDigest   tlv.Type = 1
	parametersDigest tlv.Type = 2
	GenericComponent tlv.Type = 8
	keywordComponent tlv.Type = 32
	SegmentComponent tlv.Type = 50
	VersionComponent tlv.Type = 54
)

// componentLabels is how a name's text marks the components that hold a digest or a number.
var componentLabels = map[tlv.Type]string{
	implicitDigest: "sha256digest", parametersDigest: "params-sha256",
	SegmentComponent: "seg", 52: "off", VersionComponent: "v", 56: "t", 58: "seq",
}

var (
	firstVersion Name = tlv.AppendInteger(nil, VersionComponent, 1)
	// Metadata follows the name of some content, to ask for its latest version.
	Metadata Name = tlv.Append(nil, keywordComponent, []byte("metadata"))
)

func isDigest(t tlv.Type) bool { return t == implicitDigest || t == parametersDigest }

func legalComponent(t tlv.Type, value []byte) bool {
	return t <= math.MaxUint16 && (!isDigest(t) || len(value) == sha256.Size)
}

// nameShape is what a packet's checks need to know of its name.
type nameShape struct {
	last             tlv.Type // zero for the empty name
	lastAt           int
	parametersDigest []byte
	parameterDigests int
}

func (n Name) shape() (s nameShape, ok bool) {
	for rest := []byte(n); len(rest) > 0; {
		t, value, after, ok := tlv.Next(rest)
		if !ok || !legalComponent(t, value) {
			return s, false
		}
		if t == parametersDigest {
			s.parametersDigest = value
			s.parameterDigests++
		}
		s.last, s.lastAt, rest = t, len(n)-len(rest), after
	}
	return s, true
}

// IsNDNName reports whether some bytes are a whole number of legal components.
func IsNDNName(n Name) bool {
	_, ok := n.shape()
	return ok
}

// EndsInVersion reports whether an NDN name's last component is a version.
func EndsInVersion(n Name) bool {
	s, ok := n.shape()
	return ok && s.last == VersionComponent
}

func (n Name) ndnSegment() (Chunk, bool) {
	t, value, rest, ok := tlv.Next(n)
	segment, valid := tlv.Integer(value)
	return Chunk(segment), ok && valid && t == SegmentComponent && len(rest) == 0 && segment < math.MaxUint32 && tlv.IntegerSize(segment) == len(value)
}

// ndnName reads NDN's URI form. What that form would refuse stands for its own bytes.
func ndnName(text string) (n Name) {
	for component := range strings.SplitSeq(text, "/") {
		if component != "" {
			n = appendComponent(n, component)
		}
	}
	return n
}

func appendComponent(n Name, text string) Name {
	label, value, labelled := strings.Cut(text, "=")
	for t, known := range componentLabels {
		if !labelled || label != known {
			continue
		}
		digest, err := hex.DecodeString(value)
		if isDigest(t) && err == nil && legalComponent(t, digest) {
			return tlv.Append(n, t, digest)
		}
		number, err := strconv.ParseUint(value, 10, 64)
		if !isDigest(t) && err == nil {
			return tlv.AppendInteger(n, t, number)
		}
	}
	t, err := strconv.ParseUint(label, 10, 16)
	if labelled && err == nil && t > 0 && legalComponent(tlv.Type(t), unescape(value)) {
		return tlv.Append(n, tlv.Type(t), unescape(value))
	}
	return tlv.Append(n, GenericComponent, unescape(text))
}

// extraDots is added to a value that is empty or all dots, which a URI would otherwise lose.
const extraDots = "..."

func unescape(text string) []byte {
	if strings.Trim(text, ".") == "" {
		return []byte(strings.TrimPrefix(text, extraDots))
	}
	plain, err := url.PathUnescape(text)
	if err != nil {
		return []byte(text)
	}
	return []byte(plain)
}

func (n Name) ndnText() string {
	var text strings.Builder
	for t, value, rest, ok := tlv.Next(n); ok; t, value, rest, ok = tlv.Next(rest) {
		label := componentLabels[t]
		number, numeric := tlv.Integer(value)
		switch {
		case t == GenericComponent:
			fmt.Fprintf(&text, "/%s", escape(value))
		case isDigest(t):
			fmt.Fprintf(&text, "/%s=%x", label, value)
		case label != "" && numeric && tlv.IntegerSize(number) == len(value):
			fmt.Fprintf(&text, "/%s=%d", label, number)
		default:
			fmt.Fprintf(&text, "/%d=%s", t, escape(value))
		}
	}
	return cmp.Or(text.String(), "/")
}

func escape(value []byte) string {
	if len(bytes.Trim(value, ".")) == 0 {
		return string(value) + extraDots
	}
	return strings.ReplaceAll(url.QueryEscape(string(value)), "+", "%20")
}

// Scope is how far a packet may go, by the first component of its name.
type Scope uint8

// The scopes.
const (
	Anywhere  Scope = iota
	LocalHop        // from an application over one link at most
	LocalHost       // over no link
)

// ScopeOf returns the scope of an NDN name.
func ScopeOf(n Name) Scope {
	t, first, _, _ := tlv.Next(n)
	switch {
	case t != GenericComponent:
	case string(first) == "localhost":
		return LocalHost
	case string(first) == "localhop":
		return LocalHop
	}
	return Anywhere
}

// NextHint reads the first name of a Packet's Hint.
func NextHint(hint []byte) (name Name, rest []byte, ok bool) {
	for {
		t, value, after, ok := tlv.Next(hint)
		if !ok || t == NameElement {
			return value, after, ok
		}
		hint = after
	}
}
