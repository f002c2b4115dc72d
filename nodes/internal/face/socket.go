//go:build linux

package face

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Interface is the kernel's side of a face.
type Interface struct {
	Index int32
	Peer  [6]byte // Ethernet address of the other end
	// Foreign says that another program is at the other end. Its frames are not the node's, whatever their type.
	Foreign bool `json:",omitempty"`
}

// Tally counts one face's packets as its node sees them.
type Tally struct {
	Sent     uint64 // offered to the kernel
	Refused  uint64 // of those, dropped at once: the queue was full or the link down
	Received uint64
}

// Socket is one packet socket for all the faces of a node.
type Socket struct {
	fd         int
	etherType  uint16 // in network order
	buffers    *Buffers
	interfaces []Interface
	faces      map[int32]wire.Face
	tallies    []Tally
	drops      uint64
}

// Open opens the socket in the calling thread's network namespace.
func Open(codec wire.Codec, interfaces []Interface, buffers *Buffers) (*Socket, error) {
	etherType := networkOrder(codec.EtherType())
	fd, err := openSocket(unix.AF_PACKET, int(etherType), unix.SO_TIMESTAMPNS)
	if err != nil {
		return nil, err
	}
	// The option's value is a struct sock_txtime: a clock, and no flags.
	clock := binary.NativeEndian.AppendUint32(nil, unix.CLOCK_MONOTONIC)
	err = unix.SetsockoptString(fd, unix.SOL_SOCKET, unix.SO_TXTIME, string(binary.NativeEndian.AppendUint32(clock, 0)))
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("set SO_TXTIME: %w", err)
	}
	s := &Socket{
		fd: fd, etherType: etherType, buffers: buffers, interfaces: interfaces,
		faces: make(map[int32]wire.Face, len(interfaces)), tallies: make([]Tally, len(interfaces)),
	}
	for face, i := range interfaces {
		if !i.Foreign {
			s.faces[i.Index] = wire.Face(face)
		}
	}
	return s, nil
}

// FD is for polling.
func (s *Socket) FD() int32 { return int32(s.fd) }

// Reserve returns room for a packet, which leaves at the next Flush. Its link counts its time from departure.
func (s *Socket) Reserve(face wire.Face, size int, departure Instant) []byte {
	out := &s.buffers.out
	if !out.fits(size) {
		s.Flush()
	}
	to := &s.interfaces[face]
	address := unix.RawSockaddrLinklayer{Family: unix.AF_PACKET, Protocol: s.etherType, Ifindex: to.Index, Halen: uint8(len(to.Peer))}
	copy(address.Addr[:], to.Peer[:])
	s.tallies[face].Sent++
	s.buffers.departures[out.queued].at = departure
	return out.add(face, address, size)
}

// Flush sends the reserved packets.
func (s *Socket) Flush() {
	s.buffers.out.flush(s.fd, func(face wire.Face) { s.tallies[face].Refused++ })
}

// Read moves one batch of frames into the line. The ingress eBPF program has
// stamped each with the time at which its link delivers it. It returns their
// number. If that is Batch, more are likely to be waiting.
func (s *Socket) Read(line *Line) int {
	b := s.buffers
	n := b.in.receive(s.fd)
	for i := range n {
		face, ours := s.faces[b.in.addresses[i].Ifindex]
		if ours {
			s.tallies[face].Received++
			line.Hold(Frame{Bytes: b.inFrames[i][:b.in.headers[i].length], Face: face, Due: Instant(b.stamps[i].stamp.Nano())})
		} else {
			b.release(b.inFrames[i])
		}
		b.armReceive(i)
	}
	return n
}

// Tallies returns the counts by face since the socket was opened. The socket keeps writing to them.
func (s *Socket) Tallies() []Tally { return s.tallies }

// Drops returns how many frames found the socket's buffer full.
func (s *Socket) Drops() uint64 {
	// Reading the statistics resets them.
	if stats, err := unix.GetsockoptTpacketStats(s.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS); err == nil {
		s.drops += uint64(stats.Drops)
	}
	return s.drops
}
