//go:build linux

package face

import (
	"bytes"
	"encoding/binary"
	"math"

	"golang.org/x/sys/unix"
)

// train is frames from a tap, each with its trailer. If there are several, they are segments of one TCP
// connection that follow each other, and were all due when the worker came to them. The kernel gets
// them as one packet, as from a network card's receive offload. One by one, a gigabit would take a whole core.
type train struct{ frames [][]byte }

// Places in a frame of TCP over IPv4 without options.
const (
	etherTypeAt   = 12
	ipAt          = 14
	ipLengthAt    = ipAt + 2
	ipFragmentAt  = ipAt + 6
	ipProtocolAt  = ipAt + 9
	ipChecksumAt  = ipAt + 10
	ipSourceAt    = ipAt + 12
	tcpAt         = ipAt + 20
	sequenceAt    = tcpAt + 4
	ackAt         = tcpAt + 8
	tcpSizeAt     = tcpAt + 12
	tcpFlagsAt    = tcpAt + 13
	windowAt      = tcpAt + 14
	tcpChecksumAt = tcpAt + 16
	urgentAt      = tcpAt + 18
	tcpOptionsAt  = tcpAt + 20
)

const (
	flagPush, flagAck = 0x08, 0x10
	longestTrain      = Batch
	trailerTimeSize   = 8 // the interface follows it
)

func headerSizeOf(frame []byte) int { return tcpAt + 4*int(frame[tcpSizeAt]>>4) }

// payloadOf returns the data of a plain TCP segment, or nil for any other frame.
func payloadOf(frame []byte) []byte {
	const plainIPv4, dontFragment = 0x45, 0x4000
	end := len(frame) - trailerSize
	if end <= tcpOptionsAt {
		return nil
	}
	isTCP := binary.BigEndian.Uint16(frame[etherTypeAt:]) == unix.ETH_P_IP && frame[ipAt] == plainIPv4 && frame[ipProtocolAt] == unix.IPPROTO_TCP
	isWhole := binary.BigEndian.Uint16(frame[ipFragmentAt:]) == dontFragment && int(binary.BigEndian.Uint16(frame[ipLengthAt:])) == end-ipAt
	header := headerSizeOf(frame)
	if !isTCP || !isWhole || frame[tcpFlagsAt]&^flagPush != flagAck || header < tcpOptionsAt || header >= end {
		return nil
	}
	return frame[header:end]
}

// continuedBy reports whether a frame can be added without losing anything but the borders between segments.
func (t *train) continuedBy(next []byte) bool {
	if len(t.frames) == 0 || len(t.frames) == longestTrain {
		return false
	}
	first, last := t.frames[0], t.frames[len(t.frames)-1]
	full, added := len(payloadOf(first)), len(payloadOf(next))
	if added == 0 || added > full || len(last) != len(first) || last[tcpFlagsAt]&flagPush != 0 {
		return false
	}
	before, header := full*len(t.frames), headerSizeOf(first)
	same := func(from, until int) bool { return bytes.Equal(first[from:until], next[from:until]) }
	sameInterface := bytes.Equal(first[len(first)-trailerSize+trailerTimeSize:], next[len(next)-trailerSize+trailerTimeSize:])
	follows := binary.BigEndian.Uint32(next[sequenceAt:]) == binary.BigEndian.Uint32(first[sequenceAt:])+uint32(before)
	return sameInterface && follows && header+before+added+trailerSize <= math.MaxUint16 &&
		same(0, ipLengthAt) && same(ipFragmentAt, ipChecksumAt) && same(ipSourceAt, sequenceAt) &&
		same(ackAt, tcpFlagsAt) && same(windowAt, tcpChecksumAt) && same(urgentAt, header)
}

// join makes the first frame's headers those of the whole train, and returns what tells the kernel how to cut it up again.
func (t *train) join() virtioHeader {
	first, last := t.frames[0], t.frames[len(t.frames)-1]
	header := headerSizeOf(first)
	full := len(first) - trailerSize - header
	end := len(last) - trailerSize + full*(len(t.frames)-1)
	first[tcpFlagsAt] = last[tcpFlagsAt]
	binary.BigEndian.PutUint16(first[ipLengthAt:], uint16(end-ipAt))
	binary.BigEndian.PutUint16(first[ipChecksumAt:], 0)
	binary.BigEndian.PutUint16(first[ipChecksumAt:], ^onesComplementSum(0, first[ipAt:tcpAt]))
	// The kernel wants the sum of the pseudo-header alone, and completes it if it forwards the segments.
	binary.BigEndian.PutUint16(first[tcpChecksumAt:], onesComplementSum(unix.IPPROTO_TCP+end-tcpAt, first[ipSourceAt:tcpAt]))
	// In place of the time, the trailer tells the link's books how many frames have come back.
	binary.NativeEndian.PutUint64(last[len(last)-trailerSize:], uint64(len(t.frames)))
	return virtioHeader{
		flags: unix.VIRTIO_NET_HDR_F_NEEDS_CSUM, segmentation: unix.VIRTIO_NET_HDR_GSO_TCPV4,
		headerSize: uint16(header), segmentSize: uint16(full), checksumFrom: tcpAt, checksumAt: tcpChecksumAt - tcpAt,
	}
}

// appendParts appends the headers, each frame's payload, and the last one's trailer.
func (t *train) appendParts(vectors []unix.Iovec) []unix.Iovec {
	header := headerSizeOf(t.frames[0])
	vectors = append(vectors, vectorOf(t.frames[0][:header]))
	for i, frame := range t.frames {
		if i < len(t.frames)-1 {
			frame = frame[:len(frame)-trailerSize]
		}
		vectors = append(vectors, vectorOf(frame[header:]))
	}
	return vectors
}

// onesComplementSum adds an even number of bytes to a sum, as RFC 1071 does.
func onesComplementSum(sum int, data []byte) uint16 {
	for i := 0; i < len(data); i += 2 {
		sum += int(binary.BigEndian.Uint16(data[i:]))
	}
	for sum > math.MaxUint16 {
		sum = sum>>16 + sum&math.MaxUint16
	}
	return uint16(sum)
}
