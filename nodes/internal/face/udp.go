//go:build linux

package face

import (
	"fmt"
	"math"
	"net/netip"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Peer is a neighbour that takes its packets over UDP.
type Peer struct {
	Face    wire.Face
	Address netip.AddrPort // IPv4
	Alias   netip.Addr     // its node's, from which an answer may come too
}

// maxGuests bounds the faces that are made for senders other than the peers. Beyond it, the oldest is reused.
const maxGuests = 4096

// UDP is one socket for all of a node's UDP faces.
type UDP struct {
	fd         int
	firstGuest wire.Face
	guests     int                     // made so far
	addresses  []unix.RawSockaddrInet4 // by face; zero for one of Ethernet
	faces      map[unix.RawSockaddrInet4]wire.Face
	peers      map[[4]byte]wire.Face

	in      messages[unix.RawSockaddrInet4]
	stamps  [Batch]stampMessage
	buffers []byte // mapped, so that only the pages in use cost memory
	out     outbox[unix.RawSockaddrInet4]
}

const datagramRoom = math.MaxUint16 + 1

// nodeMark is FROM_NODE in bpf/link.c. It spares a datagram the turn through the loopback device.
const nodeMark = 0xce000000 - 1<<32

// OpenUDP listens on a port in the calling thread's network namespace, for a node with so many links.
func OpenUDP(port uint16, links, mtu int, peers []Peer) (*UDP, error) {
	fd, err := openSocket(unix.AF_INET, 0, unix.SO_TIMESTAMPNS)
	if err != nil {
		return nil, err
	}
	u := &UDP{
		fd: fd, firstGuest: wire.Face(links), addresses: make([]unix.RawSockaddrInet4, links),
		faces: map[unix.RawSockaddrInet4]wire.Face{}, peers: map[[4]byte]wire.Face{},
	}
	err = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_MARK, nodeMark)
	if err == nil {
		err = unix.Bind(fd, &unix.SockaddrInet4{Port: int(port)})
	}
	if err == nil {
		u.buffers, err = unix.Mmap(-1, 0, Batch*datagramRoom, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	}
	if err != nil {
		unix.Close(fd)
		return nil, fmt.Errorf("listen on UDP port %d: %w", port, err)
	}
	for _, p := range peers {
		address := unix.RawSockaddrInet4{Family: unix.AF_INET, Port: networkOrder(p.Address.Port()), Addr: p.Address.Addr().As4()}
		u.addresses[p.Face], u.faces[address], u.peers[address.Addr] = address, p.Face, p.Face
		u.peers[p.Alias.As4()] = p.Face
	}
	u.in.init()
	u.out.init(mtu)
	for i := range Batch {
		u.in.point(i, u.buffers[i*datagramRoom:][:datagramRoom])
		u.in.expectStamp(i, &u.stamps[i])
	}
	return u, nil
}

// FD is for polling.
func (u *UDP) FD() int32 { return int32(u.fd) }

// Has reports whether a face is one of UDP.
func (u *UDP) Has(face wire.Face) bool { return u.addresses[face].Family != 0 }

// Reserve returns room for a packet, which leaves at the next Flush.
func (u *UDP) Reserve(face wire.Face, size int) []byte {
	if !u.out.fits(size) {
		u.Flush()
	}
	return u.out.add(face, u.addresses[face], size)
}

// Flush sends the reserved packets. The link's own counters have those that its queue drops.
func (u *UDP) Flush() { u.out.flush(u.fd, func(wire.Face) {}) }

// Read moves one batch of packets into the line, each with the time at which its link delivers it.
// One that IP has reassembled has crossed its link already. If it is too large for the line, it goes to receive.
func (u *UDP) Read(line *Line, receive func(wire.Face, []byte)) {
	for i := range u.in.receive(u.fd) {
		packet := u.buffers[i*datagramRoom:][:u.in.headers[i].length]
		from := u.faceOf(u.in.addresses[i], packet)
		if len(packet) <= line.buffers.size {
			held := line.buffers.Take()[:len(packet)]
			copy(held, packet)
			line.Hold(Frame{Bytes: held, Face: from, Due: Instant(u.stamps[i].stamp.Nano())})
		} else {
			receive(from, packet)
		}
		u.in.expectStamp(i, &u.stamps[i])
	}
}

// faceOf takes an answer from any port of a peer as the peer's. Interests are answered where they came from.
func (u *UDP) faceOf(from unix.RawSockaddrInet4, packet []byte) wire.Face {
	if face, ok := u.faces[from]; ok {
		return face
	}
	kind, _ := wire.Classify(packet)
	if face, ok := u.peers[from.Addr]; ok && (kind == wire.Data || kind == wire.Return) {
		return face
	}
	face := u.firstGuest + wire.Face(u.guests%maxGuests)
	u.guests++
	if u.guests <= maxGuests {
		u.addresses = append(u.addresses, from)
	}
	delete(u.faces, u.addresses[face])
	u.addresses[face], u.faces[from] = from, face
	return face
}

// Drops returns how many datagrams found the socket's buffer full.
func (u *UDP) Drops() uint64 {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	_, _, _ = unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(u.fd), unix.SOL_SOCKET, unix.SO_MEMINFO, uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	return uint64(info[unix.SK_MEMINFO_DROPS])
}
