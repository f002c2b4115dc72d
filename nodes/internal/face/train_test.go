//go:build linux

package face

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
	"unsafe"
)

const testHeader = tcpOptionsAt + 12

// segment returns a frame from a tap, with a timestamp option, whose payload counts on from its sequence number.
func segment(sequence uint32, size int) []byte {
	frame := make([]byte, testHeader+size+trailerSize)
	copy(frame[etherTypeAt:], "\x08\x00\x45\x00\x00\x00\x00\x00\x40\x00\x40\x06\x00\x00\x0a\x00\x00\x01\x0a\x00\x01\x01")
	binary.BigEndian.PutUint16(frame[ipLengthAt:], uint16(testHeader-ipAt+size))
	binary.BigEndian.PutUint32(frame[sequenceAt:], sequence)
	frame[tcpSizeAt], frame[tcpFlagsAt] = 8<<4, flagAck
	for i := range size {
		frame[testHeader+i] = byte(int(sequence) + i)
	}
	return frame
}

func TestOnlyTheNextSegmentOfTheSameConnectionJoinsATrain(t *testing.T) {
	first := train{[][]byte{segment(0, 100)}}
	changed := func(at int, bits byte) []byte {
		frame := segment(100, 100)
		frame[at] ^= bits
		return frame
	}
	for name, c := range map[string]struct {
		frame []byte
		joins bool
	}{
		"the next": {segment(100, 100), true}, "a shorter one": {segment(100, 7), true}, "a push": {changed(tcpFlagsAt, flagPush), true},
		"one after a loss": {frame: segment(200, 100)}, "a longer one": {frame: segment(100, 101)}, "a bare ACK": {frame: segment(100, 0)},
		"a congestion mark": {frame: changed(ipAt+1, 3)}, "a FIN": {frame: changed(tcpFlagsAt, 1)}, "another port": {frame: changed(tcpAt, 1)},
		"another ACK": {frame: changed(ackAt, 1)}, "another window": {frame: changed(windowAt, 1)}, "another timestamp": {frame: changed(testHeader-1, 1)},
		"UDP": {frame: changed(ipProtocolAt, 6^17)}, "a fragment": {frame: changed(ipFragmentAt, 0x20)}, "another link": {frame: changed(testHeader+100+trailerSize-1, 1)},
	} {
		if got := first.continuedBy(c.frame); got != c.joins {
			t.Errorf("%s joins: %v", name, got)
		}
	}
	if short := (train{[][]byte{segment(0, 100), segment(100, 7)}}); short.continuedBy(segment(200, 100)) {
		t.Error("a segment follows a short one")
	}
}

func joined(t *train) (virtioHeader, []byte) {
	header := t.join()
	var packet []byte
	for _, v := range t.appendParts(nil) {
		packet = append(packet, unsafe.Slice(v.Base, v.Len)...)
	}
	return header, packet
}

func TestATrainIsTheSegmentThatCouldHaveBeenSent(t *testing.T) {
	header, got := joined(&train{[][]byte{segment(0, 100), segment(100, 100), segment(200, 7)}})
	if onesComplementSum(0, got[ipAt:tcpAt]) != 0xFFFF || header.segmentSize != 100 || header.headerSize != testHeader {
		t.Errorf("%+v with the IP header %x", header, got[ipAt:tcpAt])
	}
	want := segment(0, 207)
	copy(want[ipChecksumAt:ipChecksumAt+2], got[ipChecksumAt:])
	binary.BigEndian.PutUint16(want[tcpChecksumAt:], 0x0a00+0x0001+0x0a00+0x0101+6+32+207)
	binary.NativeEndian.PutUint64(want[len(want)-trailerSize:], 3)
	if !bytes.Equal(got, want) {
		t.Errorf("got  %x\nwant %x", got, want)
	}
}

func FuzzTrain(f *testing.F) {
	f.Add(segment(0, 10), segment(10, 10))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		waiting := train{[][]byte{slices.Clone(first)}}
		if !waiting.continuedBy(second) {
			return
		}
		waiting.frames = append(waiting.frames, slices.Clone(second))
		if _, packet := joined(&waiting); !bytes.Equal(payloadOf(packet), slices.Concat(payloadOf(first), payloadOf(second))) {
			t.Errorf("%x and %x became %x", first, second, packet)
		}
	})
}
