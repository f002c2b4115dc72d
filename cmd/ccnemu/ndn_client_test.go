//go:build linux

package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"
)

// ndnClient is an NDN application that shares no code with the nodes.
type ndnClient struct {
	net.Conn
	tb     testing.TB
	reader *bufio.Reader
}

// The first bytes of what a client gets. It sends no tokens, so only a Nack or a marked Data is wrapped.
const (
	ndnInterest = 5
	ndnData     = 6
	ndnWrapped  = 100
)

// attachTo connects to the socket of the node with a number, which only root can do from outside the lab.
func attachTo(tb testing.TB, lab string, node int) *ndnClient {
	tb.Helper()
	conn, err := net.Dial("unix", fmt.Sprintf("/run/ccnemu/%s/sockets/%d/nfd.sock", lab, node))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { conn.Close() })
	return &ndnClient{Conn: conn, tb: tb, reader: bufio.NewReader(conn)}
}

func element(kind byte, parts ...[]byte) []byte {
	value := slices.Concat(parts...)
	if len(value) < 253 {
		return append([]byte{kind, byte(len(value))}, value...)
	}
	return append([]byte{kind, 253, byte(len(value) >> 8), byte(len(value))}, value...)
}

func components(name string) (all []byte) {
	for _, component := range strings.Split(name, "/")[1:] {
		all = append(all, element(8, []byte(component))...)
	}
	return all
}

func interestFor(name string) []byte { return element(ndnInterest, element(7, components(name))) }

func (c *ndnClient) send(packet []byte) {
	c.tb.Helper()
	if _, err := c.Write(packet); err != nil {
		c.tb.Fatal(err)
	}
}

// next returns a packet's type and its value.
func (c *ndnClient) next() (kind byte, value []byte, err error) {
	_ = c.SetReadDeadline(time.Now().Add(time.Minute)) // a closed connection shows below
	var header [2]byte
	if _, err := io.ReadFull(c.reader, header[:]); err != nil {
		return 0, nil, err
	}
	length := uint16(header[1])
	if length == 253 {
		if err := binary.Read(c.reader, binary.BigEndian, &length); err != nil {
			return 0, nil, err
		}
	}
	value = make([]byte, length)
	_, err = io.ReadFull(c.reader, value)
	return header[0], value, err
}

// gets asks for a name, and reports whether Data came and no Nack.
func (c *ndnClient) gets(name string) bool {
	c.tb.Helper()
	c.send(interestFor(name))
	kind, _, err := c.next()
	if err != nil {
		c.tb.Fatal(err)
	}
	return kind == ndnData
}

func (c *ndnClient) register(prefix string) *ndnClient {
	c.tb.Helper()
	c.send(element(ndnInterest, element(7, components("/localhost/nfd/rib/register"), element(8, element(104, element(7, components(prefix)))))))
	_, response, err := c.next()
	if err != nil || !bytes.Contains(response, element(102, []byte{200})) {
		c.tb.Fatalf("%v: %q", err, response)
	}
	return c
}

// serve answers every Interest with so many bytes, until the connection ends. Names must be short.
func (c *ndnClient) serve(size int) *ndnClient {
	go func() {
		for {
			kind, interest, err := c.next()
			if err == nil && kind == ndnInterest {
				name := interest[:2+interest[1]]
				_, err = c.Write(element(ndnData, name, element(21, make([]byte, size)), element(22, element(27, []byte{200})), element(23)))
			}
			if err != nil {
				return
			}
		}
	}()
	return c
}

// fetch keeps a window of Interests pending for some time, and returns how many were answered.
func (c *ndnClient) fetch(prefix string, window int, length time.Duration) (answers int) {
	for asked, end := 0, time.Now().Add(length); time.Now().Before(end); answers++ {
		for ; asked < answers+window; asked++ {
			_, _ = c.Write(interestFor(fmt.Sprint(prefix, "/", asked))) // a failure shows in the reading
		}
		if kind, _, err := c.next(); err != nil || kind != ndnData {
			break
		}
	}
	return answers
}

// flood sends Interests until the connection ends.
func (c *ndnClient) flood(name func(i int) string) {
	batch := bufio.NewWriter(c)
	for i := 0; ; i++ {
		if _, err := batch.Write(interestFor(name(i))); err != nil {
			return
		}
	}
}
