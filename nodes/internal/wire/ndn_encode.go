package wire

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"time"

	"github.com/ccnemu/ccnemu/nodes/internal/tlv"
)

func wholeMilliseconds(d time.Duration) uint64 {
	return uint64((d + time.Millisecond - 1) / time.Millisecond)
}

func ndnInterestBody(nameLength int, s Selectors, lifetimeSize int) int {
	const selectorSize = 2
	return tlv.Size(NameElement, nameLength) + selectorSize*bits.OnesCount8(uint8(s)) + tlv.Size(nonceElement, nonceSize) + tlv.Size(lifetimeElement, lifetimeSize)
}

func ndnInterestSize(nameLength int, s Selectors, lifetimeSize int) int {
	return tlv.Size(interestElement, ndnInterestBody(nameLength, s, lifetimeSize))
}

func appendNonce(b []byte, nonce Nonce) []byte {
	return binary.BigEndian.AppendUint32(tlv.AppendHeader(b, nonceElement, nonceSize), uint32(nonce))
}

func appendNDNInterest(b []byte, q Question) []byte {
	lifetime := wholeMilliseconds(min(q.Lifetime, maxLifetime))
	body := ndnInterestBody(len(q.Name), q.Selectors, tlv.IntegerSize(lifetime))
	link := linkHeaders{flow: q.Flow}
	b = link.appendStart(b, tlv.Size(interestElement, body))
	b = tlv.AppendHeader(b, interestElement, body)
	b = tlv.Append(b, NameElement, q.Name)
	if q.Selectors&CanBePrefix != 0 {
		b = tlv.AppendHeader(b, canBePrefixElement, 0)
	}
	if q.Selectors&MustBeFresh != 0 {
		b = tlv.AppendHeader(b, mustBeFreshElement, 0)
	}
	return tlv.AppendInteger(appendNonce(b, q.Nonce), lifetimeElement, lifetime)
}

// appendNDNRelayed keeps every byte of the Interest but its nonce and its hop limit.
func (p *Packet) appendNDNRelayed(b []byte, r *Relay) []byte {
	_, body, _, _ := tlv.Next(p.Message)
	before := p.Message[len(p.Message)-len(body) : p.nonceAt]
	after := p.Message[p.nonceAt:]
	if p.HasNonce {
		before, after = before[:len(before)-2], after[nonceSize:] // without the nonce's type and length too
	}
	length := len(before) + tlv.Size(nonceElement, nonceSize) + len(after)

	link := r.forInterest()
	b = link.appendStart(b, tlv.Size(interestElement, length))
	b = append(tlv.AppendHeader(b, interestElement, length), before...)
	b = append(appendNonce(b, r.Nonce), after...)
	if p.hopLimitAt != 0 {
		fromEnd := len(p.Message) - int(p.hopLimitAt)
		b[len(b)-fromEnd] = r.HopLimit
	}
	return b
}

// digestSignatureInfo says that a Data's signature is its plain SHA-256.
var digestSignatureInfo = tlv.Append(nil, signatureInfoElement, tlv.AppendInteger(nil, signatureTypeElement, 0))

func (o Object) finalBlockSize() int {
	return tlv.Size(SegmentComponent, tlv.IntegerSize(uint64(o.Last)))
}

func (o Object) metaInfoSize() (size int) {
	if o.Format.Expiry > 0 {
		size += tlv.Size(freshnessElement, tlv.IntegerSize(wholeMilliseconds(o.Format.Expiry)))
	}
	if o.TellsLast {
		size += tlv.Size(finalBlockElement, o.finalBlockSize())
	}
	return size
}

func (o Object) ndnBody(nameLength, payload int) int {
	return tlv.Size(NameElement, nameLength) + tlv.Size(metaInfoElement, o.metaInfoSize()) + tlv.Size(contentElement, payload) +
		len(digestSignatureInfo) + tlv.Size(signatureElement, sha256.Size)
}

func (o Object) ndnSize(nameLength, payload int) int {
	return tlv.Size(dataElement, o.ndnBody(nameLength, payload))
}

func (o Object) appendNDN(b, head, rest []byte) []byte {
	payload := len(head) + len(rest)
	b = tlv.AppendHeader(b, dataElement, o.ndnBody(len(o.Name), payload))
	signedFrom := len(b)
	b = tlv.Append(b, NameElement, o.Name)
	b = tlv.AppendHeader(b, metaInfoElement, o.metaInfoSize())
	if o.Format.Expiry > 0 {
		b = tlv.AppendInteger(b, freshnessElement, wholeMilliseconds(o.Format.Expiry))
	}
	if o.TellsLast {
		b = tlv.AppendHeader(b, finalBlockElement, o.finalBlockSize())
		b = tlv.AppendInteger(b, SegmentComponent, uint64(o.Last))
	}
	b = tlv.AppendHeader(b, contentElement, payload)
	b = append(append(b, head...), rest...)
	b = append(b, digestSignatureInfo...)
	signature := sha256.Sum256(b[signedFrom:])
	return tlv.Append(b, signatureElement, signature[:])
}
