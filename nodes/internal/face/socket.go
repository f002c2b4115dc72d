//go:build linux

package face

import (
	"encoding/binary"
	"fmt"
	"math"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

const batch = 32

// Interface is the kernel's side of a face.
type Interface struct {
	Index int32
	Peer  [6]byte // Ethernet address of the other end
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
	mtu        int
	interfaces []Interface
	faces      map[int32]wire.Face
	tallies    []Tally
	drops      uint64

	in, out   messages
	inBuffers [batch][]byte
	stamps    [batch]stampMessage
	outBuffer []byte
	outFaces  [batch]wire.Face
	queued    int
}

type mmsghdr struct {
	header unix.Msghdr
	length uint32
}

type messages struct {
	headers   [batch]mmsghdr
	vectors   [batch]unix.Iovec
	addresses [batch]unix.RawSockaddrLinklayer
}

type stampMessage struct {
	header unix.Cmsghdr
	stamp  unix.Timespec
}

func (m *messages) init() {
	for i := range m.headers {
		h := &m.headers[i].header
		h.Name, h.Namelen = (*byte)(unsafe.Pointer(&m.addresses[i])), unix.SizeofSockaddrLinklayer
		h.Iov = &m.vectors[i]
		h.SetIovlen(1)
	}
}

func networkOrder(v uint16) uint16 { return binary.NativeEndian.Uint16([]byte{byte(v >> 8), byte(v)}) }

// Open opens the socket in the calling thread's network namespace.
func Open(interfaces []Interface, mtu int) (*Socket, error) {
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, int(networkOrder(wire.EtherType)))
	if err != nil {
		return nil, fmt.Errorf("open packet socket: %w", err)
	}
	const receiveBuffer = 64 << 20
	for _, option := range [][2]int{
		// A frame in a qdisc is charged to its socket. With the default buffer, queues would never fill.
		{unix.SO_SNDBUFFORCE, math.MaxInt32 / 2},
		{unix.SO_RCVBUFFORCE, receiveBuffer},
		{unix.SO_TIMESTAMPNS, 1},
	} {
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, option[0], option[1]); err != nil {
			unix.Close(fd)
			return nil, fmt.Errorf("set packet socket option %d: %w", option[0], err)
		}
	}
	s := &Socket{
		fd: fd, mtu: mtu, interfaces: interfaces,
		faces: make(map[int32]wire.Face, len(interfaces)), tallies: make([]Tally, len(interfaces)),
		outBuffer: make([]byte, 0, max(batch*mtu, math.MaxUint16+wire.DataHeader)),
	}
	for face, i := range interfaces {
		s.faces[i.Index] = wire.Face(face)
	}
	s.in.init()
	s.out.init()
	return s, nil
}

// FD is for polling.
func (s *Socket) FD() int32 { return int32(s.fd) }

// Reserve returns room for a packet, which leaves at the next Flush.
func (s *Socket) Reserve(face wire.Face, size int) []byte {
	if s.queued == batch || len(s.outBuffer)+size > cap(s.outBuffer) {
		s.Flush()
	}
	start := len(s.outBuffer)
	s.outBuffer = s.outBuffer[:start+size]
	i, to := s.queued, &s.interfaces[face]
	s.out.vectors[i].Base = &s.outBuffer[start]
	s.out.vectors[i].SetLen(size)
	s.out.addresses[i] = unix.RawSockaddrLinklayer{Family: unix.AF_PACKET, Protocol: networkOrder(wire.EtherType), Ifindex: to.Index, Halen: uint8(len(to.Peer))}
	copy(s.out.addresses[i].Addr[:], to.Peer[:])
	s.outFaces[i] = face
	s.tallies[face].Sent++
	s.queued++
	return s.outBuffer[start : start+size : start+size]
}

// Flush sends the reserved packets. The kernel stops at the first that it
// refuses. That one is a drop, so it is counted and never tried again.
func (s *Socket) Flush() {
	for done := 0; done < s.queued; {
		n, _, errno := unix.RawSyscall6(unix.SYS_SENDMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.out.headers[done])), uintptr(s.queued-done), 0, 0, 0)
		if errno == 0 {
			done += int(n)
		}
		if done < s.queued {
			s.tallies[s.outFaces[done]].Refused++
			done++
		}
	}
	s.queued, s.outBuffer = 0, s.outBuffer[:0]
}

// Read moves one batch of frames into the line. The ingress eBPF program has
// stamped each with the time at which its link delivers it.
func (s *Socket) Read(line *Line) {
	for i := range s.inBuffers {
		if s.inBuffers[i] == nil {
			s.inBuffers[i] = line.buffer()
			s.in.vectors[i].Base = &s.inBuffers[i][0]
			s.in.vectors[i].SetLen(s.mtu)
		}
		h := &s.in.headers[i].header
		h.Namelen, h.Control = unix.SizeofSockaddrLinklayer, (*byte)(unsafe.Pointer(&s.stamps[i]))
		h.SetControllen(int(unsafe.Sizeof(s.stamps[i])))
	}
	n, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&s.in.headers[0])), batch, 0, 0, 0)
	if errno != 0 {
		return
	}
	for i := range int(n) {
		face, ours := s.faces[s.in.addresses[i].Ifindex]
		if !ours {
			continue
		}
		s.tallies[face].Received++
		line.hold(Frame{Bytes: s.inBuffers[i][:s.in.headers[i].length], Face: face, Due: Instant(s.stamps[i].stamp.Nano())})
		s.inBuffers[i] = nil
	}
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
