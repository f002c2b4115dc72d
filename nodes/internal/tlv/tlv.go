// Package tlv reads and writes the type-length-value elements of NDN's packet format 0.3, without allocating.
//
// A type or a length below 253 is one byte. A first byte of 253 or 254 announces two or four more.
// Only the shortest form is legal, so equal elements have equal bytes.
package tlv

import (
	"encoding/binary"
	"math"
)

// Type is an element's type.
type Type uint32

// Critical reports whether an element that is unknown or out of place voids its packet.
func (t Type) Critical() bool { return t < 32 || t%2 == 1 }

const (
	twoBytesFollow  = 253
	fourBytesFollow = 254

	// LongestHeader is the most bytes of a type and a length.
	LongestHeader = 10
)

// number reads a type or a length. Its size is zero if b is cut short, or the form is not legal.
func number(b []byte) (v uint32, size int) {
	switch {
	case len(b) >= 1 && b[0] < twoBytesFollow:
		return uint32(b[0]), 1
	case len(b) >= 3 && b[0] == twoBytesFollow:
		v, size = uint32(binary.BigEndian.Uint16(b[1:])), 3
	case len(b) >= 5 && b[0] == fourBytesFollow:
		v, size = binary.BigEndian.Uint32(b[1:]), 5
	}
	if size != numberSize(v) {
		return 0, 0
	}
	return v, size
}

func numberSize(v uint32) int {
	switch {
	case v < twoBytesFollow:
		return 1
	case v <= math.MaxUint16:
		return 3
	}
	return 5
}

func appendNumber(b []byte, v uint32) []byte {
	switch {
	case v < twoBytesFollow:
		return append(b, byte(v))
	case v <= math.MaxUint16:
		return append(b, twoBytesFollow, byte(v>>8), byte(v))
	}
	return binary.BigEndian.AppendUint32(append(b, fourBytesFollow), v)
}

// Header reads an element's type and length, and returns the bytes that those take. Its value need not be there.
func Header(b []byte) (t Type, length, size int, ok bool) {
	kind, typeSize := number(b)
	valueSize, lengthSize := number(b[typeSize:])
	return Type(kind), int(valueSize), typeSize + lengthSize, kind != 0 && lengthSize != 0
}

// Next reads the first element of b.
func Next(b []byte) (t Type, value, rest []byte, ok bool) {
	// Nearly every element has a type and a length of one byte each.
	if len(b) >= 2 && b[0] != 0 && b[0] < twoBytesFollow && b[1] < twoBytesFollow && 2+int(b[1]) <= len(b) {
		end := 2 + int(b[1])
		return Type(b[0]), b[2:end], b[end:], true
	}
	t, length, size, ok := Header(b)
	if !ok || length > len(b)-size {
		return 0, nil, nil, false
	}
	return t, b[size : size+length], b[size+length:], true
}

// Find returns the value of the first element of a type, or nil.
func Find(b []byte, want Type) []byte {
	for {
		t, value, rest, ok := Next(b)
		if !ok || t == want {
			return value
		}
		b = rest
	}
}

// Size returns the bytes of a whole element.
func Size(t Type, length int) int { return numberSize(uint32(t)) + numberSize(uint32(length)) + length }

// AppendHeader appends a type and a length.
func AppendHeader(b []byte, t Type, length int) []byte {
	return appendNumber(appendNumber(b, uint32(t)), uint32(length))
}

// Append appends a whole element.
func Append(b []byte, t Type, value []byte) []byte {
	return append(AppendHeader(b, t, len(value)), value...)
}

// Integer reads the value of an element that holds a number.
func Integer(value []byte) (v uint64, ok bool) {
	for _, c := range value {
		v = v<<8 | uint64(c)
	}
	return v, len(value) == 1 || len(value) == 2 || len(value) == 4 || len(value) == 8
}

// IntegerSize returns the bytes of the value that AppendInteger writes.
func IntegerSize(v uint64) int {
	switch {
	case v <= math.MaxUint8:
		return 1
	case v <= math.MaxUint16:
		return 2
	case v <= math.MaxUint32:
		return 4
	}
	return 8
}

// AppendInteger appends an element that holds a number.
func AppendInteger(b []byte, t Type, v uint64) []byte {
	size := IntegerSize(v)
	b = AppendHeader(b, t, size)
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(v>>(8*i)))
	}
	return b
}
