package wire

import (
	"bytes"
	"testing"
	"time"
)

var steered = Header{Detour: Detour{Waypoint: 0x0102, Heading: true, Passed: 3}, Fields: Fields(nil).With(7, 0x1234).With(9, 1)}

func steeredInterest(tb testing.TB) []byte {
	tb.Helper()
	var p Packet
	if err := p.parseCCNx(appendCCNxInterest(nil, ccnx.NewName("/a"), 5, time.Second)); err != nil {
		tb.Fatal(err)
	}
	raw, _ := p.appendWithHeader(nil, &steered)
	return raw
}

func TestAHeaderOnTheWire(t *testing.T) {
	want := []byte{
		1, 0, 0, 54, 255, 0, 0, 41, // the fixed header, with both lengths
		0x1C, 1, 0, 4, 0, 0, 0, 5, // flow
		0, 1, 0, 2, 0x03, 0xE8, // lifetime
		0x1C, 3, 0, 4, 1, 2, 1, 3, // detour
		0x1C, 4, 0, 7, 7, 2, 0x12, 0x34, 9, 1, 1, // fields
		0, 1, 0, 9, 0, 0, 0, 5, 0, 1, 0, 1, 'a',
	}
	var p Packet
	got := steeredInterest(t)
	if err := p.parseCCNx(got); err != nil || !bytes.Equal(got, want) || !p.Header.SameTLVs(&steered) || steered.Size() != 19 {
		t.Fatalf("%v: %x", err, got)
	}
	if plain, _ := p.appendWithHeader(nil, &Header{}); !bytes.Equal(plain, appendCCNxInterest(nil, ccnx.NewName("/a"), 5, time.Second)) {
		t.Errorf("without its header it is %x", plain)
	}
}

func TestAMarkTakesNoBytes(t *testing.T) {
	message := Object{Format: &Format{}, Name: ccnx.NewName("/a")}.Append(nil, Clock{}, 0, nil, nil)
	raw := appendCCNxData(nil, message, &Envelope{Header: Header{Marked: true}})
	var p Packet
	if err := p.parseCCNx(raw); err != nil || !p.Header.Marked || len(raw) != ccnxDataHeader+len(message) || p.Trace != (Trace{}) {
		t.Errorf("%v: %+v", err, p)
	}
}

func TestFieldsAreReplacedAndRemoved(t *testing.T) {
	f := Fields(nil).With(1, 1<<63).With(2, 5).With(3, 300).With(1, 9).With(2, 0)
	if f.Get(1) != 9 || f.Get(2) != 0 || f.Get(3) != 300 || len(f) != 7 || !f.wellFormed() {
		t.Errorf("%x", f)
	}
	for _, broken := range []Fields{{1}, {1, 0}, {1, 2, 5}, {1, 9, 1, 2, 3, 4, 5, 6, 7, 8, 9}} {
		if broken.wellFormed() {
			t.Errorf("accepted %x", broken)
		}
	}
}
