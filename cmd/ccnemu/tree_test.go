//go:build linux

package main

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

var activeTree = []string{
	"defaults={link: {rate: 100Mbit, delay: 1ms}}", "topology.levels=10", "catalogs.0.items=100000", "catalogs.0.zipf=0.5",
	"consumers=[{at: leaves, prefix: /v, arrivals: {poisson: 0.5}}]", "run.duration=10s",
}

func BenchmarkSpeedActiveTree(b *testing.B) {
	measure(b, "1023", func(b *testing.B) figures {
		lab := idleLab(b, scenario("tree", activeTree...))
		f := experiment(b, "run", append(scenario("tree", activeTree...), "--lab", lab))
		frames, up := float64(f.Totals.Frames), f.link("n1", "n0")
		ours := sum(column(f.rows("nodes"), "cpu_share")) * float64(f.Host.Wall) / frames
		pace := frames / float64(f.Duration)
		bare := newBareTree(b, withoutWorkers(b, lab)).relay(b, pace, int(up.number("bytes")/up.number("interests")))
		ccnemu(b, "down", lab)
		settle()
		return figures{"frames/s": pace, "µs/frame": 1e6 * ours, "bare-µs/frame": 1e6 * bare, "times-bare": ours / bare, "verdict": passed(f)}
	})
}

// bareTree is the floor for a worker: one thread with an epoll over a socket in every namespace of a binary tree.
// It passes each frame on as soon as it comes, and keeps no table and no delay.
type bareTree struct {
	epoll   int
	sockets []int // by node, level by level
	ports   map[[2]int]int
}

func newBareTree(b *testing.B, status labStatus) *bareTree {
	b.Helper()
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		b.Fatal(err)
	}
	t, ids := &bareTree{epoll: epoll, sockets: make([]int, len(status.Nodes)), ports: map[[2]int]int{}}, map[string]int{}
	for id, n := range status.Nodes {
		ids[n.Name] = id
		inside(b, n, func() (err error) {
			t.sockets[id], err = unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, protocol)
			if err != nil {
				return err
			}
			return unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, t.sockets[id], &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(id)})
		})
	}
	for port, l := range status.Links {
		t.ports[[2]int{ids[l.From], ids[l.To]}] = port
	}
	return t
}

func (t *bareTree) send(from, to int, frame []byte) {
	port := t.ports[[2]int{from, to}]
	address := unix.RawSockaddrLinklayer{
		Family: unix.AF_PACKET, Protocol: protocol, Ifindex: int32(firstInterface + port), Halen: 6, Addr: [8]byte{2, 0xCC, 0, 0, byte(port >> 8), byte(port ^ 1)},
	}
	_, _, _ = unix.RawSyscall6(unix.SYS_SENDTO, uintptr(t.sockets[from]), uintptr(unsafe.Pointer(&frame[0])), uintptr(len(frame)), 0, uintptr(unsafe.Pointer(&address)), unix.SizeofSockaddrLinklayer)
}

// forward passes on a frame that has come to a node: an Interest to the root, and Data from there to the leaf that it names.
func (t *bareTree) forward(node int, frame []byte, size int) {
	leaf := int(binary.BigEndian.Uint16(frame))
	switch {
	case size < len(frame) && node > 0:
		t.send(node, (node-1)/2, frame[:size])
	case node != leaf:
		child := leaf
		for (child-1)/2 != node {
			child = (child - 1) / 2
		}
		t.send(node, child, frame)
	}
}

// relay moves so many frames a second between random leaves and the root, and returns its CPU-seconds for each.
func (t *bareTree) relay(b *testing.B, pace float64, interest int) float64 {
	b.Helper()
	const length, framesOfAChunk, data = 5 * time.Second, 18, 1000
	defer func() {
		for _, fd := range append(t.sockets, t.epoll) {
			unix.Close(fd)
		}
	}()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	random, leaves := rand.New(rand.NewPCG(1, 2)), (len(t.sockets)+1)/2
	frame, events, frames := make([]byte, data-ethernetHeader), make([]unix.EpollEvent, 64), 0
	began, before := time.Now(), threadCPU()
	for next := time.Duration(0); next < length; {
		if time.Since(began) >= next {
			leaf := leaves - 1 + random.IntN(leaves)
			binary.BigEndian.PutUint16(frame, uint16(leaf))
			t.forward(leaf, frame, interest-ethernetHeader)
			next += time.Duration(random.ExpFloat64() * framesOfAChunk / pace * float64(time.Second))
		}
		wait := unix.NsecToTimespec(int64(max(0, next-time.Since(began))))
		ready, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT2, uintptr(t.epoll), uintptr(unsafe.Pointer(&events[0])), uintptr(len(events)), uintptr(unsafe.Pointer(&wait)), 0, 0)
		if errno != 0 {
			continue
		}
		for _, e := range events[:ready] {
			size, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(t.sockets[e.Fd]), uintptr(unsafe.Pointer(&frame[0])), uintptr(len(frame)))
			if errno == 0 {
				frames++
				t.forward(int(e.Fd), frame, int(size))
			}
		}
	}
	used := threadCPU() - before
	near(b, "the bare loop's frames a second", float64(frames)/length.Seconds(), pace, 0.05)
	return used.Seconds() / float64(frames)
}
