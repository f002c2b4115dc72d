// Package wire encodes and decodes packets without allocating: those of CCNx 1.0 (RFC 8609), in the files
// named ccnx_, and those of NDN (packet format 0.3 with NDNLPv2), in the files named ndn_.
//
// A Codec (codec.go) chooses between the two. It reads either into the same Packet, so the tables that work on
// packets know neither format. What one protocol lacks stays zero there.
package wire

import (
	"errors"
	"time"
)

// EthernetHeader is what a frame adds to its packet.
const EthernetHeader = 14

// Kind is a packet type.
type Kind uint8

// The packet types.
const (
	Interest Kind = 0
	Data     Kind = 1
	Return   Kind = 2 // NDN's Nack

	// These two concern one link of NDN, and no table.
	Fragment Kind = 3
	Idle     Kind = 4
)

// ReturnCode tells why an Interest came back.
type ReturnCode uint8

// The return codes that a node sends. All but the last are those of RFC 8609.
const (
	NoRoute         ReturnCode = 1
	HopLimit        ReturnCode = 2
	NoResources     ReturnCode = 3
	Congested       ReturnCode = 6
	TooLarge        ReturnCode = 7
	UnsupportedHash ReturnCode = 8
	Duplicate       ReturnCode = 100
)

// Flow identifies a download. An Interest carries it, and its Data brings it back.
// Zero means that the packet has none.
type Flow uint32

// Unmeasured is set in the flows that stay out of the statistics.
const Unmeasured Flow = 1 << 31

// FirstProbe is the least of the flows that mark a probe: an Interest that changes no counter and no store.
const FirstProbe Flow = 0xFFFF_E000

// IsProbe reports whether the flow is a probe's.
func (f Flow) IsProbe() bool { return f >= FirstProbe }

// Nonce tells one NDN Interest from another of the same name.
type Nonce uint32

// Selectors say which Data an NDN Interest takes.
type Selectors uint8

// The selectors.
const (
	CanBePrefix Selectors = 1 << iota // any whose name starts with the Interest's
	MustBeFresh                       // from a store, only within its FreshnessPeriod
)

const maxHopLimit = 255

// Packet is a view of an encoded packet. Its slices point into that encoding.
type Packet struct {
	Raw     []byte
	Message []byte // without what changes from link to link; validation included
	Name    Name   // of an NDN Interest, without its implicit digest
	Payload []byte

	Protocol Protocol
	Kind     Kind
	HopLimit uint8
	Code     ReturnCode
	Flow     Flow
	Lifetime time.Duration
	Trace    Trace
	Header   Header

	// Of an Interest or a Return; nil if it has none. NDN's implicit digest is a HashRestriction.
	KeyRestriction, HashRestriction []byte

	NameAt  uint8 // where Name starts in a Data's Message
	Expires bool  // a CCNx Data has an ExpiryTime

	flowAt         uint8 // offset of Flow in the Raw of CCNx, or zero
	foreignHeaders bool

	// The rest is NDN's.

	Token     []byte        // the PIT token, which its answer must bring back
	Hint      []byte        // the names of a ForwardingHint; see NextHint
	Freshness time.Duration // of a Data
	Nonce     Nonce
	HasNonce  bool
	Selectors Selectors
	NoCache   bool // its producer asks the first store not to keep it
	Refusal   bool // the Data is its producer's way of saying that it has none

	nonceAt, hopLimitAt uint16 // in Message: where the nonce is or belongs; and the hop limit's value, or zero
}

// errMalformed is the error of every packet that Parse refuses.
var errMalformed = errors.New("malformed packet")
