// Package cache is a node's content store.
package cache

import (
	"bytes"
	"fmt"

	"github.com/ccnemu/ccnemu/nodes/internal/hashindex"
	"github.com/ccnemu/ccnemu/nodes/internal/wire"
)

// Config sizes a store, in chunks or in bytes of whole Data frames.
type Config struct {
	Chunks, Bytes int64
	Policy        string
}

type slot = hashindex.Slot

// A policy chooses what to evict. Slots are small numbers, and are reused.
type policy interface {
	inserted(slot)
	hit(slot)
	// evict forgets one of the slots inserted, of which there is at least one, and returns it.
	evict() slot
}

var policies = map[string]func() policy{
	"lru": func() policy { return &lru{} },
}

// Store holds Data messages by name.
type Store struct {
	config  Config
	policy  policy
	index   hashindex.Index
	entries []entry
	free    []slot
	bytes   int64
	arena   arena
}

type entry struct {
	message    []byte
	hash       uint32
	nameLength uint16
}

// nameAt is where a Data message's name starts: after its own header and the name's.
const nameAt = 8

// New returns an empty store, or nil if it would have no room.
func New(c Config) (*Store, error) {
	if c.Chunks == 0 && c.Bytes == 0 {
		return nil, nil
	}
	newPolicy, ok := policies[c.Policy]
	if !ok {
		return nil, fmt.Errorf("unknown cache policy %q", c.Policy)
	}
	return &Store{config: c, policy: newPolicy()}, nil
}

// Len returns the number of chunks stored.
func (s *Store) Len() int { return s.index.Len() }

func (s *Store) find(name wire.Name, hash uint32) (slot, bool) {
	return s.index.Find(hash, func(i slot) bool {
		e := &s.entries[i]
		return bytes.Equal(e.message[nameAt:nameAt+int(e.nameLength)], name)
	})
}

// Get returns the message of a name, or nil. It is valid until the next Put.
func (s *Store) Get(name wire.Name, hash uint32) []byte {
	i, ok := s.find(name, hash)
	if !ok {
		return nil
	}
	s.policy.hit(i)
	return s.entries[i].message
}

func frameSize(message []byte) int64 {
	return int64(wire.EthernetHeader + wire.DataHeader + len(message))
}

// Put copies a named Data message into the store, unless it is there already.
func (s *Store) Put(data *wire.Packet, hash uint32) {
	size := frameSize(data.Message)
	if _, ok := s.find(data.Name, hash); ok || s.config.Bytes > 0 && size > s.config.Bytes {
		return
	}
	for s.config.Bytes > 0 && s.bytes+size > s.config.Bytes || s.config.Chunks > 0 && int64(s.Len()) >= s.config.Chunks {
		s.remove(s.policy.evict())
	}
	i := slot(len(s.entries))
	if n := len(s.free); n > 0 {
		i, s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.entries = append(s.entries, entry{})
	}
	s.entries[i] = entry{message: s.arena.copyOf(data.Message), hash: hash, nameLength: uint16(len(data.Name))}
	s.bytes += size
	s.index.Add(hash, i)
	s.policy.inserted(i)
}

func (s *Store) remove(i slot) {
	e := &s.entries[i]
	s.index.Remove(e.hash, i)
	s.bytes -= frameSize(e.message)
	s.arena.release(e.message)
	s.free = append(s.free, i)
}

// Clear empties the store.
func (s *Store) Clear() { *s = Store{config: s.config, policy: policies[s.config.Policy]()} }
