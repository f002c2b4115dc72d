package tlv

import (
	"bytes"
	"testing"
)

func TestElementsReadBackAtEachWidth(t *testing.T) {
	for _, kind := range []Type{1, 252, 253, 65535, 65536} {
		for _, length := range []int{0, 252, 253, 65535, 65536} {
			value := bytes.Repeat([]byte{7}, length)
			element := Append(nil, kind, value)
			got, gotValue, rest, ok := Next(append(element, 9))
			if !ok || got != kind || !bytes.Equal(gotValue, value) || len(rest) != 1 || len(element) != Size(kind, length) {
				t.Errorf("type %d with %d bytes reads as type %d with %d", kind, length, got, len(gotValue))
			}
		}
	}
}

func TestOnlyTheShortestFormIsRead(t *testing.T) {
	for what, element := range map[string]string{
		"type zero": "\x00\x00", "a wide type": "\xfd\x00\x08\x00", "a wide length": "\x08\xfd\x00\x01a",
		"eight bytes of length": "\x08\xff\x00\x00\x00\x00\x00\x00\x00\x00", "a short value": "\x08\x02a", "no length": "\x08",
	} {
		if _, _, _, ok := Next([]byte(element)); ok {
			t.Errorf("%s was taken", what)
		}
	}
}

func TestIntegersTakeOneTwoFourOrEightBytes(t *testing.T) {
	for v, size := range map[uint64]int{0: 1, 255: 1, 256: 2, 65536: 4, 1 << 32: 8} {
		value := Find(AppendInteger(nil, 12, v), 12)
		if got, ok := Integer(value); !ok || got != v || len(value) != size {
			t.Errorf("%d is written as %x", v, value)
		}
	}
	if _, ok := Integer([]byte{1, 2, 3}); ok {
		t.Error("three bytes were taken")
	}
}
