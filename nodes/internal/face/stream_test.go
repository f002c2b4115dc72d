//go:build linux

package face

import (
	"bytes"
	"testing"

	"golang.org/x/sys/unix"
)

// readInPieces writes some bytes to a stream a few at a time, hangs up, and returns the packets that came.
func readInPieces(t *testing.T, sent []byte, piece int) (packets [][]byte) {
	t.Helper()
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	s := &Stream{fd: pair[0]}
	defer s.Close()
	defer unix.Close(pair[1])
	for !s.Ended() {
		n, _ := unix.Write(pair[1], sent[:min(len(sent), piece)])
		sent = sent[max(n, 0):]
		if len(sent) == 0 {
			_ = unix.Shutdown(pair[1], unix.SHUT_WR) // it may have been shut before
		}
		s.Read()
		for s.HasPacket() {
			packets = append(packets, bytes.Clone(s.Next()))
		}
	}
	return packets
}

func TestAStreamIsCutIntoPacketsUntilRubbishComes(t *testing.T) {
	short, long := []byte("\x05\x01a"), append([]byte("\x06\xfd\x01\x00"), make([]byte, 256)...)
	for _, piece := range []int{1, 7, 1000} {
		got := readInPieces(t, bytes.Join([][]byte{short, long, []byte("\x06\xfd\xff\xff"), short}, nil), piece)
		if len(got) != 3 || !bytes.Equal(got[0], short) || !bytes.Equal(got[1], long) || len(got[2]) != 0 {
			t.Errorf("in pieces of %d: %x", piece, got)
		}
	}
}

func FuzzStream(f *testing.F) {
	f.Add([]byte("\x05\x01a\x64\x00\xff"), uint8(2))
	f.Fuzz(func(t *testing.T, sent []byte, piece uint8) {
		if got := bytes.Join(readInPieces(t, sent, 1+int(piece)), nil); !bytes.HasPrefix(sent, got) {
			t.Fatalf("%x came as %x", sent, got)
		}
	})
}
