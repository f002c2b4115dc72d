//go:build linux

package main

import (
	"errors"
	"net"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// ndn encodes an element of NDN's TLV.
func ndn(kind int, value string) string {
	var head []byte
	for _, n := range []int{kind, len(value)} {
		if n < 253 {
			head = append(head, byte(n))
		} else {
			head = append(head, 253, byte(n>>8), byte(n))
		}
	}
	return string(head) + value
}

func TestCountersTellInterestsFromDataInUDP(t *testing.T) {
	const (
		ccnxName     = "\x00\x00\x00\x05" + "\x00\x01\x00\x01p"
		ccnxInterest = "\x01\x00\x00\x15\x20\x00\x00\x08" + "\x00\x01\x00\x09" + ccnxName
	)
	name := ndn(7, ndn(8, "p"))
	interest, data := ndn(5, name), ndn(6, name+ndn(21, strings.Repeat("x", 3000)))
	sequence, token := ndn(81, "12345678"), ndn(98, "123456")
	lab := idleLab(t, scenario("pair", "links.0.delay=1ms"))
	status := statusOf(t, lab)
	var conn net.PacketConn
	for _, node := range []statusNode{status.Nodes[1], status.Nodes[0]} {
		inside(t, node, func() (err error) { conn, err = net.ListenPacket("udp4", ":7000"); return err })
		defer conn.Close()
	}
	var want statusLink
	for what, c := range map[string]struct {
		payload string
		count   *uint64
		others  uint64
	}{
		"a CCNx Interest":          {ccnxInterest, &want.Interests, 0},
		"a CCNx Data":              {"\x01\x01" + ccnxInterest[2:], &want.Data, 0},
		"a CCNx Return":            {"\x01\x02" + ccnxInterest[2:], &want.Returns, 0},
		"a CCNx look-alike":        {ccnxInterest + "x", &want.Other, 0},
		"an NDN Interest":          {interest, &want.Interests, 0},
		"an NDN Data that IP cuts": {data, &want.Data, 2},
		"an NDN look-alike":        {interest + "x", &want.Other, 0},
		"an Interest in NDNLPv2":   {ndn(100, token+ndn(80, interest)), &want.Interests, 0},
		"a Nack":                   {ndn(100, token+ndn(800, ndn(801, "\x96"))+ndn(80, interest)), &want.Returns, 0},
		"a Data behind 100 Acks":   {ndn(100, strings.Repeat(ndn(836, "12345678"), 100)+ndn(80, ndn(6, name))), &want.Data, 0},
		"a Nack behind 300 fields": {ndn(100, strings.Repeat(ndn(804, ""), 300)+ndn(800, "")+ndn(80, interest)), &want.Returns, 0},
		"a first fragment":         {ndn(100, sequence+ndn(82, "\x00")+ndn(83, "\x03")+ndn(80, data[:1000])), &want.Data, 0},
		"a later fragment":         {ndn(100, sequence+ndn(82, "\x01")+ndn(83, "\x03")+ndn(80, data[:1000])), &want.Other, 0},
		"an idle packet":           {ndn(100, sequence), &want.Other, 0},
		"nothing":                  {"", &want.Other, 0},
	} {
		if _, err := conn.WriteTo([]byte(c.payload), &net.UDPAddr{IP: status.Nodes[1].Address.AsSlice(), Port: 7000}); err != nil {
			t.Fatal(err)
		}
		*c.count++
		want.Other += c.others
		var got statusLink
		eventually(t, what, func() bool {
			got = statusOf(t, lab).Links[0]
			return got.Interests+got.Data+got.Returns+got.Other >= want.Interests+want.Data+want.Returns+want.Other
		})
		if got.Interests != want.Interests || got.Data != want.Data || got.Returns != want.Returns || got.Other != want.Other {
			t.Fatalf("after %s: got %+v, want %+v", what, got, want)
		}
	}
}

func TestMalformedFramesAreCountedAndDropped(t *testing.T) {
	lab := idleLab(t, scenario("pair"))
	frames := []string{"x", "no CCNx at all, but long enough", "\x01\x00\xff\xff\x20\x00\x00\x08" + strings.Repeat("\x00", 20), "\x01\x00\x00\x10\x20\x00\x00\x08\x00\x01\xff\xff\x00\x00\x00\x00"}
	inside(t, statusOf(t, lab).Nodes[0], func() error {
		const ccnx = 0x0108 // in network order
		device, err := net.InterfaceByName("eth0")
		if err != nil {
			return err
		}
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM, 0)
		defer unix.Close(fd)
		for _, frame := range frames {
			err = errors.Join(err, unix.Sendto(fd, []byte(frame), 0, &unix.SockaddrLinklayer{Protocol: ccnx, Ifindex: device.Index, Halen: 6, Addr: [8]byte{255, 255, 255, 255, 255, 255}}))
		}
		return err
	})
	eventually(t, "the count", func() bool { return statusOf(t, lab).Nodes[1].Malformed == uint64(len(frames)) })
	if back := statusOf(t, lab).Links[1]; back.Bytes != 0 {
		t.Errorf("they were answered: %+v", back)
	}
	between(t, "bytes of an item fetched afterwards", float64(len(ccnemu(t, "get", "--lab", lab, "b", "/v/1"))), 900_000, 1e6)
}
