// Package pcapng writes Ethernet captures in the pcapng format.
//
// gopacket has a writer too, but it brings the decoders of a hundred protocols for the three blocks that are needed here.
package pcapng

import (
	"bufio"
	"encoding/binary"
	"math"
	"time"
)

type blockType uint32

const (
	sectionHeader        blockType = 0x0A0D0D0A
	interfaceDescription blockType = 1
	enhancedPacket       blockType = 6
)

var order = binary.LittleEndian

// Writer writes one section. Its bufio.Writer reports errors when it is flushed.
type Writer struct {
	out  *bufio.Writer
	body []byte
}

// NewWriter starts a capture.
func NewWriter(out *bufio.Writer) *Writer {
	const byteOrderMagic, majorVersion, unknownLength = 0x1A2B3C4D, 1, math.MaxUint64
	w := &Writer{out: out}
	w.body = order.AppendUint64(order.AppendUint32(order.AppendUint32(nil, byteOrderMagic), majorVersion), unknownLength)
	w.block(sectionHeader)
	return w
}

// AddInterface declares the next interface. They count from 0.
func (w *Writer) AddInterface(name string) {
	const ethernet, noSnapLength = 1, 0
	const endOfOptions, interfaceName, timeResolution, nanoseconds = 0, 2, 9, 9
	w.body = order.AppendUint32(order.AppendUint32(w.body, ethernet), noSnapLength)
	w.option(interfaceName, []byte(name))
	w.option(timeResolution, []byte{nanoseconds})
	w.option(endOfOptions, nil)
	w.block(interfaceDescription)
}

// AddFrame writes a whole frame.
func (w *Writer) AddFrame(iface int, at time.Time, frame []byte) {
	ns := uint64(at.UnixNano())
	for _, v := range []uint32{uint32(iface), uint32(ns >> 32), uint32(ns), uint32(len(frame)), uint32(len(frame))} {
		w.body = order.AppendUint32(w.body, v)
	}
	w.padded(frame)
	w.block(enhancedPacket)
}

func (w *Writer) option(code uint16, value []byte) {
	w.body = order.AppendUint16(order.AppendUint16(w.body, code), uint16(len(value)))
	w.padded(value)
}

func (w *Writer) padded(value []byte) {
	w.body = append(append(w.body, value...), make([]byte, -len(value)&3)...)
}

// block frames the body that has been gathered, and writes it.
func (w *Writer) block(t blockType) {
	const framing = 12
	length := uint32(len(w.body) + framing)
	_, _ = w.out.Write(order.AppendUint32(order.AppendUint32(nil, uint32(t)), length))
	_, _ = w.out.Write(order.AppendUint32(w.body, length))
	w.body = w.body[:0]
}
