package wire

import (
	"bytes"
	"crypto/sha256"
	"time"
)

// Protocol is a packet format.
type Protocol uint8

// The protocols.
const (
	CCNx Protocol = iota
	NDN
)

// Codec reads and writes the packets and names of one protocol. Its zero value is CCNx with Cefore 0.12's chunks.
//
// It is no interface, since buffers that pass through one must be allocated.
type Codec struct {
	Protocol Protocol
	Chunking Chunking // of CCNx
}

// EtherType returns what marks an Ethernet frame of the protocol.
func (c Codec) EtherType() uint16 {
	if c.Protocol == NDN {
		return 0x8624
	}
	return 0x0801
}

// Parse fills p from b. Bytes after the packet, such as Ethernet padding, are ignored.
func (c Codec) Parse(p *Packet, b []byte) error {
	if c.Protocol == NDN {
		return p.parseNDN(b)
	}
	if err := p.parseCCNx(b); err != nil {
		return err
	}
	if !p.intact(c.Chunking) {
		return errMalformed
	}
	return nil
}

// ParseData fills p from a Data message that has no packet around it, such as a stored one.
func (c Codec) ParseData(p *Packet, message []byte) error {
	if c.Protocol == NDN {
		return p.parseNDN(message)
	}
	return p.parseCCNxData(message)
}

// Classify returns the type and the flow of a packet of either protocol, by its headers alone.
func Classify(b []byte) (Kind, Flow) {
	if len(b) > 0 && b[0] != version {
		return classifyNDN(b)
	}
	return classifyCCNx(b)
}

// Question is the Interest of one of our consumers.
type Question struct {
	Name     Name
	Flow     Flow
	Lifetime time.Duration // it is rounded up
	// Only NDN has these.
	Nonce     Nonce
	Selectors Selectors
}

// AppendInterest encodes an Interest.
func (c Codec) AppendInterest(b []byte, q Question) []byte {
	if c.Protocol == NDN {
		return appendNDNInterest(b, q)
	}
	return appendCCNxInterest(b, q.Name, q.Flow, q.Lifetime)
}

// InterestFrame returns the bytes of the frame of an Interest with a name of that length, and a lifetime of two bytes.
func (c Codec) InterestFrame(nameLength int, s Selectors) int {
	if c.Protocol == NDN {
		link := linkHeaders{flow: 1}
		return EthernetHeader + link.packetSize(ndnInterestSize(nameLength, s, 2))
	}
	return EthernetHeader + ccnxInterestSize(nameLength)
}

// Peer is what a face leads to, which decides the headers that are sent there.
type Peer uint8

// The peers.
const (
	OwnNode        Peer = iota
	OtherForwarder      // or any other program, over UDP
	Application         // of NDN, at the node's socket
)

// Envelope is what a packet has around its message on one link.
type Envelope struct {
	To     Peer
	Flow   Flow
	Header Header
	Token  []byte // of NDN
	// Of a Data alone:
	Trace   Trace
	Foreign []byte // from AppendForeignHeaders
}

// DataSize returns the length of what AppendData writes.
func (c Codec) DataSize(messageLength int, e *Envelope) int {
	if c.Protocol == NDN {
		link := e.forData()
		return link.packetSize(messageLength)
	}
	return e.ccnxSize() + messageLength
}

// AppendData encodes a Data packet around a message.
func (c Codec) AppendData(b, message []byte, e *Envelope) []byte {
	if c.Protocol == NDN {
		link := e.forData()
		return append(link.appendStart(b, len(message)), message...)
	}
	return appendCCNxData(b, message, e)
}

// DataFrame returns the bytes of the frame that carries a Data message between two of our nodes, without a Header.
func (c Codec) DataFrame(messageLength int) int {
	if c.Protocol == NDN {
		return EthernetHeader + lpPacketSize(ownDataHeaders, messageLength)
	}
	return EthernetHeader + ccnxDataHeader + messageLength
}

// Relay is how a node passes an Interest on, or back.
type Relay struct {
	Envelope
	Code     ReturnCode // zero for an Interest
	HopLimit uint8
	Nonce    Nonce
}

// Relayed returns the bytes of an Interest or a Return as a Relay has it, or nil if its Header has no room.
// They lie in scratch, or in p itself. A CCNx packet without a flow does not gain one, nor an NDN packet a hop limit.
func (p *Packet) Relayed(scratch *[]byte, r *Relay) []byte {
	if p.Protocol == NDN {
		*scratch = p.appendNDNRelayed((*scratch)[:0], r)
		return *scratch
	}
	p.rewrite(r.Code, r.HopLimit, r.Flow)
	if r.Header.SameTLVs(&p.Header) {
		return p.Raw
	}
	var fits bool
	*scratch, fits = p.appendWithHeader((*scratch)[:0], &r.Header)
	if !fits {
		return nil
	}
	return *scratch
}

// Digest is room for the hash of a Data.
type Digest [tlvHeader + sha256.Size]byte

// DigestOf hashes a Data message, and returns that in the form of a HashRestriction.
func (c Codec) DigestOf(room *Digest, message []byte) []byte {
	sum := sha256.Sum256(message)
	if c.Protocol == NDN {
		return append(room[:0], sum[:]...)
	}
	return append(appendHeader(room[:0], typeSHA256, len(sum)), sum[:]...)
}

// Accepts reports whether a node may answer an Interest with a message of that name that it holds.
// A KeyRestriction would need the signature verified (RFC 8569 §2.4.3), which no node of ours does.
func (p *Packet) Accepts(message []byte) bool {
	if p.HashRestriction == nil || p.KeyRestriction != nil {
		return p.KeyRestriction == nil
	}
	var room Digest
	return bytes.Equal(p.HashRestriction, Codec{Protocol: p.Protocol}.DigestOf(&room, message))
}
